"""Jobs as the API sees them: the way to the store, their status and their result files."""
