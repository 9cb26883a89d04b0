"""Reading the placemarks of a KML file as the rows of a table."""

import re
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from fdcell.site_files.formats.features import FeatureRows
from fdcell.site_files.refusals import XML_ENTITIES, SiteFileError
from fdcell.site_files.table import FileTable

_MAX_DEPTH = 100
_SHAPES = ("LineString", "LinearRing", "Polygon", "Track", "Model")
_OTHER_MARKUP = (
    "The file is XML or HTML, but not KML. If a spreadsheet opens it, save it as xlsx or CSV. If "
    "it is a web page, download the data file that it links to."
)


def _points(coordinates: str) -> list[list[str]]:
    """Longitude, latitude and perhaps height. Decimal commas would shift them, so give none."""
    tuples = [t.split(",") for t in " ".join(coordinates.split()).replace(", ", ",").split()]
    parts = tuples[0] if len(tuples) == 1 else [p for t in tuples for p in t if p]
    return [parts if len(parts) <= 3 else [f"({coordinates.strip()})"] * 2] if parts else []


class _Placemarks(ContentHandler):
    """Ignores namespaces, which real files often get wrong."""

    def __init__(self) -> None:
        super().__init__()
        self.rows = FeatureRows()
        self.has_links = False
        self._path: list[str] = []
        self._folders: list[str] = []
        self._text: list[str] = []
        self._values: dict[str, str] = {}
        self._points: list[list[str]] = []
        self._shape = self._field = ""

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        tag = name.rpartition(":")[2]
        if not self._path and tag not in ("kml", "Document", "Folder", "Placemark"):
            raise SiteFileError(_OTHER_MARKUP)
        if len(self._path) > _MAX_DEPTH:
            raise SiteFileError("The KML is nested too deeply to be a list of sites.")
        self._path.append(tag)
        self._text = []
        if tag == "Placemark":
            self._values, self._points, self._shape = {}, [], ""
            if "id" in attrs:
                self._values["feature.id"] = attrs["id"]
        elif tag == "Folder":
            self._folders.append("")
        elif tag in ("Data", "SimpleData"):
            self._field = attrs.get("name", "")
        elif tag in _SHAPES:
            self._shape = self._shape or tag
        self.has_links |= tag == "NetworkLink"

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:  # noqa: N802, ARG002
        text, self._text = "".join(self._text).strip(), []
        match self._path[-2:]:
            case ["Placemark", "name" | "description" as tag]:
                self._values[tag] = text
            case ["Data", "value"] | [_, "SimpleData"]:
                self._values[self._field] = text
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
        self._path.pop()


def read_kml(text: str) -> FileTable:
    """The placemarks in this text."""
    from defusedxml import DefusedXmlException  # noqa: PLC0415
    from defusedxml.expatreader import create_parser  # noqa: PLC0415

    if re.match(r"(?i)\s*<(!doctype html|html)", text):
        raise SiteFileError(_OTHER_MARKUP)
    if "<!ATTLIST" in text:  # a default attribute is copied to every element, like an entity
        raise SiteFileError(XML_ENTITIES)
    parser, placemarks = create_parser(), _Placemarks()
    parser.setContentHandler(placemarks)
    try:
        parser.feed(text.lstrip())
        parser.close()
    except DefusedXmlException:
        raise SiteFileError(XML_ENTITIES) from None
    except SAXParseException as error:
        raise SiteFileError(
            f"The file is not valid KML: {error.getMessage()}, at line {error.getLineNumber()}. "
            "Mend it there, or export it again."
        ) from None
    table = placemarks.rows.table("kml")
    if placemarks.has_links and not table.sample():
        raise SiteFileError(
            "The KML only links to other files, which fdcell does not fetch. Export it again with "
            "its placemarks in it."
        )
    return table
