"""What to simulate."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from fdcell.inputs.axes import MAX_AXES, Axis, Grid
from fdcell.inputs.base import WHOLE_FLOATS, Flag, Number, Whole, reject
from fdcell.inputs.request import ScenarioRequest
from fdcell.inputs.seeds import Seed, drawn_seed
from fdcell.links.simulation.results import Combiner, EngineName

MAX_SIMULATION_POINTS = 1000
DEFAULT_HALF_WIDTH = 1e-3
DEFAULT_MAX_TRIALS = 10**8

_Trials = Annotated[Whole, Field(ge=1, le=10**10), WHOLE_FLOATS]
_Percent = Annotated[Number, Field(gt=0, lt=100)]


class SimulationRequest(ScenarioRequest):
    """A Monte Carlo run. It stops at `trials` or at `half_width`."""

    axes: Annotated[list[Axis], Field(max_length=MAX_AXES)] | None = None
    """Up to three axes, as in a sweep, spanning at most 1,000 points."""
    engine: EngineName = "fast"
    """`fast` integrates the fading out. `channel` draws it, as an independent check."""
    seed: Seed | None = None
    """The same seed gives the same result. If absent, one is drawn and reported."""
    trials: _Trials | None = None
    """Networks to draw for each point."""
    half_width: Annotated[Number, Field(ge=1e-7, le=0.5)] | None = None
    """Stop when every 95% interval is within this of its estimate. By default, 0.001. A rate's
    interval must be within this share of `peak_bps_per_hz`."""
    max_trials: _Trials | None = None
    """With `half_width`, give up after this many trials for a point. By default, 10⁸."""
    combiner: Combiner = "pzf"
    """`pzf` is partial zero forcing, as the scenario sets it. `mmse` needs the channel engine."""
    sinr_percentiles: Annotated[list[_Percent], Field(min_length=1, max_length=99)] | None = None
    """Percentiles of each hop's SINR to report, such as [5, 50, 95]. Channel engine only."""
    si_histogram: Flag = False
    """Whether to report the self-interference histogram of Figure 2. Channel engine only."""
    rates: Flag = False
    """Whether to report each hop's mean rate in full duplex."""

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        for name in ("half_width", "max_trials"):
            if self.trials is not None and getattr(self, name) is not None:
                reject(
                    (name,),
                    f"Give trials or {name}, not both. To stop at a width or a number of trials, "
                    "whichever comes first, give half_width and max_trials.",
                )
        channel_options = {
            "combiner": self.combiner == "mmse",
            "sinr_percentiles": self.sinr_percentiles,
            "si_histogram": self.si_histogram,
        }
        for name, used in channel_options.items():
            if used and self.engine != "channel":
                reject((name,), f'This {name} needs drawn channels: add "engine": "channel".')
        self.grid.validate(MAX_SIMULATION_POINTS)
        return self

    @property
    def grid(self) -> Grid:
        """The scenarios to simulate."""
        return Grid(self.scenario, self.axes or [])

    def resolved(self) -> Self:
        """The request with every default made explicit, and a seed drawn if it had none."""
        update: dict[str, Any] = {"seed": drawn_seed()} if self.seed is None else {}
        if self.trials is None:
            update["half_width"] = self.half_width or DEFAULT_HALF_WIDTH
            update["max_trials"] = self.max_trials or DEFAULT_MAX_TRIALS
        return self.model_copy(update=update)
