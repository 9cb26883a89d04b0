"""The flags for reading a file of sites, which several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer


def _option(name: str, help_text: str, metavar: str = "NAME", kind: Any = str) -> inspect.Parameter:
    flag = f"--{name.replace('_', '-')}"
    option = typer.Option(flag, help=help_text, metavar=metavar, rich_help_panel="Reading the file")
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


_OPTIONS = [
    _option("latitude_column", "Degrees north."),
    _option("longitude_column", "Degrees east."),
    _option("x_column", "Eastings, or x on a plan."),
    _option("y_column", "Northings, or y on a plan."),
    _option("id_column", "What identifies each site."),
    _option("name_column", "The name that goes beside the id."),
    _option("height_column", "Antenna heights: metres, unless the name says feet."),
    _option("azimuth_column", "Azimuths in degrees. Merged rows give a site's sectors."),
    _option("power_column", "Transmit powers: dBm, unless the name says watts."),
    _option("sheet", "The sheet, file in an archive, layer or JSON list."),
    _option("encoding", "The text's encoding, such as cp1250."),
    _option("crs", "Such as EPSG:2154, or local for metres on a floor plan.", "CRS"),
    _option("where", "Keep only such rows, ignoring case. Repeatable.", "COLUMN=VALUE", list[str]),
    _option("bbox", "Keep only sites within these bounds.", "W,S,E,N"),
]


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags. Those that were given reach it as the mapping `reading`."""

    @wraps(command)
    def collect(**arguments: Any) -> None:
        values = {option.name: arguments.pop(option.name) for option in _OPTIONS}
        command(reading={n: value for n, value in values.items() if value is not None}, **arguments)

    own = inspect.signature(command).parameters
    parameters = [*(each for name, each in own.items() if name != "reading"), *_OPTIONS]
    vars(collect)["__signature__"] = inspect.Signature(parameters)
    collect.__annotations__ = {each.name: each.annotation for each in parameters}
    return collect
