"""Full-duplex MIMO small-cell networks: exact success probabilities, planning and simulation.

The model is from I. Atzeni and M. Kountouris, "Full-Duplex MIMO Small-Cell Networks with
Interference Cancellation". The names in `__all__` are the public interface; submodules are
internal. Invalid input raises `pydantic.ValidationError`, which is a `ValueError`.
"""

from fdcell.inputs.axes import Axis
from fdcell.inputs.scenario import Scenario
from fdcell.inputs.site import Site
from fdcell.links.paper.bounds import Bounds, bounds
from fdcell.links.questions.path_loss import PathLoss, path_loss
from fdcell.links.questions.receivers import Receivers, receivers
from fdcell.links.questions.self_interference import SelfInterference, self_interference
from fdcell.links.questions.solve import Solution, solve
from fdcell.links.questions.success import SuccessProbability, success_probability
from fdcell.links.questions.sweep import Sweep, sweep
from fdcell.links.questions.throughput import Throughput, throughput
from fdcell.links.questions.verdict import Verdict, verdict
from fdcell.links.simulation.in_process import simulate
from fdcell.links.simulation.results import Simulation
from fdcell.networks.answers.results import Network
from fdcell.networks.in_process import network
from fdcell.networks.upgrades.in_process import upgrades
from fdcell.networks.upgrades.results import Upgrades
from fdcell.site_files.reading import read_sites
from fdcell.site_files.results import SiteImport
from fdcell.site_lists.request import sites
from fdcell.site_lists.results import Sites

__version__ = "0.3.0"

__all__ = [
    "Axis",
    "Bounds",
    "Network",
    "PathLoss",
    "Receivers",
    "Scenario",
    "SelfInterference",
    "Simulation",
    "Site",
    "SiteImport",
    "Sites",
    "Solution",
    "SuccessProbability",
    "Sweep",
    "Throughput",
    "Upgrades",
    "Verdict",
    "bounds",
    "network",
    "path_loss",
    "read_sites",
    "receivers",
    "self_interference",
    "simulate",
    "sites",
    "solve",
    "success_probability",
    "sweep",
    "throughput",
    "upgrades",
    "verdict",
]
