"""The fast path for the power law without shadowing: success at given thresholds, as series."""
