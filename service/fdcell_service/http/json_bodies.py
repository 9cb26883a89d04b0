"""Strict JSON, as requests send it. It needs no web framework, so any process can parse."""

import json
import re
from itertools import islice
from typing import Any

from fdcell.inputs.base import shown

_MAX_DEPTH = 16
_MAX_FIELDS = 1000
"""In one object. Each unknown field costs an error, and no request has a tenth as many."""
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[,\[{]')


class BadJsonError(ValueError):
    """The text is not one well-formed JSON object. The message says how to mend it."""


class TooMuchJsonError(BadJsonError):
    """The text holds more values than the caller allows."""


def _printable(text: str) -> str:
    """JSON can spell half a surrogate pair, which no encoder accepts."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > _MAX_FIELDS:
        raise BadJsonError(f"One object has {len(pairs):,} fields. Send only those in /docs.")
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise BadJsonError(f"{shown(key)} appears twice in one object: keep one.")
        result[_printable(key)] = value
    return result


def _is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(_MAX_DEPTH):
        level = [
            child
            for item in level
            if isinstance(item, dict | list)
            for child in (item.values() if isinstance(item, dict) else item)
        ]
        if not level:
            return False
    return True


def _decode(content: bytes, max_tokens: int | None) -> Any:
    text = content.decode(json.detect_encoding(content), "surrogatepass")
    if max_tokens and len(text) > max_tokens:
        for _ in islice(_TOKEN.finditer(text), max_tokens, None):
            raise TooMuchJsonError
    return json.loads(text, object_pairs_hook=_object)


def parse_object(
    content: bytes, *, what: str = "The body", max_tokens: int | None = None
) -> dict[str, Any]:
    """A JSON object in UTF-8, -16 or -32, with or without a byte-order mark.

    NaN and 1e999 pass here, so that validation can name the field that holds them. `max_tokens`
    bounds the strings, commas and opening brackets, and so the memory: parsed, a long list of
    empty lists takes over twenty times the room of its text.
    """
    too_deep = f"{what} is nested more than {_MAX_DEPTH} deep. No request needs more than 4."
    try:
        value = _decode(content, max_tokens)
    except BadJsonError:
        raise
    except json.JSONDecodeError as error:
        detail = (
            f"{what} is not valid JSON. {error.msg}: line {error.lineno}, column {error.colno}. "
            "Use double quotes and decimal points, and no comments or trailing commas."
        )
    except UnicodeDecodeError:
        detail = f"{what} is not valid UTF-8. Save it as UTF-8."
    except ValueError:
        detail = f"{what} holds a number with thousands of digits. Send an ordinary one."
    except RecursionError:
        detail = too_deep
    else:
        if _is_too_deep(value):
            detail = too_deep
        elif isinstance(value, dict):
            return value
        else:
            detail = f"{what} must be a JSON object; got {shown(value)}."
    raise BadJsonError(detail)
