"""A change to one job, before it is stored."""

from collections.abc import Callable
from dataclasses import dataclass, field

from fdcell_worker import checksums
from fdcell_worker.checksums import DamagedJobError
from fdcell_worker.records import ChunkId, JobRecord, JobStatus


@dataclass
class JobEdit:
    """A job inside a transaction. Nothing is stored until the transaction commits."""

    record: JobRecord
    now_s: float
    _read: Callable[[str], bytes]
    fields: dict[str, bytes | None] = field(default_factory=dict)
    """Changes to the job's other fields; None removes one."""
    new_trials: int = 0
    to_send: list[ChunkId] = field(default_factory=list)
    """Chunks to put on the queue once the edit is stored."""
    damage: DamagedJobError | None = None

    def read(self, name: str) -> bytes:
        """One of the job's other fields, as this edit leaves it."""
        if name not in self.fields:
            return self._read(name)
        return checksums.checked(name, self.fields[name], None)

    def fail(self, damage: DamagedJobError) -> None:
        """Fail a damaged job, even one that has ended. It then shows no estimates."""
        record, self.damage = self.record, damage
        self.fields = {f"estimates:{run}": None for run in range(record.started_runs)}
        record.status, record.error, record.runs = JobStatus.FAILED, str(damage), {}
        record.finished_s, record.started_runs = record.finished_s or self.now_s, 0

    def changes(self) -> dict[str, bytes | None]:
        """Every field to write or remove, the record and the checksums included."""
        sums = {
            checksums.PREFIX + name: None if value is None else checksums.checksum(name, value)
            for name, value in self.fields.items()
        }
        return {"record": self.record.dump(), **self.fields, **sums}
