"""A study as runs of chunks: its users, its map and the points of its axes."""
