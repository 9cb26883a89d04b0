"""The result of a search for upgrades as a file."""

from typing import Literal

from pydantic_core import to_json

from fdcell.networks.answers.files import write_network
from fdcell.networks.upgrades.results import STEP_COLUMNS, Upgrades
from fdcell.results.csv_text import DecimalMark, to_csv
from fdcell.results.display.shown import rows_of
from fdcell.results.files import FileFormat, feature_collection, point_feature

UpgradesTable = Literal["steps", "schemes", "sites", "map"]


def write_upgrades(
    result: Upgrades,
    file_format: FileFormat,
    table: UpgradesTable | None = None,
    decimal: DecimalMark = "point",
) -> bytes:
    """The file's content. JSON is the whole result; CSV and GeoJSON hold one `table`.

    The table is the chosen sites, unless one of the result's network study is named.

    Raises:
        ValueError: There is no such table, or the format cannot hold it.
    """
    if table is not None and table != "steps":
        return write_network(result.network, file_format, table, decimal)
    if file_format == "json":
        if table is not None:
            raise ValueError("JSON holds the whole result. Leave table out, or ask for csv.")
        return to_json(result)
    rows = rows_of(result)
    if file_format == "geojson":
        members = result.model_dump(exclude={"network", "steps"})
        return feature_collection(members, map(point_feature, rows))
    if not rows:  # the header alone
        return to_csv([dict.fromkeys(STEP_COLUMNS)], decimal).splitlines(keepends=True)[0]
    return to_csv(rows, decimal)
