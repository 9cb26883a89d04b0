"""The files that are generated from the code. `scripts/generate` writes them."""

import json
from pathlib import Path

from fdcell.inputs.scenario import NUMERIC_RANGES, Scenario
from fdcell.inputs.site import OVERRIDES
from fdcell.links.metrics.definitions import METRICS
from fdcell.results.csv_text import to_csv
from fdcell_service.app import create_app
from fdcell_service.examples.requests import EXAMPLES
from fdcell_service.examples.sites import TOWN_SITES
from fdcell_service.settings import Settings

ROOT = Path(__file__).parent.parent
SPEC = ROOT / "openapi" / "openapi.json"
REFERENCE = ROOT / "docs" / "reference.md"
REQUESTS = ROOT / "examples" / "requests"
TOWN = ROOT / "examples" / "sites.csv"


def _table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _field_row(name, schema):
    allowed = " or ".join(f"`{choice}`" for choice in schema.get("enum", ()))
    if name in NUMERIC_RANGES:
        low, high, _ = NUMERIC_RANGES[name]
        above = "above " if "exclusiveMinimum" in schema else ""
        below = "below " if "exclusiveMaximum" in schema else ""
        allowed = f"{above}{low:,.10g} to {below}{high:,.10g}"
    default = json.dumps(getattr(Scenario(), name)).removesuffix(".0")
    return [f"`{name}`", f"`{default}`", allowed, " ".join(schema["description"].split())]


def _metric_rows():
    by_unit = {}
    for name, metric in METRICS.items():
        by_unit.setdefault(metric.unit, []).append(f"`{name}`")
    return [[unit, ", ".join(names)] for unit, names in by_unit.items()]


def _reference():
    fields = [_field_row(*item) for item in Scenario.model_json_schema()["properties"].items()]
    return (
        "# Reference\n\n`scripts/generate` writes this page from the code.\n\n## Scenario\n\n"
        "A receiver must null fewer directions than it has antennas.\n\n"
        + _table(["Field", "Default", "Range", "Meaning"], fields)
        + "\n## Metrics\n\nSweeps and solving take these. [The model](model.md) and "
        "[the paper](paper.md) define them, and Swagger UI describes each.\n\n"
        + _table(["Unit", "Metrics"], _metric_rows())
    )


def _town():
    columns = ["id", "latitude", "longitude", *OVERRIDES]
    rows = ({name: site.get(name) for name in columns} for site in TOWN_SITES)
    return to_csv(rows).decode().replace("\r\n", "\n")


def generated_files():
    documents = {SPEC: create_app(Settings()).openapi()}
    for route, examples in EXAMPLES.items():
        documents |= {REQUESTS / route / f"{name}.json": e.body for name, e in examples.items()}
    files = {p: json.dumps(d, indent=2, ensure_ascii=False) + "\n" for p, d in documents.items()}
    return files | {REFERENCE: _reference(), TOWN: _town()}


if __name__ == "__main__":
    for stale in REQUESTS.glob("*/*.json"):
        stale.unlink()
    for path, text in generated_files().items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
