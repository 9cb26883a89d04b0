"""Numerical methods that know nothing of radio."""
