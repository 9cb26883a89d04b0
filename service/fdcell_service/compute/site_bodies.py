"""The work on a body that holds a list of sites, which is too long for the event loop.

Bytes go to a helper process and bytes come back: 100,000 models would take seconds to unpickle.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ValidationError

from fdcell import Sites
from fdcell.inputs.base import reject
from fdcell.inputs.site import MAX_SITES
from fdcell.networks.comparing import NetworkRequest
from fdcell.networks.request import MAX_CELLS
from fdcell.networks.upgrades.request import UpgradesRequest
from fdcell.results.csv_text import DecimalMark
from fdcell.results.files import FileFormat
from fdcell.site_lists.files import write_sites
from fdcell.site_lists.request import SitesRequest, SitesWork
from fdcell.work import Order
from fdcell_service.http.json_bodies import BadJsonError, TooMuchJsonError, parse_object

_MAX_TOKENS = 50 * MAX_SITES
"""A site with every field and six sectors has 32, or 49 if R has boxed each value."""

_Request = TypeVar("_Request", bound=BaseModel)


class InvalidBodyError(Exception):
    """Its argument is Pydantic's list of errors. Unlike a problem, it can leave a process."""


@contextmanager
def _blaming_the_body() -> Iterator[None]:
    try:
        yield
    except ValidationError as invalid:
        raise InvalidBodyError(invalid.errors()) from None


@dataclass(frozen=True)
class SiteBody(Generic[_Request]):
    """One kind of body that holds a list of sites."""

    model: type[_Request]
    most_sites: int

    @property
    def advice(self) -> str:
        """What to do about a body that is too long."""
        return f"Send at most {self.most_sites:,} sites: split the list by region or operator."

    def _validate(self, body: bytes) -> _Request:
        try:
            document = parse_object(body or b"{}", max_tokens=_MAX_TOKENS)
        except TooMuchJsonError:
            detail = f"The body holds more values than a site list can. {self.advice}"
            reject(("sites",), detail, code="too_many_sites")
        except BadJsonError as error:
            reject((), str(error), code="invalid_json")
        if isinstance(sites := document.get("sites"), list) and len(sites) > self.most_sites:
            detail = f"The list has {len(sites):,} sites. {self.advice}"
            reject(("sites",), detail, code="too_many_sites")
        return self.model.model_validate(document)

    def parse(self, body: bytes) -> _Request:
        """The request, or an `InvalidBodyError`."""
        with _blaming_the_body():
            return self._validate(body)

    def order(
        self, plan: Callable[[_Request, float], Order], budget_s: float, body: bytes
    ) -> Order:
        """The order that `plan` makes of the body. Faults that only it finds are the body's too."""
        with _blaming_the_body():
            return plan(self._validate(body), budget_s)


SITE_LIST = SiteBody(SitesRequest, MAX_SITES)
NETWORK = SiteBody(NetworkRequest, MAX_CELLS)
UPGRADES = SiteBody(UpgradesRequest, MAX_CELLS)
SITE_BODIES: tuple[SiteBody[Any], ...] = (SITE_LIST, NETWORK, UPGRADES)
"""Every kind, for the spec."""


def request_cost_s(body: bytes) -> float:
    """Validate the body, and estimate its work."""
    return SITE_LIST.parse(body).cost_s()


def order_and_cost_s(body: bytes) -> tuple[Order, float]:
    """The same, with the order for a job."""
    request = SITE_LIST.parse(body)
    return SitesWork.order(request), request.cost_s()


def sites_file(
    answer: Sites, file_format: FileFormat, decimal: DecimalMark
) -> tuple[bytes, list[str]]:
    """An answer as a file, and its notes' codes."""
    return write_sites(answer, file_format, decimal), [note.code for note in answer.notes]


def answer_file(
    body: bytes, file_format: FileFormat, decimal: DecimalMark
) -> tuple[bytes, list[str]]:
    """The same, for the answer to a body."""
    return sites_file(SITE_LIST.parse(body).answer(), file_format, decimal)
