"""A real worker whose chunks misbehave at certain thresholds, and which knows toy kinds of job."""

import os
import signal
import time

from fdcell.links.metrics.grid_points import GridPoints
from fdcell.links.simulation.work import SimulationWork
from fdcell.site_lists.chunks import SiteChunks
from fdcell_service.cli.commands import main
from fdcell_worker.kinds import KINDS
from fdcell_worker.scheduling import LEASE_S
from tests.worker.toy_work import Relay, Spelling

CRASHES, RAISES, DAWDLES = 1.01, 1.02, 1.03


def sabotage(owner, scenario_of):
    compute = owner.compute

    def misbehave(self, *chunk):
        threshold_db = scenario_of(self).threshold_db
        if threshold_db == CRASHES:
            os.kill(os.getpid(), signal.SIGKILL)
        if threshold_db == RAISES:
            raise ArithmeticError("no good")
        if threshold_db == DAWDLES:
            time.sleep(LEASE_S + 4)
        return compute(self, *chunk)

    owner.compute = misbehave


if __name__ == "__main__":
    sabotage(SimulationWork, lambda work: work._plan.request.scenario)
    sabotage(GridPoints, lambda points: points._grid.scenario)
    sabotage(SiteChunks, lambda chunks: chunks.listed.scenario)
    KINDS.update({Spelling.kind: Spelling, Relay.kind: Relay})
    main()
