"""A study as its reader gets it: figures, verdicts, words, files and charts."""
