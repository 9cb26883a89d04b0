"""Kinds of job that fdcell knows nothing of: spelling out words, a letter to a chunk."""

import os
import signal
import time
from pathlib import Path

from fdcell.work import Merged, Work
from fdcell_worker.scheduling import LEASE_S

DIE_ONCE = "die:"
"""Before the path of a file that marks the death."""


class Spelling(Work):
    """Each word is a run. Making the result dies or dawdles, if a word says so."""

    kind, version = "spelling", 1

    def __init__(self, request):
        print("loaded", request.decode(), flush=True)  # noqa: T201
        self.words = request.split()
        self.run_count = len(self.words)

    def needs(self, run, number, _expected_size):
        return number < len(self.words[run])

    def compute(self, run, number):
        time.sleep(0.05 * (number == 0))  # so that chunks end out of order
        return self.words[run][number : number + 1].upper()

    def merge(self, run, so_far, chunk):
        spelled = (so_far or b"") + chunk
        return Merged(spelled, len(spelled), len(self.words[run]))

    def result(self, runs):
        mark = self.words[0].decode().partition(DIE_ONCE)[2]
        if mark and not Path(mark).exists():
            Path(mark).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        if b"dawdle" in self.words:
            time.sleep(LEASE_S + 4)
        return b" ".join(runs)


class Relay(Spelling):
    """A word that starts with a digit builds on that run, whose last letter replaces the digit.

    A `?` waits until the file that the last word names exists. A `!` dies unless it does, and
    makes it.
    """

    kind, version = "relay", 2

    def __init__(self, request):
        *self.words, mark = request.split()
        self.run_count, self.mark, self.taken = len(self.words), Path(mark.decode()), {}

    def builds_on(self, run):
        first = self.words[run][:1]
        return int(first) if first.isdigit() else None

    def take_in(self, run, content):
        self.taken = {run: content}

    def _baton(self, run):
        earlier = self.builds_on(run)
        return b"" if earlier is None else self.taken[earlier][-1:]

    def compute(self, run, number):
        letter, baton = super().compute(run, number), self._baton(run)
        while letter == b"?" and not self.mark.exists():
            time.sleep(0.01)
        if letter == b"!" and not self.mark.exists():
            self.mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return baton if letter.isdigit() else letter

    def merge(self, run, so_far, chunk):
        self._baton(run)
        return super().merge(run, so_far, chunk)
