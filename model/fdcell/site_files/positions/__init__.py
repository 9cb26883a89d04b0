"""Which columns hold the positions, and what their numbers mean."""
