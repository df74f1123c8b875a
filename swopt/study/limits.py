"""The limits on DEC and FEC that a plan must keep."""

import difflib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray
from swopt.errors import refuse
from swopt.network.network import Network
from swopt.network.spelling import Spellings
from swopt.reliability.case import Case
from swopt.reliability.score import Score
from swopt.settings import check_number

# A plan that does exactly as well as today must not fail today's limit by a rounding.
TOLERANCE = 1e-11


Index = Literal["dec_h", "fec"]
Scope = Literal["feeder", "group", "system"]


class Limit(NamedTuple):
    """The most that an index may be, as a mean over the customers of some feeders.

    `shares` are the feeders' parts of those customers, and `group` is a group's name.
    """

    measure: Index
    scope: Scope
    feeders: tuple[int, ...]
    most: float
    shares: tuple[float, ...] = (1.0,)
    group: str = ""

    def value(self, score: Score) -> float:
        """Return the index under a plan."""
        if self.scope == "system":
            return float(getattr(score, self.measure))
        return float(getattr(score.by_feeder, self.measure)[list(self.feeders)] @ self.shares)

    def met(self, score: Score) -> bool:
        """Tell whether a plan keeps the limit."""
        return not self.value(score) > tolerated(self.most)


@dataclass(frozen=True, eq=False)
class Limits:
    """The most DEC, in hours, of each feeder and of the whole network; infinite for no limit.

    `pooled_dec_h` are the feeders' own limits, where the system's is their mean.
    """

    feeder_dec_h: FloatArray
    system_dec_h: float = math.inf
    pooled_dec_h: FloatArray | None = None
    others: tuple[Limit, ...] = ()

    @cached_property
    def each(self) -> tuple[Limit, ...]:
        """Every limit, whatever its index and scope."""
        everyone = tuple(range(len(self.feeder_dec_h)))
        on_dec = [Limit("dec_h", "system", everyone, self.system_dec_h)]
        on_dec += [Limit("dec_h", "feeder", (f,), float(self.feeder_dec_h[f])) for f in everyone]
        return tuple(limit for limit in (*on_dec, *self.others) if math.isfinite(limit.most))

    def met_by_feeder(self, score: Score) -> BoolArray:
        """Tell, by feeder, whether its own limit holds."""
        met = np.ones(len(self.feeder_dec_h), bool)
        met[[one.feeders[0] for one in self.missed(score) if one.scope == "feeder"]] = False
        return met

    def missed(self, score: Score) -> tuple[Limit, ...]:
        """Return the limits that a plan does not keep."""
        return tuple(limit for limit in self.each if not limit.met(score))

    def met(self, score: Score) -> bool:
        """Tell whether every limit holds."""
        return not self.missed(score)


def tolerated(dec_h: FloatArray | float) -> FloatArray:
    """Return the most DEC that still counts as within a limit."""
    return np.add(dec_h, TOLERANCE * np.maximum(dec_h, 1))


def make_limits(
    case: Case,
    planned: Sequence[int],
    dec_max: str | float | None = "in_place",
    dec_ratio: float = 1.0,
    dec_scope: str = "feeder",
    ties: bool = True,
) -> Limits:
    """Return the limits that the `problem.` keys of these names describe.

    A feeder that is not planned may not get worse than today, but for the ties that it loses.
    """
    problems = check_number("problem.dec_ratio", dec_ratio, positive=True)
    if dec_max not in ("in_place", None) and check_number("", dec_max):
        problems.append(f"problem.dec_max is {dec_max!r}; give in_place, hours or null.")
    if dec_scope not in ("feeder", "system"):
        problems.append(f"problem.dec_scope is {dec_scope!r}; give feeder or system.")
    refuse("The problem", problems)

    today = case.before.by_feeder.dec_h
    unlimited = np.full(len(today), np.inf)
    if dec_max is None:
        return Limits(unlimited)
    own = np.array([feeder.dec_max for feeder in case.network.feeders])
    asked = np.where(np.isnan(own), today, own) if dec_max == "in_place" else float(dec_max)
    is_planned = np.isin(np.arange(len(today)), planned)
    dec_h = np.where(
        is_planned, asked * dec_ratio, np.maximum(today, untied_dec_h(case, planned, ties))
    )
    if dec_scope == "feeder":
        return Limits(dec_h)
    if dec_max != "in_place":
        return Limits(unlimited, float(dec_max) * dec_ratio)
    return Limits(unlimited, float(dec_h @ case.customers / (case.customers.sum() or 1)), dec_h)


def untied_dec_h(case: Case, planned: Sequence[int], ties: bool) -> FloatArray:
    """Return each feeder's DEC today, less the ties that `problem.ties=false` takes out."""
    if ties or case.costs.existing == "keep":
        return case.before.by_feeder.dec_h
    network, plan = case.network, case.in_place.copy()
    ours = np.isin(network.branch_feeders[network.n_closed :], planned).any(axis=1)
    plan[network.n_closed :][ours] = 0
    return case.score(plan).by_feeder.dec_h


def find_feeders(network: Network, names: Sequence[str] | str | None) -> tuple[int, ...]:
    """Return the indices of the feeders with these names or ids, in order; all for None."""
    if names is None:
        return tuple(range(len(network.feeders)))
    index = {feeder.id: number for number, feeder in enumerate(network.feeders)}
    index |= {feeder.name: number for number, feeder in enumerate(network.feeders)}
    wanted = [str(name) for name in ([names] if isinstance(names, str | int) else names)]
    wanted = list(map(Spellings(index).match, wanted))
    known = [feeder.name for feeder in network.feeders]
    problems = [] if wanted else ["the list is empty; name a feeder, or leave the key out."]
    for name in wanted:
        if name not in index:
            some = known if len(known) <= 15 else difflib.get_close_matches(name, known, 5, 0)
            problems.append(f"there is no feeder {name!r}; the network has {', '.join(some)}.")
    refuse("network.feeders", problems)
    return tuple(sorted({index[name] for name in wanted}))
