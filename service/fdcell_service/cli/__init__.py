"""The `fdcell` command."""
