"""One module for each format. All give the same rows of text and numbers."""
