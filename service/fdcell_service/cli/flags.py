"""The reader's messages name query parameters. The command's must name its flags."""

import re
import shlex
from collections.abc import Sequence

from fdcell.site_files.refusals import Suggestion

_QUOTED = r'"[^"]*"'
"""Text from the file, which stays as it is."""
_PARAMETER = (
    r"\b(?P<name>(?:latitude|longitude|x|y|id|name|height|azimuth|power)_column|crs|bbox"
    r"|sheet(?==)|encoding(?==| must)|where(?==| must| instead))\b"
    r'(?:="(?P<value>[^"]*)"|(?P<equals>=?))'
)
"""`where`, `sheet` and `encoding` are mostly plain words."""


def _flag(parameter: str) -> str:
    return f"--{parameter.replace('_', '-')}"


def with_flags(message: str, suggestions: Sequence[Suggestion] = ()) -> str:
    """The message, with `id_column=Site name` as `--id-column 'Site name'`, ready for a shell."""
    spelled = {
        "&".join(f"{name}={value}" for name, value in way.query.items()): " ".join(
            f"{_flag(name)} {shlex.quote(value)}" for name, value in way.query.items()
        )
        for way in suggestions
    }

    def reword(found: re.Match[str]) -> str:
        if found["value"] is not None:
            return f"{_flag(found['name'])} {shlex.quote(found['value'])}"
        if found["name"]:
            return _flag(found["name"]) + " " * len(found["equals"])
        return spelled.get(found[0], found[0])

    queries = map(re.escape, sorted(spelled, key=len, reverse=True))
    return re.sub("|".join([*queries, _QUOTED, _PARAMETER]), reword, message)
