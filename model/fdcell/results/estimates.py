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


def with_interval(each: Estimate | None) -> str | None:
    """Such as "0.312 ± 0.011", to the digits that the interval allows."""
    if each is None:
        return None
    reach = max(each.ci_high - each.estimate, each.estimate - each.ci_low)
    decimals = max(1 - int(f"{reach:.1e}".partition("e")[2]), 0)  # two digits of the reach
    return f"{each.estimate:.{decimals}f} ± {reach:.{decimals}f}"
