"""What each release stored and answered. None of these files may ever be regenerated.

`data/data-dir-<release>.tar.gz` holds a data directory as that release left it when it was killed,
and `jobs.json`: each job's request, and what the release said of it.
`data/answers-<release>.json.gz` holds its example requests and its answers.
"""

import gzip
import json
import tarfile
from typing import NamedTuple

import pytest

from tests.harness import Client, Service
from tests.references import DATA
from tests.worker.answers import assert_holds

RELEASES = ("0.1.0", "0.2.0")
ANSWERS = {
    release: json.loads(gzip.decompress((DATA / f"answers-{release}.json.gz").read_bytes()))
    for release in RELEASES
}
CORRECTED = {"solve/attenuation": ["/best/value"]}
"""Both releases let rounding pick this point on a plateau. `test_solve.py` checks the right one."""


class Upgraded(NamedTuple):
    client: Client
    jobs: dict

    def having(self, *statuses):
        found = [job for job in self.jobs.values() if job["job"]["status"] in statuses]
        assert found
        return found


@pytest.fixture(scope="module", params=RELEASES)
def upgraded(request, tmp_path_factory):
    directory = tmp_path_factory.mktemp("upgraded")
    with tarfile.open(DATA / f"data-dir-{request.param}.tar.gz") as archive:
        archive.extractall(directory, filter="data")
    with Service(directory, "--workers", 1) as service:
        yield Upgraded(service.client, json.loads((directory / "jobs.json").read_text()))


def test_its_jobs_are_listed_and_keep_their_keys(upgraded):
    client, jobs = upgraded
    listed = [(job["id"], job["kind"]) for job in client.get("/v1/jobs").json()["jobs"]]
    assert listed == [
        (job["id"], job["job"].get("kind", "simulation")) for job in reversed(jobs.values())
    ]
    for key, job in jobs.items():
        route = job.get("route", "simulations")
        again = client.post(f"/v1/{route}", json=job["request"], headers={"Idempotency-Key": key})
        assert (again.json()["id"], again.json()["seed"]) == (job["id"], job["job"]["seed"])


def test_its_ended_jobs_are_as_they_were(upgraded):
    for job in upgraded.having("succeeded", "cancelled"):
        assert_holds(upgraded.client.job(job["id"]), job["job"], tolerance=0)
    for job in upgraded.having("succeeded"):
        files = job.get("files") or {"json": job["result"], "csv": job["csv"]}
        for name, recorded in files.items():
            served = upgraded.client.get(f"/v1/jobs/{job['id']}/result?format={name}")
            assert served.text == recorded


@pytest.mark.parametrize("status", ["running", "queued"])
def test_its_unfinished_jobs_finish(upgraded, status):
    for job in upgraded.having(status):
        result = upgraded.client.result(job["id"]).json()
        if "sites" in job["request"]:  # only the first rows of a long list are recorded
            assert len(result["rows"]) == len(job["request"]["sites"])
            del result["rows"][len(job["undisturbed"]["rows"]) :]
        assert_holds(result, job["undisturbed"])


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in RELEASES for name in ANSWERS[release]]
)
def test_its_example_requests_get_its_answers(client, release, name):
    recorded = ANSWERS[release][name]
    answer = client.ask(name.partition("/")[0], **recorded["request"])
    if "links" in answer:
        answer = client.result(answer["id"]).json()
    assert_holds(answer, recorded["answer"], exempt=CORRECTED.get(name, ()))
