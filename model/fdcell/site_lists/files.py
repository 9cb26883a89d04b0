"""A site list's answer as a file: for a program, a spreadsheet or a map."""

from typing import Any

from pydantic_core import to_json

from fdcell.inputs.scenario import fields_not_stored
from fdcell.results.csv_text import DecimalMark, to_csv
from fdcell.results.files import FileFormat, feature_collection, point_feature
from fdcell.site_lists.results import Sites, flat_rows


def write_sites(answer: Sites, file_format: FileFormat, decimal: DecimalMark = "point") -> bytes:
    """The file's content. `decimal` is for CSV, which holds only the rows."""
    if file_format == "csv":
        return to_csv(flat_rows(answer), decimal)
    left_out: dict[str, Any] = {"scenario": fields_not_stored(answer.scenario)}
    if file_format == "json":
        return to_json(answer, exclude=left_out)
    features = map(point_feature, flat_rows(answer))
    return feature_collection(answer.model_dump(exclude=left_out | {"rows": True}), features)
