"""The kinds of work that jobs can do. No other module of the worker names one."""

from fdcell.links.questions.sweep import SweepWork
from fdcell.links.simulation.work import SimulationWork
from fdcell.networks.upgrades.work import UpgradesWork
from fdcell.networks.work import NetworkWork
from fdcell.site_lists.request import SitesWork
from fdcell.work import Work

KINDS: dict[str, type[Work]] = {
    SimulationWork.kind: SimulationWork,
    SweepWork.kind: SweepWork,
    SitesWork.kind: SitesWork,
    NetworkWork.kind: NetworkWork,
    UpgradesWork.kind: UpgradesWork,
}
