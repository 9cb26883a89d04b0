"""The work on a site list's body that is too long for the event loop.

Bytes go to a helper process and bytes come back: 100,000 models would take seconds to unpickle.
"""

from pydantic import ValidationError

from fdcell import Sites
from fdcell.inputs.base import reject
from fdcell.inputs.site import MAX_SITES
from fdcell.results.csv_text import DecimalMark
from fdcell.results.files import FileFormat
from fdcell.site_lists.files import write_sites
from fdcell.site_lists.request import SitesRequest, SitesWork
from fdcell.work import Order
from fdcell_service.http.json_bodies import BadJsonError, TooMuchJsonError, parse_object

FEWER_SITES = f"Send at most {MAX_SITES:,} sites: split the list by region or operator."

_MAX_TOKENS = 48 * MAX_SITES
"""A site with every field and six sectors has 30, or 46 if R has boxed each value."""


class InvalidBodyError(Exception):
    """Its argument is Pydantic's list of errors. Unlike a problem, it can leave a process."""


def _validate(body: bytes) -> SitesRequest:
    try:
        document = parse_object(body or b"{}", max_tokens=_MAX_TOKENS)
    except TooMuchJsonError:
        reject(
            ("sites",),
            f"The body holds more values than a site list can. {FEWER_SITES}",
            code="too_many_sites",
        )
    except BadJsonError as error:
        reject((), str(error), code="invalid_json")
    if isinstance(sites := document.get("sites"), list) and len(sites) > MAX_SITES:
        reject(
            ("sites",), f"The list has {len(sites):,} sites. {FEWER_SITES}", code="too_many_sites"
        )
    return SitesRequest.model_validate(document)


def parse_request(body: bytes) -> SitesRequest:
    """The request, or an `InvalidBodyError`."""
    try:
        return _validate(body)
    except ValidationError as invalid:
        raise InvalidBodyError(invalid.errors()) from None


def request_cost_s(body: bytes) -> float:
    """Validate the body, and estimate its work."""
    return parse_request(body).cost_s()


def order_and_cost_s(body: bytes) -> tuple[Order, float]:
    """The same, with the order for a job."""
    request = parse_request(body)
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
    return sites_file(parse_request(body).answer(), file_format, decimal)
