"""What runs in the API's helper processes. It imports no web framework, so they start quickly."""

import multiprocessing
import os
import signal
import threading
from typing import NamedTuple

from fdcell.results.answers import Question


class CostRange(NamedTuple):
    """The cost of work whose input says little about it."""

    least_s: float
    most_s: float


def start_helper(niceness: int) -> None:
    """Give way to the API, leave Ctrl-C to it, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)

    def exit_with_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


def answer_json(question: Question) -> str:
    """The work of one request. Serialising is part of it, since a sweep's can be long."""
    return question.answer().model_dump_json()
