"""What a simulation found. NaN is unknown."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields

from swopt.arrays import FloatArray, IntArray
from swopt.reliability.case import Case
from swopt.reliability.score import Score
from swopt.settings import Simulation
from swopt.simulation.groups import Group
from swopt.simulation.statistics import Estimate, Spread


@dataclass(frozen=True)
class Figures:
    """Means over the simulated years.

    Attributes
    ----------
    compensation
        What the utility owes its customers in a year. It needs both of a group's limits.
    p_dec_over, p_fec_over
        The chance, from 0 to 1, that a year ends over the limit. For the whole network it is the
        chance that at least one group's does.
    """

    dec_h: float
    fec: float
    end_mwh: float
    compensation: float
    p_dec_over: float
    p_fec_over: float


FIGURES = tuple(figure.name for figure in fields(Figures))
CHANCES = ("p_dec_over", "p_fec_over")
WITH_SPREAD = ("dec_h", "fec", "compensation")


@dataclass(frozen=True)
class Estimates(Figures):
    """Figures with the standard `error` of each, and the `spreads` of those in `WITH_SPREAD`."""

    error: Figures
    spreads: Mapping[str, Spread] = field(default_factory=dict, repr=False, compare=False)

    def mean(self, figure: str) -> Estimate:
        """Return one of the figures, by name, with its error."""
        return Estimate(getattr(self, figure), getattr(self.error, figure))

    def percentile(self, figure: str, percent: float) -> Estimate:
        """Return what a yearly figure does not exceed in this percentage of the years."""
        if figure not in self.spreads:
            return Estimate(math.nan, math.nan)
        return self.spreads[figure].quantile(percent / 100)


@dataclass(frozen=True)
class Risk:
    """The simulated years of one group, or of the whole network.

    Attributes
    ----------
    before, after
        With today's devices, and under the plan. With no plan they are the same.
    change
        `after` less `before`. Both meet the same faults, so its error is often much smaller than
        theirs. It has no spreads.
    """

    group: Group
    customers: float
    before: Estimates
    after: Estimates
    change: Estimates


@dataclass(frozen=True, eq=False)
class SimulationResult:
    """Many simulated years of today's network and, unless `plan` is None, of a plan.

    Attributes
    ----------
    years
        How many were simulated: `settings.years`, unless the run was stopped.
    stopped_by
        None, "interrupt" or "time_limit".
    whole, groups
        The figures of the whole network, and of each group in order of name.
    expected_before, expected_after
        The model's exact means, which the simulated ones approach.
    node_compensation_before, node_compensation_after
        What each node's customers are owed in a mean year, shapes (n_nodes,).
    compensation_scale
        What all compensation was multiplied by, so that today's matches what was really paid.
        It is None if nothing was scaled.
    notes
        What the caller has to say of the inputs.
    """

    case: Case = field(repr=False)
    settings: Simulation
    seed: int
    plan: IntArray | None = field(repr=False)
    years: int
    stopped_by: str | None
    seconds: float
    whole: Risk
    groups: tuple[Risk, ...] = field(repr=False)
    expected_before: Score = field(repr=False)
    expected_after: Score = field(repr=False)
    node_compensation_before: FloatArray = field(repr=False)
    node_compensation_after: FloatArray = field(repr=False)
    compensation_scale: float | None
    notes: tuple[str, ...] = ()

    @property
    def has_plan(self) -> bool:
        """Whether a plan was simulated beside today's network."""
        return self.plan is not None

    @property
    def before(self) -> Estimates:
        """The whole network's figures with today's devices."""
        return self.whole.before

    @property
    def after(self) -> Estimates:
        """The whole network's figures under the plan."""
        return self.whole.after

    @property
    def change(self) -> Estimates:
        """`after` less `before`."""
        return self.whole.change

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the simulation early."""
        return self.stopped_by == "interrupt"
