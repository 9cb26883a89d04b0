"""What is kept of many trials, and the estimates that follow from it."""
