"""Numbers, angles and points as people write them. Each raises `ValueError` with the reason."""

import re
from typing import NamedTuple

from fdcell.site_files.table import Numeral

_MAX_CHARS = 200
_MAX_DECIMAL_SIDE_CHARS = 9
"""Two whole numbers no longer than this may be the sides of one decimal comma, and are no pair."""
_PLAIN = str.maketrans(
    dict.fromkeys("−–—‐‑‒－", "-")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("\xa0\u202f\u2009\t\r\n", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff")
    | {"，": ",", "．": ".", "٫": ".", "度": "°", "分": "'", "秒": '"'}
)
_BLANKS = frozenset(("", "-", "--", "#n/a", "n/a", "na", "nan", "null", "none", "#nv", "\\n"))
_DECIMAL = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_MANGLED = re.compile(r"[-+]?\d{1,3}([.,])\d{3}(?:\1\d{3})+")
_LETTER_FOR_DEGREES = re.compile(r"\d{1,3}E\d\d(?:[.,]\d+)?")
_PACKED = re.compile(r"(\d{2,3}?)(\d\d)(\d\d)?(\.\d+)?")
_PACKED_AFTER_LETTER = re.compile(r"(\d{1,3})°(\d\d)(\d\d)\.?(\d*)")
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(rf"{_PART} ?(?:°|(?:[°: -]) ?{_PART} ?(?:'|[': -] ?{_PART} ?(?:\"|''|')?)?)?")
_HEMISPHERES = {
    word: letter
    for letter, words in {
        "N": "n north nord norte noord",
        "S": "s south sud süd sur sul zuid",
        "E": "e east est este ost oost leste l",
        "W": "w west ouest oeste ovest",
        "O": "o",
    }.items()
    for word in words.split()
}

_WKT = re.compile(
    r"(?:SRID=(\d+) ?; ?)?(?:MULTI)?POINT ?Z?M? ?\(+ ?([^ ,()]+) ([^ ,()]+)(?: [^ ,()]+){0,2} ?\)+",
    re.IGNORECASE,
)
_JSON_POINT = re.compile(r"coordinates['\"] ?: ?[\[(]{1,2} ?([^ ,]+), ?([^ ,\])]+)[^\[(]*$")
_SHAPE = re.compile(r"(?i)(point|linestring|polygon|curve|collection) ?z?m? ?[(\"']")
_LABELLED = [
    re.compile(rf"\b(?:{label})['\"]? ?[:= ] ?['\"]?([^a-z;|}}]+[NSEW]?)(?![a-z])", re.IGNORECASE)
    for label in ("longitude|longitud|long|lon|lng", "latitude|latitud|lat")
]
_SEPARATORS = (r" ?[;/|] ?", r", ", r",", r"(?<=[NSEW]) ", r" (?=[NSEW])", r" ")


class Point(NamedTuple):
    """The two coordinates in one cell."""

    first: str
    second: str
    is_ordered: bool
    """Whether the cell itself tells which is which. If so, east is first."""
    crs: str | None = None


def _plain(text: str) -> str:
    return " ".join(text.translate(_PLAIN).split()).removeprefix("'")


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return text.strip().lower() in _BLANKS


def is_mangled(text: str) -> bool:
    """Whether it is what a spreadsheet makes of a decimal mark that it doesn't know."""
    return bool(_MANGLED.fullmatch(_plain(text)))


def _without_unit(text: str, unit: str) -> str:
    return _plain(text).lower().removesuffix(unit.lower()).rstrip()


def doubtful_mark(text: str) -> str:
    """The mark of text such as `45.125`, which may be decimal or for thousands."""
    found = not isinstance(text, Numeral) and _DOUBTFUL.fullmatch(_without_unit(text, "m"))
    return found[1] if found else ""


def decimal_mark_shown(text: str) -> str:
    """The decimal mark that this text proves its writer to use, if any."""
    if isinstance(text, Numeral) or doubtful_mark(text):
        return ""
    text = _without_unit(text, "m")
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[2] in ".,":
        return "," if grouped[2] == "." else "."
    return next((m for m in ".," if m in text), "") if grouped or _DECIMAL.fullmatch(text) else ""


def number(text: str, *, thousands: str = "", unit: str = "m") -> float:
    """A number with either decimal mark. `529,090` is in thousands if its mark is `thousands`."""
    if isinstance(text, Numeral):
        return float(text)
    text = _without_unit(text, unit)
    is_decimal, grouped = _DECIMAL.fullmatch(text), _GROUPED.fullmatch(text)
    if grouped and (grouped[2] == thousands or not is_decimal):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    if not is_decimal:
        raise ValueError("is not a number")
    return float(text.replace(",", "."))


def _split_hemisphere(text: str) -> tuple[str, str]:
    """The angle without its hemisphere, and the hemisphere's letter."""
    text = re.sub(r"(?i)(?<=\d) ?(?:deg|degrees|d(?= ?\d))", "°", text)
    text = re.sub(r"(°.*\d)m ?([\d.]+)s", r"\1'\2", text)
    words = re.findall(r"[^\W\d_]+", text)
    if not words:
        return text, ""
    if len(words) > 1 or words[0].lower() not in _HEMISPHERES:
        raise ValueError("is not an angle")
    before, _, after = (side.strip() for side in text.partition(words[0]))
    if before and after:  # 19E48'22"
        before = before.removesuffix("°") + "°"
        if not before[:-1].isdigit():
            raise ValueError("is not an angle")
        if packed := _PACKED_AFTER_LETTER.fullmatch(before + after):
            before, after = "{}°{}'{}.{}0".format(*packed.groups()), ""
    elif packed := _PACKED.fullmatch(before + after):  # 500425N
        whole, minutes, seconds, fraction = packed.groups("")
        before, after = f"{whole}°{minutes}{seconds and ':' + seconds}{fraction}", ""
    return before + after, _HEMISPHERES[words[0].lower()]


def _unsigned_angle(text: str) -> float:
    angle = _ANGLE.fullmatch(re.sub(r"(\d)(\"|'')(\.\d+)$", r"\1\3", text))
    parts = [part for part in angle.groups() if part] if angle else []
    if not parts or any("." in part for part in parts[:-1]):
        raise ValueError("is not an angle")
    whole, minutes, seconds = (*map(float, parts), 0, 0)[:3]
    if minutes >= 60 or seconds > 60:  # rounding does give 60 seconds
        raise ValueError("has more than 59 minutes or seconds")
    return whole + minutes / 60 + seconds / 3600


def degrees(text: str, hemispheres: str = "NSEW", letter_o: str = "O") -> float:
    """An angle in one of these `hemispheres`. `letter_o` is the one that O stands for."""
    if isinstance(text, Numeral):
        return float(text)
    if len(text) > _MAX_CHARS:
        raise ValueError("is not an angle")
    if not _DECIMAL.fullmatch(text):
        text = _plain(text)
    if _DECIMAL.fullmatch(text) and not _LETTER_FOR_DEGREES.fullmatch(text):
        return float(text.replace(",", "."))
    if _MANGLED.fullmatch(text):
        raise ValueError(
            "has thousands separators: a spreadsheet has lost its decimal mark. Export it again "
            "from the source"
        )
    text, letter = _split_hemisphere(text.replace(",", "."))
    size = _unsigned_angle(text.removeprefix("-").removeprefix("+").strip())
    letter = letter_o if letter == "O" else letter
    if letter == "O":
        raise ValueError("has O, which is east in German and west in French: write E or W")
    if letter not in hemispheres:
        raise ValueError(f"is marked {letter}, not {' or '.join(hemispheres)}")
    if text.startswith("-") and letter in ("N", "E"):
        raise ValueError(f"is both negative and marked {letter}")
    return -size if text.startswith("-") or letter in ("S", "W") else size


def hemisphere_of(text: str) -> str:
    """N, S, E, W or O, if it is an angle that has one."""
    if isinstance(text, Numeral):
        return ""
    text = _plain(text[:_MAX_CHARS])
    if _DECIMAL.fullmatch(text) and not _LETTER_FOR_DEGREES.fullmatch(text):
        return ""
    try:
        return _split_hemisphere(text)[1]
    except ValueError:
        return ""


def _bare_pair(text: str) -> Point | None:
    for separator in _SEPARATORS:
        parts = [part.strip() for part in re.split(separator, text)]
        if len(parts) == 4 and separator == "," and all(p.lstrip("-").isdigit() for p in parts):
            parts = [".".join(parts[:2]), ".".join(parts[2:])]
        if len(parts) == 3 and all("." in p for p in parts[:2]) and _DECIMAL.fullmatch(parts[2]):
            parts.pop()  # a height
        if len(parts) != 2 or all(
            part.lstrip("-").isdigit() and len(part) <= _MAX_DECIMAL_SIDE_CHARS for part in parts
        ):
            continue
        try:
            for part in parts:
                degrees(part, letter_o="W")
        except ValueError:
            continue
        first, second = map(hemisphere_of, parts)
        if bool(first) != bool(second):  # 48,1 N is one angle
            continue
        if first in ("N", "S"):
            return Point(parts[1], parts[0], is_ordered=True)
        return Point(parts[0], parts[1], is_ordered=second in ("N", "S"))
    return None


def _numerals(*texts: str) -> list[str]:
    """Coordinates from WKT or JSON, whose grammar has a decimal point and no thousands."""
    return [Numeral(text) if _DECIMAL.fullmatch(text) else text for text in texts]


def point(text: str) -> Point | None:
    """The point in a cell: WKT, a GeoJSON geometry, labelled values, or just two coordinates."""
    if isinstance(text, Numeral) or len(text) > 2 * _MAX_CHARS:
        return None
    text = _plain(text)
    if wkt := _WKT.fullmatch(text):
        first, second = _numerals(wkt[2], wkt[3])
        srid = (wkt[1] or "").lstrip("0")  # 0 stands for an unknown system
        return Point(first, second, is_ordered=True, crs=f"EPSG:{srid}" if srid else None)
    if "Point" in text and (geometry := _JSON_POINT.search(text)):
        first, second = _numerals(geometry[1], geometry[2])
        return Point(first, second, is_ordered=True)
    if _SHAPE.search(text):
        return None
    east, north = (label.search(text) for label in _LABELLED)
    if east and north:
        first, second = (re.sub(r"[\"']?[ ,)]+[\"']?$|[\"']$", "", m[1]) for m in (east, north))
        return Point(first, second, is_ordered=True)
    return _bare_pair(text.rpartition("(")[2].strip("()[] "))
