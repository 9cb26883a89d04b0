"""One new table entry must be all that a law or a metric takes. Each is added to a copy here."""

import shutil
import subprocess
import sys
from pathlib import Path

import fdcell

NEW_LAW = """
    "test_hall": _OPEN_OFFICE._replace(
        los_lines=lambda ends: [Line(45, 19), Line(20, 36)],
        los_probability=lambda ground_m: np.exp(-np.maximum(ground_m - 10, 0) / 30),
        probability_kinks_m=(10,),
        nlos_sigma_db=6,
    ),"""
NEW_METRIC = """
    "uplink_sinr_p20_db": _percentile("uplink", 20),"""
PROGRAM = """
import fdcell
from pytest import approx

hall = {"propagation": "test_hall", "uplink_distance_m": 20, "si_attenuation_db": 100}
exact = fdcell.verdict(hall)
office = fdcell.verdict(hall | {"propagation": "indoor_open"})
assert abs(exact.uplink_success - office.uplink_success) > 0.02
for engine in ("fast", "channel"):
    (point,) = fdcell.simulate(hall, engine=engine, half_width=0.01, seed=1).points
    for hop in ("uplink", "downlink"):
        found, expected = getattr(point, hop), getattr(exact, hop + "_success")
        assert found.estimate == approx(expected, abs=4 * found.standard_error)

metric, value = "uplink_sinr_p20_db", exact.uplink_sinr_p20_db
axes = [{"field": "threshold_db", "values": [value]}]
(row,) = fdcell.sweep(hall, axes=axes, metrics=[metric, "uplink_success"]).rows
assert (row[metric], row["uplink_success"]) == approx((value, 0.8))
(crossing,) = fdcell.solve(hall, vary="density_per_km2", metric=metric, target=value).crossings
assert crossing.value == approx(100, rel=1e-4)
(site,) = fdcell.sites(hall, [{"x_m": 0, "y_m": 0}]).rows
alone = fdcell.verdict(hall | {"density_per_km2": 0})
assert site.uplink_sinr_p20_db == approx(alone.uplink_sinr_p20_db)
pair = fdcell.sites(hall, [{"x_m": 0, "y_m": 0}, {"x_m": 30, "y_m": 0}])
assert pair.summary.percentiles[metric].p50 < site.uplink_sinr_p20_db - 1
"""


def run_on_a_changed_copy(directory, entries, program):
    package = shutil.copytree(Path(fdcell.__file__).parent, directory / "fdcell")
    for name, opening, entry in entries:
        source = package / name
        assert opening in source.read_text()
        source.write_text(source.read_text().replace(opening, opening + entry))
    subprocess.run([sys.executable, "-c", program], cwd=directory, check=True)


def test_a_new_law_and_a_new_metric_work_everywhere(tmp_path):
    entries = [
        ("propagation/standard.py", "\nSTANDARD_LAWS = {", NEW_LAW),
        ("links/metrics/definitions.py", "\nCELL_METRICS: dict[str, Metric] = {", NEW_METRIC),
    ]
    run_on_a_changed_copy(tmp_path, entries, PROGRAM)
