"""How a job moves from queued to its end. Each function is one atomic edit of the job.

Every step is idempotent: a chunk that arrives twice, late or for a job that has ended changes
nothing. A job keeps only its share of chunks on the queue, and each finished chunk sends the next
to the back, so jobs take turns.
"""

import itertools
from functools import lru_cache

from pydantic import TypeAdapter

from fdcell.simulation.plan import ENGINE_VERSION, Plan
from fdcell.simulation.request import SimulationRequest
from fdcell.simulation.results import SimulatedPoint
from fdcell.simulation.tally import Tally
from fdcell_worker.records import ChunkId, ChunkState, JobRecord, JobStatus, PointSoFar, RunState
from fdcell_worker.store import POINTS_SO_FAR, JobEdit

MAX_TRIES = 5
LEASE_S = 6.0
"""A running chunk is sent again after this long with no sign of life."""
DELIVERY_S = 3.0
"""A sent chunk is sent again if, after this long, it is neither on the queue nor running."""

_MAX_CHUNKS_AHEAD = 256
_POINTS = TypeAdapter(list[SimulatedPoint])


@lru_cache(maxsize=16)
def load_plan(request_json: str) -> Plan:
    """The plan of a stored request."""
    return Plan(SimulationRequest.model_validate_json(request_json))


def begin(record: JobRecord, now_s: float) -> ChunkId:
    """Put a job at its start, with its first chunk issued."""
    record.engine_version, record.progress, record.started_runs = ENGINE_VERSION, 0.0, 1
    record.runs = {0: RunState(chunks={0: ChunkState(since_s=now_s)})}
    return ChunkId(record.id, 0, 0)


def _drop_run(edit: JobEdit, run: int) -> None:
    edit.fields[f"tally:{run}"] = None
    for number in edit.record.runs.pop(run).chunks:
        edit.fields[f"chunk:{run}:{number}"] = None


def _drop_work(edit: JobEdit) -> None:
    for run in list(edit.record.runs):
        _drop_run(edit, run)
    edit.fields |= {f"points:{run}": None for run in range(edit.record.started_runs)}


def end(edit: JobEdit, status: JobStatus, error: str | None = None) -> None:
    """End the job, unless it has ended already. Its estimates so far are kept."""
    record = edit.record
    if not record.status.is_final:
        _drop_work(edit)
        record.status, record.error, record.finished_s = status, error, edit.now_s


def claim(edit: JobEdit, chunk: ChunkId) -> str | None:
    """Take a chunk, and return the job's request; None if the chunk is not this worker's to do.

    Chunks of different engine versions are never mixed: a newer worker starts the job again, and
    an older one leaves it alone.
    """
    record = edit.record
    state = record.chunks().get(chunk)
    if state is None or state.phase != "sent" or record.engine_version > ENGINE_VERSION:
        return None
    if record.engine_version < ENGINE_VERSION:
        _drop_work(edit)
        edit.fields |= {f"estimates:{run}": None for run in range(record.started_runs)}
        edit.to_send.append(begin(record, edit.now_s))
        return None
    state.phase, state.since_s, state.tries = "running", edit.now_s, state.tries + 1
    record.status, record.started_s = JobStatus.RUNNING, record.started_s or edit.now_s
    return edit.read("request")


def renew(edit: JobEdit, chunk: ChunkId) -> None:
    """Show that the chunk's worker is alive."""
    state = edit.record.chunks().get(chunk)
    if state is not None and state.phase == "running":
        state.since_s = edit.now_s


def retry(edit: JobEdit, chunk: ChunkId, reason: str) -> None:
    """Send a chunk again, or fail the job if the chunk has had all its tries."""
    state = edit.record.chunks().get(chunk)
    if state is None:
        return
    if state.tries >= MAX_TRIES:
        error = f"Chunk {chunk.number} of run {chunk.run} failed {state.tries} times: {reason}"
        end(edit, JobStatus.FAILED, error)
    else:
        state.phase, state.since_s = "sent", edit.now_s
        edit.to_send.append(chunk)


def overdue(record: JobRecord, now_s: float, queued_task_ids: set[str]) -> list[ChunkId]:
    """The chunks whose worker has died, or whose message is lost."""
    return [
        chunk
        for chunk, state in record.chunks().items()
        if (
            now_s - state.since_s > LEASE_S
            if state.phase == "running"
            else now_s - state.since_s > DELIVERY_S and chunk.task_id not in queued_task_ids
        )
    ]


def complete(edit: JobEdit, chunk: ChunkId, tally: Tally, share: int) -> None:
    """Take in a computed chunk, then finish the job or keep `share` of its chunks under way."""
    record = edit.record
    state = record.chunks().get(chunk)
    if state is None or record.engine_version != ENGINE_VERSION:
        return
    state.phase = "computed"
    edit.fields[f"chunk:{chunk.run}:{chunk.number}"] = tally.model_dump_json()
    plan = load_plan(edit.read("request"))
    _merge(edit, plan, chunk.run)
    issue(edit, plan, share)

    done = record.started_runs - sum(1 - run.share_done for run in record.runs.values())
    record.progress = max(record.progress, done / plan.run_count)
    if not record.runs:
        points = [_POINTS.validate_json(edit.read(f"points:{r}")) for r in range(plan.run_count)]
        edit.fields["result"] = plan.result(points).model_dump_json()
        end(edit, JobStatus.SUCCEEDED)


def _merge(edit: JobEdit, plan: Plan, index: int) -> None:
    """Add computed chunks to the run's tally, strictly in order, until the run is finished."""
    state, run = edit.record.runs[index], plan.run(index)
    while (head := state.chunks.get(state.merged_chunks)) and head.phase == "computed":
        name = f"chunk:{index}:{state.merged_chunks}"
        tally = Tally.model_validate_json(edit.read(name))
        edit.new_trials += tally.trials
        if state.merged_chunks:
            tally = Tally.model_validate_json(edit.read(f"tally:{index}")).plus(tally)
        del state.chunks[state.merged_chunks]
        state.merged_chunks += 1

        points = run.engine.points(tally)
        so_far = [
            PointSoFar.model_validate({"index": position, **dict(point)})
            for position, point in zip(plan.positions(index), points, strict=True)
        ]
        edit.fields |= {
            name: None,
            f"tally:{index}": tally.model_dump_json(),
            f"estimates:{index}": POINTS_SO_FAR.dump_json(so_far).decode(),
        }
        state.expected_trials = run.expected_trials(points)
        state.share_done = tally.trials / state.expected_trials
        if tally.trials == state.expected_trials:
            edit.fields[f"points:{index}"] = _POINTS.dump_json(points).decode()
            _drop_run(edit, index)
            return


def issue(edit: JobEdit, plan: Plan, share: int) -> None:
    """Issue chunks that are expected to be needed, earliest run first, up to `share` under way."""
    record = edit.record
    if record.status.is_final or record.engine_version != ENGINE_VERSION:
        return
    under_way = len(record.chunks())
    for index in itertools.chain(list(record.runs), range(record.started_runs, plan.run_count)):
        if index == record.started_runs:
            if under_way >= share:
                return
            record.runs[index] = RunState()
            record.started_runs += 1
        state, run = record.runs[index], plan.run(index)
        while under_way < share and len(state.chunks) < _MAX_CHUNKS_AHEAD:
            number = state.merged_chunks + len(state.chunks)
            if run.chunk(number).start >= (state.expected_trials or run.min_trials):
                break
            state.chunks[number] = ChunkState(since_s=edit.now_s)
            edit.to_send.append(ChunkId(record.id, index, number))
            under_way += 1
