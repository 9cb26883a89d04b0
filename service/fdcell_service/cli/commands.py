"""The `fdcell` command. Heavy imports wait until a command needs them."""

# ruff: noqa: PLC0415

import os
import signal
import socket
import sys
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from pydantic import ValidationError

from fdcell_service.cli.reading_options import with_reading_options
from fdcell_service.launch import StartupError
from fdcell_service.launch.embedded_redis import find_server
from fdcell_service.launch.listening import listen, print_urls, serve_api
from fdcell_service.logs import configure_logging
from fdcell_service.settings import Settings

_DEFAULT_HOST, _DEFAULT_PORT = "127.0.0.1", 8000
_REDIS_EXAMPLE = "FDCELL_REDIS_URL=redis://localhost:6379/0"
_SITE_FILE_HELP = (
    "The sites: CSV, xlsx, xls, ods, GeoJSON, JSON, KML, KMZ, GPX, GeoPackage or a zipped "
    "shapefile."
)

Host = Annotated[str, typer.Option(envvar="FDCELL_HOST", help="Address to listen on.")]
Port = Annotated[
    int, typer.Option(envvar="FDCELL_PORT", min=0, max=65535, help="Port; 0 picks a free one.")
]
Workers = Annotated[
    int | None,
    typer.Option(
        envvar="FDCELL_WORKERS", min=1, show_default="one a core", help="Worker processes."
    ),
]
AllowNoKeys = Annotated[
    bool,
    typer.Option("--allow-no-keys", help="Listen beyond loopback even without FDCELL_API_KEYS."),
]
RootPath = Annotated[
    str | None,
    typer.Option(
        envvar="FDCELL_ROOT_PATH", help="The path prefix that a proxy serves this under, if any."
    ),
]
Processes = Annotated[
    int | None, typer.Option(min=1, show_default="one a core", help="Processes at most.")
]
Decimal = Annotated[
    Literal["point", "comma"],
    typer.Option(help="For CSV output: decimal commas come with semicolons between cells."),
]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _settings(root_path: str | None = None) -> Settings:
    if root_path is not None:
        os.environ["FDCELL_ROOT_PATH"] = root_path  # where `serve`'s children find it too
    try:
        settings = Settings()
    except ValidationError as invalid:
        error = invalid.errors()[0]
        reason = error["msg"].removeprefix("Value error, ")
        raise StartupError(
            f"FDCELL_{str(error['loc'][0]).upper()} is not valid: {reason}."
        ) from None
    configure_logging(settings)
    return settings


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"fdcell {version('fdcell')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Does full duplex pay in a dense multi-antenna small-cell network?"""


@app.command()
def serve(
    host: Host = _DEFAULT_HOST,
    port: Port = _DEFAULT_PORT,
    workers: Workers = None,
    data_dir: Annotated[
        Path, typer.Option(envvar="FDCELL_DATA_DIR", help="Where jobs and results are kept.")
    ] = Path("~/.local/share/fdcell"),
    allow_no_keys: AllowNoKeys = False,
    root_path: RootPath = None,
) -> None:
    """Run the API, a worker and an embedded Redis (or the one at FDCELL_REDIS_URL)."""
    settings = _settings(root_path)
    binary = None if settings.redis_url else find_server()
    if os.name != "posix" or not (binary or settings.redis_url):
        typer.echo(
            "fdcell: this platform has no embedded Redis, so only the API starts. Every route but "
            f"jobs works. For those, start a Redis and set {_REDIS_EXAMPLE}; on Windows, "
            "also run `fdcell worker` under WSL.",
            err=True,
        )
        api(host, port, allow_no_keys)
        return
    from fdcell_service.launch.serve import serve_all

    serve_all(
        partial(listen, host, port, settings, allow_no_keys=allow_no_keys),
        port=port,
        workers=workers or _cores(),
        data_dir=data_dir,
        server_binary=binary,
    )


@app.command()
def api(
    host: Host = _DEFAULT_HOST,
    port: Port = _DEFAULT_PORT,
    allow_no_keys: AllowNoKeys = False,
    fd: Annotated[int | None, typer.Option(hidden=True)] = None,
    root_path: RootPath = None,
) -> None:
    """Run the API alone. Jobs need FDCELL_REDIS_URL and a worker."""
    settings = _settings(root_path)
    if fd is None:
        listener = listen(host, port, settings, allow_no_keys=allow_no_keys)
        print_urls(listener)
    else:  # `serve` has opened the port
        listener = socket.socket(fileno=fd)
        listener.set_inheritable(False)
    for number in (signal.SIGINT, signal.SIGTERM):  # uvicorn raises them again once it has stopped
        signal.signal(number, lambda *_: sys.exit(0))
    serve_api(listener, settings)


@app.command()
def worker(
    workers: Workers = None,
    heartbeat_file: Annotated[
        Path | None,
        typer.Option(help="For health checks: touched every few seconds while connected."),
    ] = None,
) -> None:
    """Run a worker alone, on the Redis at FDCELL_REDIS_URL."""
    settings = _settings()
    if settings.redis_url is None:
        raise StartupError(f"a worker needs a Redis. Set {_REDIS_EXAMPLE}, or use `fdcell serve`.")
    from fdcell_worker.process import run_worker

    try:
        if heartbeat_file is not None:
            heartbeat_file.touch()
    except OSError as error:
        raise StartupError(f"cannot write --heartbeat-file: {error}.") from None
    url = settings.redis_url.get_secret_value()
    raise typer.Exit(run_worker(url, workers or _cores(), heartbeat_file))


@app.command()
@with_reading_options
def sites(
    reading: dict[str, Any],
    file: Annotated[Path, typer.Argument(help=_SITE_FILE_HELP)],
    scenario: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            show_default="the paper's",
            help="JSON: a scenario, or a request that holds one.",
        ),
    ] = None,
    preset: Annotated[
        Literal["street", "office", "cell", "paper"] | None,
        typer.Option(
            metavar="NAME",
            help="An example's scenario, in place of --scenario: street, office, cell (a power "
            "law at 3.5 GHz) or paper.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save every site's answer, as .csv, .geojson or .json."),
    ] = None,
    decimal: Decimal = "point",
    worst: Annotated[
        int,
        typer.Option(
            min=0,
            help="How many of the worst sites to print. They go by verdict, then by gain. Gains "
            "within a millionth keep the file's order.",
        ),
    ] = 10,
    workers: Processes = None,
) -> None:
    """Find where full duplex pays among the sites in a file. It needs no server."""
    from fdcell_service.cli.sites import run_sites

    run_sites(
        file,
        reading,
        scenario_path=scenario,
        preset_name=preset,
        output_path=output,
        decimal=decimal,
        worst=worst,
        workers=workers or _cores(),
    )


def _study(help_text: str, metavar: str, default: str | bool = False) -> Any:
    return typer.Option(
        help=help_text, metavar=metavar, show_default=default, rich_help_panel="The study"
    )


def _upgrading(help_text: str, metavar: str, default: str | bool = False) -> Any:
    return typer.Option(
        help=help_text, metavar=metavar, show_default=default, rich_help_panel="Upgrades"
    )


def _metres_or_word(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


@app.command()
@with_reading_options
def network(
    reading: dict[str, Any],
    file: Annotated[
        Path | None, typer.Argument(help=_SITE_FILE_HELP, show_default="a hexagonal grid")
    ] = None,
    scenario: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            show_default="a street",
            help="JSON: a scenario, or a whole request. The file of sites and flags override it.",
        ),
    ] = None,
    preset: Annotated[
        Literal["street", "office"] | None,
        typer.Option(
            metavar="NAME", help="An example's scenario, in place of --scenario: street or office."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save the result as .json, or one table as .csv or .geojson."
        ),
    ] = None,
    table: Annotated[
        Literal["schemes", "sites", "map", "points", "steps"] | None,
        typer.Option(
            metavar="NAME",
            show_default="sites, or an upgrade's steps",
            help="The table to save: schemes, sites, map, points or steps.",
        ),
    ] = None,
    decimal: Decimal = "point",
    workers: Processes = None,
    scheme: Annotated[
        list[str] | None,
        _study(
            "Slots: D down, U up, S special, F dynamic TDD, X subband full duplex, B full duplex. "
            "Repeatable; the first is the baseline.",
            "PATTERN",
            "DDDSU, XXXXU, FFFFU, BBBBB",
        ),
    ] = None,
    downlink_load: Annotated[
        float | None, _study("The chance that a cell has data to send.", "SHARE", "0.5")
    ] = None,
    uplink_load: Annotated[
        float | None, _study("The chance that it has data to receive.", "SHARE", "0.3")
    ] = None,
    indoor_share: Annotated[
        float | None, _study("The share of a street's users in buildings.", "SHARE", "0")
    ] = None,
    range: Annotated[  # noqa: A002 (it names the flag)
        float | None, _study("How far from a site users stand.", "METRES", "150, or 30 indoors")
    ] = None,
    spacing: Annotated[
        float | None,
        _study(
            "With no file, how far apart the grid's sites are.",
            "METRES",
            "152, or 34 for --preset office",
        ),
    ] = None,
    map_spacing: Annotated[
        str | None, _study("The side of a map's pixels, or auto.", "METRES", "no map")
    ] = None,
    half_width: Annotated[
        float | None, _study("How wide a mean's 95% interval may be each way.", "SHARE", "0.01")
    ] = None,
    seed: Annotated[
        int | None, _study("The same seed gives the same result.", "N", "drawn")
    ] = None,
    upgrade: Annotated[
        str | None, _upgrading("Find the sites at which this pattern helps most.", "PATTERN")
    ] = None,
    budget: Annotated[int | None, _upgrading("The most sites to upgrade.", "N")] = None,
    otherwise: Annotated[
        str | None, _upgrading("The pattern at the other sites.", "PATTERN", "DDDSU")
    ] = None,
    uplink_weight: Annotated[
        float | None, _upgrading("How much of the score is the uplink's.", "SHARE", "0.5")
    ] = None,
) -> None:
    """Compare duplex schemes over a network's users, or choose sites to upgrade, with no server."""
    from fdcell_service.cli.network import run_network
    from fdcell_service.cli.network_flags import StudyFlags

    flags = StudyFlags(
        scheme=scheme,
        upgrade=upgrade,
        budget=budget,
        otherwise=otherwise,
        uplink_weight=uplink_weight,
        downlink_load=downlink_load,
        uplink_load=uplink_load,
        indoor_share=indoor_share,
        range=range,
        spacing=spacing,
        map_spacing=_metres_or_word(map_spacing),
        half_width=half_width,
        seed=seed,
    )
    run_network(
        file,
        reading,
        flags,
        scenario_path=scenario,
        preset_name=preset,
        output_path=output,
        table=table,
        decimal=decimal,
        workers=workers or _cores(),
    )


def main() -> None:
    """The entry point."""
    # Our matrices are small and our parallelism is in processes; BLAS threads would only contend.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    # For a Service named fdcell, Kubernetes sets this to its address in every pod.
    if os.environ.get("FDCELL_PORT", "").startswith(("tcp://", "udp://", "sctp://")):
        del os.environ["FDCELL_PORT"]
    try:
        app(prog_name="fdcell")
    except StartupError as error:
        sys.exit(f"fdcell: {error}")
