"""The HTTP API, the explorer page and the `fdcell` command. Its Python names are internal."""
