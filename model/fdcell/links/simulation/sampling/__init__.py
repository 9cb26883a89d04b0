"""Drawing the cells around a receiver. Both engines use the same draws."""
