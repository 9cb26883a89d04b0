"""Where the cells and their users stand."""
