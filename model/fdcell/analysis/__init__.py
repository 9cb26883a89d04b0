"""Exact success probabilities, the paper's theorems and its closed-form bounds."""
