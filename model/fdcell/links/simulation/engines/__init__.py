"""The two engines, which turn drawn cells into successes and rates."""
