"""Reading the waypoints of a GPX file as the rows of a table."""

from xml.sax.xmlreader import AttributesImpl

from fdcell.results.answers import Note
from fdcell.site_files.formats.allowance import Allowance
from fdcell.site_files.formats.features import FeatureRows, Value, number_or_text
from fdcell.site_files.formats.markup.elements import Elements
from fdcell.site_files.formats.text import Text
from fdcell.site_files.positions.systems import WGS84
from fdcell.site_files.refusals import SiteFileError
from fdcell.site_files.table import MAX_NAME_CHARS, FileTable, check_width


class _Waypoints(Elements):
    title, roots, unread = "GPX", ("gpx",), ("trk", "rte")

    def __init__(self, allowance: Allowance) -> None:
        super().__init__()
        self.rows = FeatureRows(allowance)
        self.has_paths = False
        self._values: dict[str, str] = {}
        self._point: list[Value] = []

    def opened(self, tag: str, attributes: AttributesImpl) -> None:
        self.has_paths |= tag in self.unread
        if self.path[1:] == ["wpt"]:
            self._values = {}
            self._point = [number_or_text(attributes.get(axis, "")) for axis in ("lon", "lat")]

    def closed(self, text: str) -> None:
        if self.path[1:] == ["wpt"]:
            self.rows.add(self._values, [self._point])
        elif text and self.path[1:2] == ["wpt"]:
            self._values.setdefault(self.path[-1][:MAX_NAME_CHARS], text)
            check_width(len(self._values))


def read_gpx(text: Text, allowance: Allowance) -> FileTable:
    """The waypoints in this text, with their own elements and extensions as columns."""
    waypoints = _Waypoints(allowance)
    waypoints.read(text)
    table = waypoints.rows.table("gpx")
    table.crs = WGS84
    if waypoints.has_paths:
        if not table.sample(1):
            raise SiteFileError(
                "The GPX has only tracks or routes. Mark each site as a waypoint, and export it "
                "again."
            )
        message = "Only the waypoints were read, and not the tracks or routes."
        table.notes.append(Note(code="paths_left_out", message=message))
    return table
