"""Reading the placemarks of a KML file as the rows of a table."""

import re
from xml.sax.xmlreader import AttributesImpl

from fdcell.site_files.formats.allowance import Allowance
from fdcell.site_files.formats.features import FeatureRows, Value, number_or_text
from fdcell.site_files.formats.markup.elements import OTHER_MARKUP, Elements
from fdcell.site_files.formats.text import Text
from fdcell.site_files.refusals import SiteFileError
from fdcell.site_files.table import MAX_NAME_CHARS, FileTable, check_width

_SHAPES = ("LineString", "LinearRing", "Polygon", "Track", "Model")


def _points(coordinates: str) -> list[tuple[Value, ...]]:
    """Longitude and latitude, before any height. Decimal commas would shift them, so give none."""
    tuples = [t.split(",") for t in " ".join(coordinates.split()).replace(", ", ",").split()]
    parts = tuples[0] if len(tuples) == 1 else [p for t in tuples for p in t if p]
    if len(parts) > 3:
        return [(f"({coordinates[:MAX_NAME_CHARS]})",) * 2]
    return [tuple(map(number_or_text, parts[:2]))] if parts else []


class _Placemarks(Elements):
    title, roots, unread = "KML", ("kml", "Document", "Folder", "Placemark"), _SHAPES

    def __init__(self, allowance: Allowance) -> None:
        super().__init__()
        self.rows = FeatureRows(allowance)
        self.has_links = False
        self._folders: list[str] = []
        self._values: dict[str, str] = {}
        self._points: list[tuple[Value, ...]] = []
        self._shape = self._field = ""

    def opened(self, tag: str, attributes: AttributesImpl) -> None:
        if tag == "Placemark":
            self._values, self._points, self._shape = {}, [], ""
            if "id" in attributes:
                self._values["feature.id"] = attributes["id"]
        elif tag == "Folder":
            self._folders.append("")
        elif tag in ("Data", "SimpleData"):
            self._field = attributes.get("name", "")[:MAX_NAME_CHARS]
        elif tag in _SHAPES:
            self._shape = self._shape or tag
        self.has_links |= tag == "NetworkLink"

    def closed(self, text: str) -> None:
        match self.path[-2:]:
            case ["Placemark", "name" | "description" as tag]:
                self._values[tag] = text
            case ["Data", "value"] | [_, "SimpleData"]:
                self._values[self._field] = text
                check_width(len(self._values))
            case ["Point", "coordinates"]:
                self._points += _points(text)
            case ["Folder", "name"]:
                self._folders[-1] = text
            case [*_, "Folder"]:
                self._folders.pop()
            case [*_, "Placemark"]:
                folder = {"folder": self._folders[-1]} if self._folders else {}
                self.rows.add(folder | self._values, self._points, self._shape)
                self._values, self._points = {}, []


def read_kml(text: Text, allowance: Allowance) -> FileTable:
    """The placemarks in this text."""
    if re.match(r"(?i)\s*<(!doctype html|html)", text.head):
        raise SiteFileError(OTHER_MARKUP)
    placemarks = _Placemarks(allowance)
    placemarks.read(text)
    table = placemarks.rows.table("kml")
    if placemarks.has_links and not table.sample(1):
        raise SiteFileError(
            "The KML only links to other files, which fdcell does not fetch. Export it again with "
            "its placemarks in it."
        )
    return table
