"""Progress bars. They show on a terminal only, and are gone when they end."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share that is done. Until it is called, the bar pulses."""
    hidden = not sys.stderr.isatty()
    with Progress(console=Console(stderr=True), transient=True, disable=hidden) as bar:
        task, furthest = bar.add_task(label, total=None), 0.0

        def advance_to(share: float) -> None:
            nonlocal furthest
            furthest = max(furthest, share)  # a study may find that it needs more than it expected
            bar.update(task, total=1, completed=furthest)

        yield advance_to
