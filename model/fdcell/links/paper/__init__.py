"""The paper's closed-form bounds and rules of thumb."""
