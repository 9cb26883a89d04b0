"""A progress bar on standard error, for work that is done in this process."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

_Step = TypeVar("_Step")
_Done = TypeVar("_Done")


@contextmanager
def progress_bar(label: str, *, shown: bool) -> Iterator[Callable[[float], object]]:
    """Gives a function to call with the share that is done. The bar never moves back."""
    if not shown:
        yield lambda _: None
        return
    # Its plain bar also works in a notebook, where rich's needs widgets.
    from tqdm import tqdm  # noqa: PLC0415 (slow to import)

    layout = "{desc} {percentage:3.0f}%|{bar:30}| {elapsed} spent, {remaining} left"
    with tqdm(desc=label, total=1000, bar_format=layout, miniters=0, smoothing=0) as bar:
        yield lambda share: bar.update(max(int(share * bar.total) - bar.n, 0))


def each_with_progress(
    compute: Callable[[_Step], _Done], steps: Sequence[_Step], label: str, *, shown: bool
) -> list[_Done]:
    """What `compute` gives for each of some steps of about equal cost."""
    done = []
    with progress_bar(label, shown=shown) as advance_to:
        for step in steps:
            done.append(compute(step))
            advance_to(len(done) / len(steps))
    return done
