"""A stored result as the file that a client asks for. A large one is made in a helper process."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from pydantic_core import to_json

from fdcell import Simulation
from fdcell.inputs.scenario import fields_not_stored
from fdcell.links.questions.sweep import SweepWork, sweep_from_columns
from fdcell.links.simulation.work import SimulationWork
from fdcell.networks.answers.files import NetworkTable, write_network
from fdcell.networks.answers.results import Network
from fdcell.networks.upgrades.files import UpgradesTable, write_upgrades
from fdcell.networks.upgrades.results import Upgrades
from fdcell.networks.upgrades.work import UpgradesWork
from fdcell.networks.work import NetworkWork
from fdcell.results.columns import Columns
from fdcell.results.csv_text import DecimalMark
from fdcell.results.files import FileFormat
from fdcell.site_lists.request import SitesWork, sites_from_columns
from fdcell_service.compute.site_bodies import sites_file
from fdcell_service.http.downloads import Download, rows_download, simulation_download

ResultTable = Literal[NetworkTable, UpgradesTable]

_Study = TypeVar("_Study", Network, Upgrades)


class FileChoice(NamedTuple):
    """The file that a client asks for."""

    format: FileFormat
    decimal: DecimalMark
    table: ResultTable | None


class NoSuchFileError(Exception):
    """The result cannot give that file. Unlike a problem, this can leave a helper process."""


class ResultFiles(NamedTuple):
    """How one kind's stored results become files."""

    parse: Callable[[bytes], object]
    """It raises unless the bytes are such a result."""
    render: Callable[[bytes, FileChoice], Download]
    formats: tuple[FileFormat, ...]
    cost_per_byte_s: float
    """Of the slowest format. It decides where the file is made."""
    is_stored_as_json: bool = False
    tables: tuple[str, ...] = ()
    """The tables to choose from, if there is more than one."""

    def can_parse(self, stored: bytes) -> bool:
        """The only check of a result that was stored without a checksum."""
        try:
            self.parse(stored)
        except MemoryError:
            raise
        except Exception:  # noqa: BLE001 (damaged archives raise errors of many kinds)
            return False
        return True


def _simulation(stored: bytes, choice: FileChoice) -> Download:
    return simulation_download(stored, choice.decimal)


def _sweep(stored: bytes, choice: FileChoice) -> Download:
    answer = sweep_from_columns(Columns.unpack(stored))
    if choice.format == "csv":
        return rows_download(answer, choice.decimal)
    content = to_json(answer, exclude={"scenario": fields_not_stored(answer.scenario)})
    return Download(content, [note.code for note in answer.notes])


def _sites(stored: bytes, choice: FileChoice) -> Download:
    answer = sites_from_columns(Columns.unpack(stored))
    return Download(*sites_file(answer, choice.format, choice.decimal))


def _study(
    model: type[_Study],
    write: Callable[[_Study, FileFormat, Any, DecimalMark], bytes],
    stored: bytes,
    choice: FileChoice,
) -> Download:
    result = model.model_validate_json(stored)
    try:
        content = write(result, choice.format, choice.table, choice.decimal)
    except ValueError as error:
        raise NoSuchFileError(str(error)) from None
    return Download(content, [note.code for note in result.notes])


_JSON_COST_S_PER_BYTE, _COLUMNS_COST_S_PER_BYTE = 1e-7, 5e-7
"""The time to make a file, by what is stored. It only picks the lane that does the work. To refit
either, time `render` on a large result and divide by its stored size."""

RESULT_FILES = {
    SimulationWork.kind: ResultFiles(
        Simulation.model_validate_json,
        _simulation,
        ("json", "csv"),
        _JSON_COST_S_PER_BYTE,
        is_stored_as_json=True,
    ),
    SweepWork.kind: ResultFiles(Columns.unpack, _sweep, ("json", "csv"), _COLUMNS_COST_S_PER_BYTE),
    SitesWork.kind: ResultFiles(
        Columns.unpack, _sites, ("json", "csv", "geojson"), _COLUMNS_COST_S_PER_BYTE
    ),
    NetworkWork.kind: ResultFiles(
        Network.model_validate_json,
        partial(_study, Network, write_network),
        ("json", "csv", "geojson"),
        _JSON_COST_S_PER_BYTE,
        is_stored_as_json=True,
        tables=get_args(NetworkTable),
    ),
    UpgradesWork.kind: ResultFiles(
        Upgrades.model_validate_json,
        partial(_study, Upgrades, write_upgrades),
        ("json", "csv", "geojson"),
        _JSON_COST_S_PER_BYTE,
        is_stored_as_json=True,
        tables=get_args(UpgradesTable),
    ),
}
