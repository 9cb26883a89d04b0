"""What the job routes share: the caller's way to its job, and waiting for it."""

import re
import time
from typing import Annotated
from urllib.parse import quote

from fastapi import Depends, Header, Path, Request, Response

from fdcell_service.jobs.gateway import JobGateway
from fdcell_service.jobs.views import Job, job_view
from fdcell_worker.jobs import Jobs
from fdcell_worker.records import JobRecord

MAX_WAIT_S = 120
RECHECK_S = 5.0
"""A waiting client's job is read this often even if no change is announced."""

_WAIT = re.compile(r'(?:^|,)\s*wait\s*=\s*"?([0-9]{1,9}(?:\.[0-9]+)?)', re.IGNORECASE)


def path_prefix(request: Request) -> str:
    """What a proxy puts before this service's paths."""
    return quote(request.scope.get("root_path", "").rstrip("/"))


class OwnJob:
    """The caller's way to one of its jobs."""

    def __init__(self, request: Request, job_id: str) -> None:
        self.gateway: JobGateway = request.app.state.gateway
        self.id, self.prefix = job_id, path_prefix(request)
        self._state = request.state

    def record(self, jobs: Jobs) -> JobRecord:
        """The job as it is stored."""
        record = jobs.store.get(self.id, self._state.owner)
        self._state.job_id = record.id  # for the access log
        return record

    async def view(self) -> Job:
        """The job as it is now."""
        return await self.gateway.call(lambda jobs: job_view(jobs, self.record(jobs), self.prefix))

    async def view_after(self, wait_s: float) -> Job:
        """The job once it has ended, or after `wait_s`."""
        deadline_s = time.monotonic() + wait_s
        with self.gateway.watch(self.id, only_at_end=True) as watcher:
            while True:
                job, left_s = await self.view(), deadline_s - time.monotonic()
                if job.status.is_final or left_s <= 0 or self.gateway.closing:
                    return job
                await watcher.wait(min(left_s, RECHECK_S))


async def _job_in_path(
    request: Request, job_id: Annotated[str, Path(alias="id", description="The job's id.")]
) -> OwnJob:
    return OwnJob(request, job_id)


async def _wait_s(
    request: Request,
    response: Response,
    _first_line: Annotated[
        str | None,
        Header(
            alias="Prefer",
            description=f"`wait=N` holds the answer until the job ends, for up to N seconds "
            f"({MAX_WAIT_S} at most).",
        ),
    ] = None,
) -> float:
    asked = _WAIT.search(",".join(request.headers.getlist("prefer")))
    if not asked:
        return 0.0
    wait_s = min(float(asked[1]), MAX_WAIT_S)
    response.headers["Preference-Applied"] = f"wait={wait_s:g}"
    return wait_s


JobInPath = Annotated[OwnJob, Depends(_job_in_path)]
WaitSeconds = Annotated[float, Depends(_wait_s)]
