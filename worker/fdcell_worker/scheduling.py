"""How a job moves from queued to its end. Each function is one atomic edit of the job.

Every step is idempotent: a chunk that arrives twice, late or for a job that has ended changes
nothing. A job keeps only its share of chunks on the queue, and each finished chunk sends the next
to the back, so jobs take turns. Nothing here is slow, because an edit is repeated whenever the job
changes under it: even making the result is a chunk, computed outside any edit.
"""

import itertools
from collections.abc import Mapping, Sequence

from fdcell.work import Work
from fdcell_worker.edits import JobEdit
from fdcell_worker.records import ChunkId, ChunkState, JobRecord, JobStatus, RunState, result_field

MAX_TRIES = 5
LEASE_S = 6.0
"""A running chunk is sent again after this long with no sign of life."""
DELIVERY_S = 3.0
"""A sent chunk is sent again if, after this long, it is neither on the queue nor running."""

_MAX_CHUNKS_AHEAD = 256


def finished_run_field(run: int) -> str:
    """The field of a job that holds a finished run."""
    return f"points:{run}"


def begin(record: JobRecord, now_s: float) -> ChunkId:
    """Put a job at its start, with its first chunk issued."""
    record.progress, record.started_runs = 0.0, 1
    record.runs = {0: RunState(chunks={0: ChunkState(since_s=now_s)})}
    return ChunkId(record.id, 0, 0)


def _drop_run(edit: JobEdit, run: int) -> None:
    edit.fields[f"tally:{run}"] = None
    for number in edit.record.runs.pop(run).chunks:
        edit.fields[f"chunk:{run}:{number}"] = None


def _drop_work(edit: JobEdit) -> None:
    for run in list(edit.record.runs):
        _drop_run(edit, run)
    edit.fields |= {finished_run_field(run): None for run in range(edit.record.started_runs)}


def _drop_result(edit: JobEdit) -> None:
    edit.fields |= {result_field(piece): None for piece in range(edit.record.result_pieces)}
    edit.record.result_pieces = 0


def end(edit: JobEdit, status: JobStatus, error: str | None = None) -> None:
    """End the job, unless it has ended already. It keeps its estimates, but not its request."""
    record = edit.record
    if not record.status.is_final:
        _drop_work(edit)
        if status != JobStatus.SUCCEEDED:
            _drop_result(edit)
        record.status, record.error, record.finished_s = status, error, edit.now_s


def claim(edit: JobEdit, chunk: ChunkId, kinds: Mapping[str, type[Work]]) -> JobRecord | None:
    """Take a chunk, and return its job; None if the chunk is not this worker's to do.

    Chunks of different versions are never mixed: a newer worker starts the job again, and an
    older one leaves it alone, as it does a kind that it does not know.
    """
    record = edit.record
    state, kind = record.chunks().get(chunk), kinds.get(record.kind)
    if not state or not kind or state.phase != "sent" or record.engine_version > kind.version:
        return None
    if record.engine_version < kind.version:
        _drop_work(edit)
        _drop_result(edit)
        edit.fields |= {f"estimates:{run}": None for run in range(record.started_runs)}
        record.engine_version = kind.version
        edit.to_send.append(begin(record, edit.now_s))
        return None
    state.phase, state.since_s, state.tries = "running", edit.now_s, state.tries + 1
    record.status, record.started_s = JobStatus.RUNNING, record.started_s or edit.now_s
    return record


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
    """The chunks whose worker has died, or whose message is lost.

    A time in the future counts too, so that a clock that is set back holds up no job.
    """
    return [
        chunk
        for chunk, state in record.chunks().items()
        if (
            abs(now_s - state.since_s) > LEASE_S
            if state.phase == "running"
            else abs(now_s - state.since_s) > DELIVERY_S and chunk.task_id not in queued_task_ids
        )
    ]


def result_chunk(job_id: str, work: Work) -> ChunkId:
    """The last chunk of a job, which makes its result."""
    return ChunkId(job_id, work.run_count, 0)


def complete(
    edit: JobEdit, chunk: ChunkId, work: Work, computed: bytes, share: int
) -> JobRecord | None:
    """Take in a computed chunk, and keep `share` of the job's chunks under way.

    If only `result_chunk` is left, it is claimed for the caller, and the job is returned.
    """
    record = edit.record
    state = record.chunks().get(chunk)
    if state is None or record.engine_version != work.version:
        return None
    state.phase = "computed"
    edit.fields[f"chunk:{chunk.run}:{chunk.number}"] = computed
    _merge(edit, work, chunk.run)
    issue(edit, work, share)
    if not record.runs:
        claimed = ChunkState(phase="running", since_s=edit.now_s, tries=1)
        record.runs[work.run_count] = RunState(chunks={0: claimed})
        return record
    done = record.started_runs - sum(1 - run.share_done for run in record.runs.values())
    record.progress = max(record.progress, done / work.run_count)
    return None


def _merge(edit: JobEdit, work: Work, run: int) -> None:
    """Merge computed chunks, strictly in order, until the run is finished."""
    state = edit.record.runs[run]
    while (head := state.chunks.get(state.merged_chunks)) and head.phase == "computed":
        name = f"chunk:{run}:{state.merged_chunks}"
        so_far = edit.read(f"tally:{run}") if state.merged_chunks else None
        merged = work.merge(run, so_far, edit.read(name))
        del state.chunks[state.merged_chunks]
        state.merged_chunks += 1
        state.expected_size = merged.expected_size
        state.share_done = merged.size / merged.expected_size
        edit.new_trials += merged.new_trials
        edit.fields |= {
            name: None,
            f"tally:{run}": merged.content,
            f"estimates:{run}": merged.estimates,
        }
        if merged.size == merged.expected_size:
            edit.fields[finished_run_field(run)] = merged.content
            _drop_run(edit, run)
            return


def issue(edit: JobEdit, work: Work, share: int) -> None:
    """Issue chunks that are expected to be needed, earliest run first, up to `share` under way.

    Runs start in order, so one that waits for the run that it builds on holds up all later ones.
    """
    record = edit.record
    is_making_result = work.run_count in record.runs
    if record.status.is_final or is_making_result or record.engine_version != work.version:
        return
    under_way = len(record.chunks())
    for run in itertools.chain(list(record.runs), range(record.started_runs, work.run_count)):
        if run == record.started_runs:
            if under_way >= share or work.builds_on(run) in record.runs:
                return
            record.runs[run] = RunState()
            record.started_runs += 1
        state = record.runs[run]
        while under_way < share and len(state.chunks) < _MAX_CHUNKS_AHEAD:
            number = state.merged_chunks + len(state.chunks)
            if not work.needs(run, number, state.expected_size):
                break
            state.chunks[number] = ChunkState(since_s=edit.now_s)
            edit.to_send.append(ChunkId(record.id, run, number))
            under_way += 1


def keep_result(edit: JobEdit, claimed: JobRecord, pieces: Sequence[bytes], piece: int) -> bool:
    """Store one piece of the result; the last ends the job. Returns whether to go on.

    `claimed` is the job as it was when the caller took its last chunk. Only the latest worker to
    take that may store, so that pieces of two results are never mixed.
    """
    record = edit.record

    def claim_of(job: JobRecord) -> object:
        return job.engine_version, {chunk: state.tries for chunk, state in job.chunks().items()}

    if claim_of(record) != claim_of(claimed):
        return False
    if piece == 0:
        _drop_result(edit)
    edit.fields[result_field(piece)] = pieces[piece]
    record.result_pieces = piece + 1
    if record.result_pieces == len(pieces):
        record.progress = 1.0
        end(edit, JobStatus.SUCCEEDED)
    return True
