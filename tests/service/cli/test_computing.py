"""Any work on a pool of processes."""

import multiprocessing
import tempfile

import pytest

from fdcell_service.cli.computing import runs_on_cores
from fdcell_service.launch import StartupError
from tests.worker.toy_work import Relay


class Hopeful(Relay):
    """It expects more chunks than a run turns out to need."""

    def needs(self, run, number, expected_size):
        return super().needs(run, number - 2, expected_size)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The directory of temporary files, which must end as empty as it began."""
    (directory := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(directory))
    yield
    assert not list(directory.iterdir())
    assert not multiprocessing.active_children()


@pytest.mark.usefixtures("scratch")
@pytest.mark.parametrize("kind", [Relay, Hopeful])
def test_runs_wait_for_those_they_build_on_and_merge_in_order(kind):
    request, shares, processes = b"abc de 0fg hi 1jk 0lm 4no unused", [], []

    def advance_to(share):
        shares.append(share)
        processes.append(len(multiprocessing.active_children()))

    runs = runs_on_cores(kind(request), request, 2, advance_to)
    assert runs == b"ABC DE CFG HI EJK CLM KNO".split()
    assert (shares, shares[-1], max(processes)) == (sorted(shares), 1, 2)


@pytest.mark.usefixtures("scratch")
def test_a_process_that_dies_is_reported(tmp_path):
    request = f"a!b {tmp_path}/died".encode()
    with pytest.raises(StartupError, match="try fewer --workers"):
        runs_on_cores(Relay(request), request, 2, lambda _: None)
