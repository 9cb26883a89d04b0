"""The seed of a Monte Carlo run."""

import secrets
from typing import Annotated

from pydantic import Field

from fdcell.inputs.base import WHOLE_FLOATS, Whole

MAX_SEED = 2**53 - 1
_DRAWN_BITS = 31
"""So that a drawn seed survives R's integers and every JSON writer."""

Seed = Annotated[Whole, Field(ge=0, le=MAX_SEED), WHOLE_FLOATS]


def drawn_seed() -> int:
    """A seed for a request that has none."""
    return secrets.randbits(_DRAWN_BITS)
