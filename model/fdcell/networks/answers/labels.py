"""What a study's sentences, charts and columns call its schemes. No two are called the same."""

import re
from collections import Counter
from collections.abc import Sequence

from fdcell.networks.answers.figures import SchemeFigures

_MOST_SHOWN_SLOTS = 20


def scheme_labels(schemes: Sequence[SchemeFigures]) -> list[str]:
    """Their names. One that is shared, or cut for its length, ends with its place from 1."""
    names = [
        each.name.replace(each.pattern, f"{each.pattern[:_MOST_SHOWN_SLOTS]}…", 1)
        if len(each.pattern) > _MOST_SHOWN_SLOTS
        else each.name
        for each in schemes
    ]
    uses = Counter(names)
    return [
        name if uses[name] == 1 and name == each.name else f"{name} (scheme {place})"
        for place, (name, each) in enumerate(zip(names, schemes, strict=True), 1)
    ]


def column_prefix(label: str) -> str:
    """A label in letters, digits and underscores, such as "XXXXU_at_6_sites"."""
    return "_".join(re.findall(r"[A-Za-z0-9]+", label.replace(",", "")))
