"""A real worker whose chunks misbehave for certain seeds."""

import os
import signal
import time

from fdcell.simulation.plan import Run
from fdcell_service.cli import main
from fdcell_worker.scheduling import LEASE_S

CRASHES, RAISES, DAWDLES = 101, 102, 103

if __name__ == "__main__":
    compute = Run.compute

    def misbehave(run, index):
        if run.seed.entropy == CRASHES:
            os.kill(os.getpid(), signal.SIGKILL)
        if run.seed.entropy == RAISES:
            raise ArithmeticError("no good")
        if run.seed.entropy == DAWDLES:
            time.sleep(LEASE_S + 4)
        return compute(run, index)

    Run.compute = misbehave
    main()
