"""examples/, the committed spec, a generated client, and the paper's claims."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.generated import REFERENCE, REQUESTS, ROOT, SPEC, TOWN, generated_files


def answer(client, name):
    route = name.split("/")[0]
    return client.ask(route, **json.loads((REQUESTS / f"{name}.json").read_text()))


def curves(client, name, x, metric):
    """The metric, with a row for each x and a column for each combination of the other axes."""
    table = pd.DataFrame(answer(client, f"sweeps/{name}")["rows"])
    return table.pivot(
        index=x, columns=list(table.columns[: table.columns.get_loc(x)]), values=metric
    )


def zero_of(difference):
    """Where a curve first changes sign."""
    after = np.flatnonzero(np.diff(np.sign(difference)))[0] + 1
    near = difference.iloc[after - 1 : after + 1].sort_values()
    return np.interp(0, near, near.index)


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


def test_generated_files_are_current():
    on_disk = {
        path: path.read_text(encoding="utf-8")
        for path in [SPEC, REFERENCE, TOWN, *REQUESTS.glob("*/*")]
    }
    assert on_disk == generated_files(), "run scripts/generate"


def test_operation_ids_are_stable_and_every_scenario_field_is_described(client):
    spec = client.get("/openapi.json").json()
    assert [op["operationId"] for path in spec["paths"].values() for op in path.values()] == [
        *("verdict", "success_probability", "bounds", "throughput", "self_interference"),
        *("receivers", "solve", "sweep", "path_loss", "sites"),
        "import_sites",
        *(
            "submit_simulation",
            "submit_sweep",
            "submit_sites",
            "submit_network",
            "submit_upgrades",
            "list_jobs",
            "get_job",
            "delete_job",
        ),
        *("get_job_result", "stream_job_events", "cancel_job", "health", "readiness", "metrics"),
    ]
    assert all(
        f["description"] for f in spec["components"]["schemas"]["Scenario"]["properties"].values()
    )


@pytest.mark.parametrize("name", sorted(f"{p.parent.name}/{p.stem}" for p in REQUESTS.glob("*/*")))
def test_every_request_runs(client, name):
    body = answer(client, name)
    assert "scenario" in (client.result(body["id"]).json() if "links" in body else body)


def test_figure_2_the_gamma_fit_is_close(client):
    law = answer(client, "self-interference/figure-2")
    assert (law["shape"], law["scale"]) == pytest.approx((1 / 1.14, 1.14e-6))
    assert law["gamma"]["distribution"] == pytest.approx(law["exact"]["distribution"], abs=0.02)


def test_figure_3_antennas_help_and_the_bounds_are_close(client):
    exact, lower, upper = (
        curves(client, "figure-3", "density_per_km2", f"end_to_end_{name}")
        for name in ("success_at_least", "lower", "upper")
    )
    assert (exact <= upper).all(axis=None)
    # The lower bound holds at 1 and 2 antennas. At 4 and 8 it overshoots, as its note warns.
    assert list((lower - exact).max() > 0) == [False, False, True, True]
    assert (lower - exact).max(axis=None) < 0.002
    assert (np.diff(exact, axis=1) > 0).all()
    assert (np.diff((exact - lower).max()) < 0).all()  # the lower bound tightens with antennas


def test_figure_4_break_even_is_at_47_43_35_and_29_db(client):
    gain = curves(client, "figure-4", "si_attenuation_db", "min_throughput_gain")
    assert [zero_of(gain[n] - 1) for n in gain] == pytest.approx([47, 43, 35, 29], abs=1)


def test_figure_5_full_duplex_pays_at_ordinary_thresholds(client):
    gain = curves(client, "figure-5", "threshold_db", "min_throughput_gain")
    assert (gain.loc[:10] > 1).all(axis=None)
    assert (gain.loc[30] < 1).all()


def test_figure_6_nulling_wins_below_19_per_km2_and_only_under_strong_self_interference(client):
    success = curves(client, "figure-6", "density_per_km2", "uplink_success")
    assert zero_of(success[50, True] - success[50, False]) == pytest.approx(19, abs=0.5)
    assert (success[80, False] > success[80, True]).all()
    nearest = curves(client, "figure-6-nearest", "density_per_km2", "uplink_success")
    assert all((success[db, False] > nearest[db, 1]).all() for db in (50, 80))


def test_figure_7_crosses_near_corollary_8(client):
    success = curves(client, "figure-7", "density_per_km2", "downlink_success")
    crossing = zero_of(success[10, 10, True] - success[10, 10, False])
    assert crossing == pytest.approx(9.70, abs=0.02)
    scenario = answer(client, "sweeps/figure-7")["scenario"]
    for radius_m in (5, 10):
        sized = scenario | {"uplink_distance_m": radius_m, "downlink_distance_m": radius_m}
        rule = client.ask("receivers", scenario=sized)["corollary_8"]["max_density_per_km2"]
        pair = success[radius_m, radius_m]
        assert zero_of(pair[True] - pair[False]) == pytest.approx(rule, rel=0.03)


def test_the_python_examples(service):
    over_http = python(ROOT / "examples" / "plan_over_http.py", service.url)
    assert "Attenuation needed: 75.2 dB" in over_http
    assert "both hops succeed: 0.7" in over_http
    assert "Simulated: 0.8" in python(ROOT / "examples" / "use_the_library.py")


GENERATED_CLIENT_PROGRAM = """
import sys
from client import Client
from client.api.analysis import sweep
from client.api.jobs import get_job_result, submit_network, submit_simulation
from client.models import Axis, FieldName, MetricName, Scenario, SimulationRequest, SweepRequest
from client.models import NetworkRequest

client = Client(sys.argv[1])
scenario = Scenario(bs_rx_antennas=2, bs_tx_antennas=2)
axis = Axis(field=FieldName.DENSITY_PER_KM2, values=[10, 100])
request = SweepRequest(scenario=scenario, axes=[axis], metrics=[MetricName.UPLINK_SUCCESS])
print(sweep.sync(client=client, body=request).rows[1]["uplink_success"])
request = SimulationRequest(scenario=scenario, seed=1)
job = submit_simulation.sync(client=client, body=request, prefer="wait=60")
print(get_job_result.sync(job.id, client=client).points[0].uplink.estimate)
scenario = Scenario(reference_loss_db=43, bandwidth_mhz=100)
request = NetworkRequest(scenario=scenario, spacing_m=100, schemes=["DU"], half_width=0.2, seed=1)
job = submit_network.sync(client=client, body=request, prefer="wait=60")
print(job.estimates[0].gain.estimate)
print(get_job_result.sync(job.id, client=client).schemes[0].gain.estimate)
"""


def test_a_generated_client_runs_a_sweep_and_jobs(service, tmp_path):
    (tmp_path / "config.yml").write_text("post_hooks: []")
    options = ["--meta=none", "--output-path=client", "--config=config.yml"]
    python("-m", "openapi_python_client", "generate", f"--path={SPEC}", *options, cwd=tmp_path)
    exact, simulated, *tdd_gains = map(
        float, python("-c", GENERATED_CLIENT_PROGRAM, service.url, cwd=tmp_path).split()
    )
    assert exact == pytest.approx(0.6016882174)
    assert simulated == pytest.approx(exact, abs=0.002)
    assert tdd_gains == pytest.approx([1, 1])
