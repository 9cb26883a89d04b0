"""What the benchmarks share."""

import tempfile
import time
from contextlib import contextmanager

from tests.harness import Service


@contextmanager
def service(workers):
    """`fdcell serve` on a fresh data directory, warmed by one small job."""
    with (
        tempfile.TemporaryDirectory() as directory,
        Service(directory, "--workers", workers) as running,
    ):
        running.client.result(running.client.submit(trials=1000))
        running.client.ask("receivers", scenario={"bs_rx_antennas": 8})
        yield running


def timed_s(action, *arguments, **options):
    started = time.perf_counter()
    action(*arguments, **options)
    return time.perf_counter() - started


def print_table(header, rows):
    """Print each row as soon as it is measured."""
    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
