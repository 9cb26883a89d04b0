"""A value that was found by Monte Carlo."""

from fdcell.results.answers import Output


class Estimate(Output):
    """A simulated value with its 95% confidence interval, which is never of zero width."""

    estimate: float
    """The probability of success, or the mean rate."""
    standard_error: float
    """Its standard error, with an allowance for events too rare to have been seen."""
    ci_low: float
    """The lower end of the interval."""
    ci_high: float
    """The upper end of the interval."""
