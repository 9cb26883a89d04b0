"""Formats that a library reads, in a process of its own with limits on memory and time."""
