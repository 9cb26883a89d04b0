"""What `fdcell network` prints of its result."""

from collections.abc import Iterable, Sequence

from rich.table import Column, Table
from rich.text import Text

from fdcell.links.metrics.verdict_rule import VERDICT_LABELS
from fdcell.networks.answers.figures import COMPARED_RATES
from fdcell.networks.answers.labels import scheme_labels
from fdcell.networks.answers.results import Network, SchemeResult
from fdcell.networks.answers.wording.phrases import listed
from fdcell.networks.upgrades.results import Upgrades
from fdcell.results.answers import Note
from fdcell.results.display.report import counted
from fdcell.results.estimates import Estimate
from fdcell_service.cli.network_flags import with_study_flags
from fdcell_service.cli.printing import (
    VERDICT_STYLES,
    Printer,
    figures,
    fixed,
    site_label,
    titled_table,
)

_WIDTH = 80
_VERDICTS = dict[str, str](VERDICT_LABELS.items(), baseline="Baseline")
_COMPARISON_TITLE = "Users' rates in Mbit/s, and the gain over static TDD"
_RATE_HEADERS = ("Up\nmean", "Up\nworst 5%", "Down\nmean", "Down\nworst 5%")
"""In the order of `COMPARED_RATES`."""


def _rate(mbps: Estimate) -> str:
    return fixed(mbps.estimate, 1 if mbps.estimate < 99.95 else 0)


def _comparison(title: str, schemes: Sequence[SchemeResult]) -> Table:
    table = titled_table(
        title,
        "Scheme",
        Column("Verdict", no_wrap=True),
        *map(figures, ["Gain", "Edge\ngain", *_RATE_HEADERS]),
    )
    for label, scheme in zip(scheme_labels(schemes), schemes, strict=True):
        table.add_row(
            Text(label),
            Text(_VERDICTS[scheme.verdict], VERDICT_STYLES.get(scheme.verdict, "")),
            *(
                fixed(gain.estimate if gain else None, 2)
                for gain in (scheme.gain, scheme.edge_gain)
            ),
            *(_rate(getattr(scheme, name)) for name in COMPARED_RATES),
        )
    return table


def _steps(result: Upgrades) -> Table:
    sites = {site.id: vars(site) for site in result.network.sites}
    table = titled_table(
        "The sites to upgrade, most useful first",
        "Site",
        *map(figures, ["Sites\nso far", "Score\nso far", "95% interval"]),
    )
    for count, step in enumerate(result.steps, 1):
        ratio = step.score_ratio
        table.add_row(
            Text(site_label(sites[step.site_id])),
            f"{count:,}",
            f"{ratio.estimate - 1:+.1%}",
            f"{ratio.ci_low - 1:+.1%} to {ratio.ci_high - 1:+.1%}",
        )
    return table


def _attenuation_lines(schemes: Sequence[SchemeResult]) -> list[str]:
    needs = [
        f"{scheme.attenuation_needed_db:.0f} dB for {label}"
        for label, scheme in zip(scheme_labels(schemes), schemes, strict=True)
        if scheme.attenuation_needed_db is not None
    ]
    line = "Self-interference costs 5% of the mean uplink rate at an attenuation of"
    return [f"{line} {listed(needs)}."] if needs else []


def _print_study(printer: Printer, study: Network, notes: Iterable[Note]) -> None:
    printer.show(_comparison(_COMPARISON_TITLE, study.schemes), _WIDTH)
    for line in _attenuation_lines(study.schemes):
        printer.say()
        printer.say(line)
    for point in study.points:
        values = listed([f"{name} = {value:g}" for name, value in point.values.items()])
        printer.show(_comparison(f"With {values}", point.schemes), _WIDTH)
    printer.say()
    for note in notes:
        printer.say(f"Note: {with_study_flags(note.message)}")
    printer.say(
        f"Drew {counted(study.users_drawn, 'user')}. To repeat this, give --seed {study.seed}."
    )


def print_network(printer: Printer, result: Network) -> None:
    """The summary, the schemes side by side and at each point of any axes, and the notes."""
    printer.say()
    printer.say(result.summary, "bold")
    _print_study(printer, result, result.notes)


def print_upgrades(printer: Printer, result: Upgrades) -> None:
    """The same, with the chosen sites before the schemes."""
    printer.say()
    printer.say(result.summary, "bold")
    if result.steps:
        printer.show(_steps(result), _WIDTH)
    _print_study(printer, result.network, result.notes)
