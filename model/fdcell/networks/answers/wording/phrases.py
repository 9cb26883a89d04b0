"""Numbers and lists as a sentence holds them. Rounding never hides a difference that matters."""

from collections.abc import Sequence

_SHOWN_DIGITS, _MOST_DIGITS = 3, 17
_LEAST_WITHOUT_EXPONENT = 1e-4


def rounded(value: float, digits: int = _SHOWN_DIGITS) -> str:
    """To some significant digits, such as "1,230", "12.0" or "0.0123"."""
    if abs(value) < _LEAST_WITHOUT_EXPONENT:
        return f"{value:.{digits}g}"
    scientific = f"{value:.{digits - 1}e}"
    decimals = max(digits - 1 - int(scientific.partition("e")[2]), 0)
    return f"{float(scientific):,.{decimals}f}"


def apart(value: float, *others: float) -> str:
    """With as many digits as it takes to tell it from each of `others` that differs from it."""
    rivals = [other for other in others if other != value]
    for digits in range(_SHOWN_DIGITS, _MOST_DIGITS):
        if all(rounded(value, digits) != rounded(other, digits) for other in rivals):
            return rounded(value, digits)
    return rounded(value, _MOST_DIGITS)


def as_given(value: float) -> str:
    """A number of the request's, such as "0.3" or "1,500"."""
    return f"{value:,.10g}"


def percent(share: float) -> str:
    """Such as "62%". It is never rounded to none, half or all."""
    for decimals in range(_SHOWN_DIGITS):
        text = f"{100 * share:.{decimals}f}"
        if share in (0, 0.5, 1) or float(text) not in (0, 50, 100):
            return f"{text}%"
    return f"just {'over' if 100 * share > float(text) else 'under'} {float(text):g}%"


def length(length_m: float) -> str:
    """A measured length, such as "152 m" or "12.4 km"."""
    return f"{rounded(length_m)} m" if length_m < 1000 else f"{rounded(length_m / 1000)} km"


def listed(items: Sequence[str], last: str = "and") -> str:
    """Such as "a, b and c". There must be at least one item."""
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else items[0]


def sentence(clause: str) -> str:
    """With a capital and a full stop."""
    return f"{clause[0].upper()}{clause[1:]}."
