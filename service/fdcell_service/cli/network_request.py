"""A study's request, put together from `--scenario`, a file of sites and the flags."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fdcell import Scenario, Site
from fdcell.inputs.base import Location, explain
from fdcell.networks.comparing import NetworkRequest
from fdcell.networks.options import LINK_FIELDS
from fdcell.networks.upgrades.request import UpgradesRequest
from fdcell.networks.upgrades.work import UpgradesWork
from fdcell.networks.work import NetworkWork
from fdcell.work import Order
from fdcell_service.cli.files import blaming
from fdcell_service.cli.network_flags import StudyFlags, flag_at, with_study_flags
from fdcell_service.cli.presets import Preset, chosen_preset
from fdcell_service.cli.printing import printable
from fdcell_service.http.json_bodies import parse_object
from fdcell_service.launch import StartupError

_COMPARING = NetworkRequest.model_fields.keys() - UpgradesRequest.model_fields.keys()
_UPGRADING = UpgradesRequest.model_fields.keys() - NetworkRequest.model_fields.keys()


def _read_request(path: Path) -> dict[str, Any]:
    """The fields of the request in a file, which may hold only a scenario."""
    with blaming(f"--scenario {path}"):
        document = parse_object(path.read_bytes(), what="The file")
        if not document.keys() & {*NetworkRequest.model_fields, *_UPGRADING}:
            return {"scenario": Scenario.model_validate(document)}
    return dict(UpgradesRequest.plain(NetworkRequest.plain(document)))


def _grid_spacing_m(preset: Preset) -> int:
    """The spacing of a hexagonal grid that is as dense as the preset's cells."""
    cell_m2: float = 1e6 / preset.fields()["density_per_km2"]
    return round(math.sqrt(2 * cell_m2 / math.sqrt(3)))


class Draft:
    """A request that is not yet validated. A flag or a file of sites overrides `--scenario`."""

    def __init__(
        self,
        scenario_path: Path | None,
        preset_name: str | None,
        file: Path | None,
        flags: StudyFlags,
    ) -> None:
        preset = chosen_preset(preset_name, scenario_path, "street")
        self._scenario_path, self._file, self._flagged = scenario_path, file, flags.by_field()
        self.fields = _read_request(scenario_path) if scenario_path else {}
        self.remarks: list[str] = []
        """What was assumed or left out, for the user to read."""
        if not scenario_path:
            self.fields["scenario"] = preset.fields(*LINK_FIELDS)
            self.remarks.append(
                f"The scenario is {preset.description}. Give your own with --scenario."
            )
        self._choose_question(flags)
        self._choose_layout(flags, _grid_spacing_m(preset))
        self._from_file = set(self.fields) if scenario_path else set()
        for (name, *inner), value in self._flagged.items():
            part = self.fields.get(name) or {}
            if not inner:
                self.fields[name] = value
            elif isinstance(part, dict):  # anything else is refused when it is validated
                self.fields[name] = part | {inner[0]: value}
        if self.is_upgrade and "budget" not in self.fields:
            raise StartupError("--upgrade needs --budget: the most sites to upgrade, such as 10.")

    @property
    def is_upgrade(self) -> bool:
        """Whether it asks which sites to upgrade, and not how schemes compare."""
        return "pattern" in self.fields

    def _choose_question(self, flags: StudyFlags) -> None:
        if flags.upgrade is not None and flags.scheme:
            raise StartupError(
                "give --scheme or --upgrade, not both. For the pattern of the sites that are not "
                "upgraded, use --otherwise."
            )
        unused = _UPGRADING if flags.scheme else _COMPARING if flags.upgrade is not None else set()
        if dropped := [name for name in self.fields if name in unused]:
            flag = "--scheme" if flags.scheme else "--upgrade"
            self.remarks.append(f"{flag} takes the place of the request's {', '.join(dropped)}.")
            self.fields = {name: value for name, value in self.fields.items() if name not in unused}
        if flags.upgrade is None and not self.is_upgrade:
            for place in self._flagged:
                if place[0] in _UPGRADING:
                    raise StartupError(
                        f"{flag_at(place)} needs --upgrade, such as --upgrade XXXXU."
                    )

    def _choose_layout(self, flags: StudyFlags, spacing_m: int) -> None:
        if self._file and flags.spacing is not None:
            raise StartupError("give a file of sites or --spacing, not both.")
        if self._file or flags.spacing is not None:
            self.fields.pop("sites", None)
            self.fields.pop("spacing_m", None)
        elif self.fields.get("sites") is None and self.fields.get("spacing_m") is None:
            self.fields["spacing_m"] = spacing_m
            self.remarks.append(
                f"The sites are an endless grid, {spacing_m} m apart. Give a file of "
                "sites, or another --spacing."
            )

    def _refusal(self, location: Location, reason: str) -> str:
        """One line that names where the faulty value came from."""
        is_flagged = any(location[: len(place)] == place for place in self._flagged)
        if not is_flagged and (not location or location[0] in self._from_file):
            is_plain = not location or (
                str(location[-1]) in reason and all(isinstance(part, str) for part in location)
            )
            place = "" if is_plain else f", at /{'/'.join(map(str, location))}"
            return f"--scenario {self._scenario_path}{place}: {reason}"
        reason = with_study_flags(re.sub(r" or null|, null,", "", reason))
        subject = str(self._file) if location[:1] == ("sites",) else flag_at(location)
        if location[:1] == ("scenario",):
            subject = f"--scenario {self._scenario_path}"
        return reason if not subject or reason.startswith(subject) else f"{subject}: {reason}"

    def order(self, sites: Sequence[Site] | None) -> Order:
        """The work, with the sites of the file if there is one. No cost is too high."""
        fields = self.fields | ({"sites": sites} if sites else {})
        try:
            if self.is_upgrade:
                return UpgradesWork.order(UpgradesRequest.model_validate(fields), math.inf)
            return NetworkWork.order(NetworkRequest.model_validate(fields), math.inf)
        except ValidationError as invalid:
            error = invalid.errors()[0]
            raise StartupError(printable(self._refusal(error["loc"], explain(error)))) from None
