"""A site list's answer as a file: for a program, a spreadsheet or a map."""

from pydantic_core import to_json

from fdcell.results.csv_text import DecimalMark, to_csv
from fdcell.results.files import FileFormat, feature_collection, point_feature
from fdcell.site_lists.results import Sites, flat_rows


def write_sites(answer: Sites, file_format: FileFormat, decimal: DecimalMark = "point") -> bytes:
    """The file's content. `decimal` is for CSV, which holds only the rows."""
    if file_format == "csv":
        return to_csv(flat_rows(answer), decimal)
    if file_format == "json":
        return to_json(answer)
    features = map(point_feature, flat_rows(answer))
    return feature_collection(answer.model_dump(exclude={"rows"}), features)
