"""A stored result as the file that a client asks for. A large one is made in a helper process."""

from collections.abc import Callable
from typing import NamedTuple

from pydantic_core import to_json

from fdcell.links.questions.sweep import SweepWork, sweep_from_columns
from fdcell.links.simulation.work import SimulationWork
from fdcell.results.columns import Columns
from fdcell.results.csv_text import DecimalMark
from fdcell.results.files import FileFormat
from fdcell.site_lists.request import SitesWork, sites_from_columns
from fdcell_service.compute.site_bodies import sites_file
from fdcell_service.http.downloads import Download, rows_download, simulation_download


class ResultFiles(NamedTuple):
    """How one kind's stored results become files."""

    render: Callable[[bytes, FileFormat, DecimalMark], Download]
    formats: tuple[FileFormat, ...]
    cost_per_byte_s: float
    """Of the slowest format. It decides where the file is made."""
    is_stored_as_json: bool = False


def _simulation(stored: bytes, _: FileFormat, decimal: DecimalMark) -> Download:
    return simulation_download(stored, decimal)


def _sweep(stored: bytes, file_format: FileFormat, decimal: DecimalMark) -> Download:
    answer = sweep_from_columns(Columns.unpack(stored))
    if file_format == "csv":
        return rows_download(answer, decimal)
    return Download(to_json(answer), [note.code for note in answer.notes])


def _sites(stored: bytes, file_format: FileFormat, decimal: DecimalMark) -> Download:
    return Download(*sites_file(sites_from_columns(Columns.unpack(stored)), file_format, decimal))


_JSON_COST_S_PER_BYTE, _COLUMNS_COST_S_PER_BYTE = 1e-7, 5e-7
"""The time to make a file, by what is stored. It only picks the lane that does the work. To refit
either, time `render` on a large result and divide by its stored size."""

RESULT_FILES = {
    SimulationWork.kind: ResultFiles(
        _simulation, ("json", "csv"), _JSON_COST_S_PER_BYTE, is_stored_as_json=True
    ),
    SweepWork.kind: ResultFiles(_sweep, ("json", "csv"), _COLUMNS_COST_S_PER_BYTE),
    SitesWork.kind: ResultFiles(_sites, ("json", "csv", "geojson"), _COLUMNS_COST_S_PER_BYTE),
}
