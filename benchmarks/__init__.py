"""Speed, coverage and load measurements. Run them with `scripts/benchmark`."""
