"""OpenStreetMap's elements, as Overpass gives them."""

from typing import Any

from fdcell.results.answers import Note
from fdcell.results.display.report import counted
from fdcell.site_files.formats.features import FeatureRows
from fdcell.site_files.formats.json_files.parsing import member, value_of
from fdcell.site_files.formats.json_files.records import split

_KINDS = ("node", "way", "relation", "area", "count")
_OUTLINE = ("center", "bounds", "geometry", "nodes", "members")
_NO_CENTRE = 'It is an outline with no centre. End the Overpass query with "out center;".'


def are_elements(records: Any) -> bool:
    """Whether these are the elements of OpenStreetMap."""
    return (
        isinstance(records, list)
        and all(member(record, "type") in _KINDS and "id" in record for record in records)
        and any(record["type"] != "node" for record in records)
    )


def _parts_of(element: dict[str, Any]) -> list[Any]:
    """The ids of the nodes that it is drawn through."""
    nodes, members = element.get("nodes"), element.get("members")
    if isinstance(members, list):
        return [part.get("ref") for part in members if member(part, "type") == "node"]
    return nodes if isinstance(nodes, list) else []


def add_elements(elements: list[dict[str, Any]], rows: FeatureRows) -> list[Note]:
    """An outline stands at its centre. A node with no tags of its own only draws an outline."""
    corners = {value_of(part) for element in elements for part in _parts_of(element)}
    left_out = 0
    for element in elements:
        is_node = element["type"] == "node"
        if is_node and not element.get("tags") and value_of(element["id"]) in corners:
            left_out += 1
            rows.pass_over()
            continue
        record = {name: value for name, value in element.items() if name not in _OUTLINE}
        for axis in ("lat", "lon"):
            record.setdefault(axis, member(element, "center", axis))
        has_no_centre = not is_node and record["lat"] is None
        rows.add(split(record)[0], no_point=_NO_CENTRE if has_no_centre else "")
    message = f"Left out: {counted(left_out, 'node')} with no tags, at the corners of outlines."
    return [Note(code="outline_corners", message=message)] if left_out else []
