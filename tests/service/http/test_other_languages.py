"""Bodies as Octave and R write them mean what the plain ones do.

Each recorded body is a plain one, read and written again by Octave 7.3 or by jsonlite:

    octave      jsonencode(jsondecode(plain))
    r           toJSON(fromJSON(plain))
    r_lists     toJSON(fromJSON(plain, simplifyVector = FALSE), digits = NA)
    r_unboxed   toJSON(fromJSON(plain), auto_unbox = TRUE, digits = NA)
"""

import gzip
import hashlib
import json

import pytest

from fdcell.links.paper.bounds import BoundsRequest
from fdcell.links.questions.path_loss import PathLossRequest
from fdcell.links.questions.receivers import ReceiversRequest
from fdcell.links.questions.self_interference import SelfInterferenceRequest
from fdcell.links.questions.solve import SolveRequest
from fdcell.links.questions.success import SuccessProbabilityRequest
from fdcell.links.questions.sweep import SweepRequest
from fdcell.links.questions.throughput import ThroughputRequest
from fdcell.links.questions.verdict import VerdictRequest
from fdcell.links.simulation.request import SimulationRequest
from fdcell.site_lists.request import SitesRequest
from fdcell.work import fingerprint
from tests.generated import ROOT
from tests.service.problems import problem

BODIES = json.loads(gzip.decompress((ROOT / "tests/data/other-languages.json.gz").read_bytes()))
WRITERS = "octave", "r", "r_lists", "r_unboxed"
JSON = {"Content-Type": "application/json"}
REQUESTS = {
    "bounds": BoundsRequest,
    "path-loss": PathLossRequest,
    "receivers": ReceiversRequest,
    "self-interference": SelfInterferenceRequest,
    "simulations": SimulationRequest,
    "sites": SitesRequest,
    "solve": SolveRequest,
    "success-probability": SuccessProbabilityRequest,
    "sweeps": SweepRequest,
    "throughput": ThroughputRequest,
    "verdict": VerdictRequest,
}


def meaning(name, body):
    request = REQUESTS[name.partition("/")[0]].model_validate(body)
    axes = getattr(request, "axes", None) or []
    return request.model_dump(exclude={"axes"}), [axis.columns for axis in axes]


@pytest.mark.parametrize("writer", WRITERS)
def test_every_recorded_body_is_the_plain_request(writer):
    for name, texts in BODIES.items():
        written, plain = (meaning(name, json.loads(texts[key])) for key in (writer, "plain"))
        if (writer, name) == ("r", "sites/town"):  # by default jsonlite keeps 4 decimals
            plain[0]["sites"] = [pytest.approx(site, abs=5.01e-5) for site in plain[0]["sites"]]
        assert written == plain, name


@pytest.mark.parametrize(
    "name",
    [
        "verdict/an-answer's-scenario",
        "path-loss/one-distance",
        "sweeps/one-of-each",
        "sweeps/null-values",
        "sites/one",
        "sites/gaps",
    ],
)
def test_routes_give_the_plain_answer(client, name):
    route = f"/v1/{name.partition('/')[0]}"
    answers = [client.post(route, content=text, headers=JSON) for text in BODIES[name].values()]
    assert [answer.status_code for answer in answers] == [200] * len(answers)
    assert len({answer.text for answer in answers}) == 1


@pytest.mark.parametrize(
    ("route", "name"),
    [
        ("simulations", "simulations/every-null"),
        ("sweeps/jobs", "sweeps/one-of-each"),
        ("sites/jobs", "sites/gaps"),
    ],
)
def test_one_idempotency_key_gives_one_job(client, route, name):
    headers = {**JSON, "Idempotency-Key": name}
    texts = [BODIES[name][writer] for writer in ("plain", "octave", "r")]
    jobs = [client.post(f"/v1/{route}", content=text, headers=headers) for text in texts]
    assert [job.status_code for job in jobs] == [202] * 3
    assert len({job.json()["id"] for job in jobs}) == 1


@pytest.mark.parametrize(
    "text", ['{"axes":[]}', '{"axes":[{"field":["threshold_db"],"values":[1,2.0]}]}']
)
def test_a_body_that_fits_the_spec_is_fingerprinted_as_it_was_sent(text):
    request = SimulationRequest.model_validate_json(text)
    assert fingerprint(request) == hashlib.sha256(text.encode()).hexdigest()


AXIS = {"field": "threshold_db", "values": [1, 2]}


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ({"scenario": []}, {}),
        ({"scenario": [{"threshold_db": [[3]]}]}, {"scenario": {"threshold_db": 3}}),
        ({"scenario": {"noise_dbm": ["NA"], "shadowing_db": [None]}, "seed": "NA"}, {}),
        ({"sinr_percentiles": [None], "axes": {}}, {}),
        ({"axes": {**AXIS, "values": [[1], [2]]}}, {"axes": [AXIS]}),
        ({"axes": [[{**AXIS, "values": [[1, 2]]}]]}, {"axes": [AXIS]}),
        ({"axes": [{**AXIS, "start": [], "count": [], "scale": []}]}, {"axes": [AXIS]}),
    ],
)
def test_forms_that_are_built_rather_than_read(written, plain):
    assert SimulationRequest(**written) == SimulationRequest(**plain)


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        ({"scenario": {"threshold_db": []}}, "/scenario/threshold_db", "got a list of 0"),
        ({"scenario": {"threshold_db": {}}}, "/scenario/threshold_db", "got an object"),
        ({"scenario": {"threshold_db": ["NA"]}}, "/scenario/threshold_db", 'got "NA"'),
        ({"scenario": {"threshold_db": [1, 2]}}, "/scenario/threshold_db", "got a list of 2"),
        ({"scenario": {"threshold_db": [True]}}, "/scenario/threshold_db", "got true"),
        ({"scenario": {"threshold_db": [99]}}, "/scenario/threshold_db", "at most 60"),
        ({"scenario": [{}, {}]}, "/scenario", "JSON object"),
        ({"axes": {**AXIS, "values": [[1, 2], [3, 4]]}}, "/axes/0/values/0", "a list of 2"),
        (
            {"axes": {"field": ["bs_rx_antennas", "bs_tx_antennas"], "values": [[2, 4]]}},
            "/axes/0/values",
            "move together",
        ),
    ],
)
def test_forms_without_one_meaning_are_refused(client, body, pointer, words):
    (error,) = problem(client.post("/v1/simulations", json=body), 422)["errors"]
    assert error["pointer"] == pointer
    assert words in error["detail"]
