"""How loss depends on distance. Nothing outside this package knows a formula for it.

Others see a `Path`: one kind of link under one law. `PowerLaw` is a path with closed forms too.
"""

from fdcell.propagation.paths import LINK_KINDS, LinkKind, Path, State
from fdcell.propagation.power_law import PowerLaw
from fdcell.propagation.standard import STANDARD_LAWS, Ends, StandardPath

__all__ = [
    "LINK_KINDS",
    "STANDARD_LAWS",
    "Ends",
    "LinkKind",
    "Path",
    "PowerLaw",
    "StandardPath",
    "State",
]
