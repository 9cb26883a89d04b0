"""Runs the benchmarks named on the command line, or all of them, and prints Markdown tables."""

import argparse
import os
import platform

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the service does

import numpy as np

from benchmarks import (
    analysis,
    costs,
    coverage,
    jobs,
    load,
    network_coverage,
    networks,
    recovery,
    simulation,
    sites,
    upgrades,
)

BENCHMARKS = {
    module.__name__.rpartition(".")[2]: module.run
    for module in (
        analysis,
        sites,
        costs,
        simulation,
        coverage,
        networks,
        upgrades,
        network_coverage,
        jobs,
        load,
        recovery,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"unknown: {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"NumPy {np.__version__}"
    )
    for name in names:
        print(f"\n## {name}")
        BENCHMARKS[name]()
