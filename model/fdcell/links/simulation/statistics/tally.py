"""What a run of trials leaves behind. Its size does not grow with the number of trials."""

from collections import Counter

import numpy as np
from pydantic import BaseModel


class Tally(BaseModel):
    """Sums over trials. Workers store it as JSON, which keeps every bit of a float."""

    trials: int
    successes: list[list[float]]
    """Rows for uplink, downlink and both. Columns are replicates (fast) or thresholds (channel)."""
    histograms: dict[str, dict[int, int]] = {}
    rates: list[list[float]] = []
    """Shares of the peak rate, if asked for: rows for uplink and downlink, by replicate."""

    def plus(self, other: "Tally") -> "Tally":
        """The tally of both runs."""
        return Tally(
            trials=self.trials + other.trials,
            successes=np.add(self.successes, other.successes).tolist(),
            rates=np.add(self.rates, other.rates).tolist(),
            histograms={
                name: Counter(counts) + Counter(other.histograms[name])
                for name, counts in self.histograms.items()
            },
        )
