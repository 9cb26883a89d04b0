"""Why a file can't be read, and what would settle it."""

import re
from collections.abc import Sequence

from pydantic import Field

from fdcell.results.answers import Output

XML_ENTITIES = (
    "The file declares XML entities or outside definitions, which can hide other content or "
    "expand without limit. Remove its DOCTYPE, or export it again."
)

_MAX_QUOTED_CHARS = 60
_MAX_LISTED = 40


class Suggestion(Output):
    """One way to read the file."""

    label: str
    """What it would mean, in words."""
    query: dict[str, str]
    """The parameters to add."""


class Choices(Output):
    """What a page can offer, when a file leaves doubt."""

    question: str
    """The doubt in words for a form: with no parameter's name, and without the lists below."""
    parameters: list[str]
    """The query parameters that would settle it."""
    columns: list[str] = Field(default_factory=list)
    sheets: list[str] = Field(default_factory=list)
    suggestions: list[Suggestion] = Field(default_factory=list)


class SiteFileError(ValueError):
    """A file that can't be read as it is. `choices` is set if an option would settle that."""

    def __init__(self, message: str, choices: Choices | None = None) -> None:
        super().__init__(message)
        self.choices = choices


class FileTooLargeError(SiteFileError):
    """A file that is past a limit on its size."""


def quoted(text: str) -> str:
    """A short rendering of text from a file, on one line."""
    short = "".join(c if c.isprintable() else " " for c in text[:_MAX_QUOTED_CHARS])
    return f'"{short}…"' if len(text) > _MAX_QUOTED_CHARS else f'"{short}"'


def listed(names: Sequence[str], most: int = _MAX_LISTED) -> str:
    """The first few of these names, quoted."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def setting(parameter: str, value: str) -> str:
    """Such as `where=floor=2`. The value is whole, and in quotes unless it is one plain word."""
    if re.fullmatch(r"[\w=.-]*\w", value):
        return f"{parameter}={value}"
    return f'{parameter}="{"".join(c if c.isprintable() else " " for c in value)}"'


def doubt(
    finding: str,
    parameters: Sequence[str],
    suggestions: Sequence[Suggestion] = (),
    *,
    for_query: str = "",
    for_form: str = "",
) -> SiteFileError:
    """An error that the parameters would settle.

    Its message is the finding, `for_query`, and each suggestion spelt out. Its question is the
    finding and `for_form`. So only `for_query` may name parameters.
    """
    message = f"{finding} {for_query}".strip()
    ways = [
        "&".join(f"{name}={value}" for name, value in way.query.items()) + f" ({way.label})"
        for way in suggestions
    ]
    if ways:
        message += f" If it fits, add {'; or '.join(ways)}."
    choices = Choices(
        question=f"{finding} {for_form}".strip(),
        parameters=list(parameters),
        suggestions=list(suggestions),
    )
    return SiteFileError(message, choices)
