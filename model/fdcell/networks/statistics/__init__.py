"""What is kept of many users, and the estimates and intervals that follow from it."""
