"""Find the front of cost against DEC: each feeder's own, their sum, then the whole network's."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.reliability.case import Case
from swopt.study.archive import Archive
from swopt.study.convergence import Trace
from swopt.study.incumbent import join
from swopt.study.limits import Limits
from swopt.study.pareto import add_fronts, hypervolume, non_dominated, spread, widths
from swopt.study.pricing import least_hour_price, priced
from swopt.study.problem import PlanningProblem
from swopt.study.settling import plan_rounds
from swopt.study.stages import Group, Stages, Task

MOST_POINTS = 200

# Prices of a customer-hour, as powers of two times the least that buys a switch.
_PRICE_STEPS = np.arange(0.0, 14.0)
# A price gets one of these shares of the work that a single plan would. The larger goes to plans
# in this span of the front's DEC, from its reliable end: they are dense, and slow to improve.
_SPARSE_EFFORT, _DENSE_EFFORT, _DENSE_SPAN = 0.2, 1.3, (0.05, 0.45)
# Gaps are filled in waves of jobs, each with the work of a settling round on this many sites.
_WAVE, _MOST_WAVES, _FILL_SITES = 16, 60, 100
# A limit this far under a point's DEC rules out that point, and no other.
_JUST_BELOW = 1 - 1e-7


def reference_point(case: Case, feeders: Sequence[int]) -> FloatArray:
    """Return the hypervolume's corner for some feeders. No search or limit changes it.

    Its cost is ten times that of no switches plus the dearest on each feeder, and its DEC a
    tenth above that of no switches.
    """
    end_mwh, hours = (float(values[list(feeders)].sum()) for values in case.unswitched)
    dearest = max(kind.price for kind in case.costs.catalogue) * case.costs.annuity
    cost = 10 * (case.costs.energy_price * end_mwh + dearest * len(feeders))
    dec_h = 1.1 * hours / (case.customers[list(feeders)].sum() or 1)
    return np.array([cost or 1.0, dec_h or 1.0])


@dataclass
class FrontSearch:
    """One search for a front. `target_h` is the DEC for which one plan is reported."""

    problem: PlanningProblem
    stages: Stages
    trace: Trace
    feeder_fronts: dict[int, FloatArray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        case = self.problem.case
        self.archive, self.target_h = Archive(self.problem), self.problem.target.system_dec_h
        self._reference = reference_point(case, range(len(case.customers)))

    def run(self) -> None:
        """Fill `archive` with at most `MOST_POINTS`, and `feeder_fronts`."""
        archive = self.archive
        self._add([self.problem.start, self.problem.case.in_place])
        self._sum_feeders()
        if self.stages.method.settle:
            self._search_at_prices()
            self._fill_gaps()
            if self.stages.has_time:
                archive.add_neighbours()
            self._search("Polishing", [self._within(0.0, archive.plans[-1])], 0, 1)
        archive.keep(spread(archive.values, MOST_POINTS, archive.cheapest_within(self.target_h)))

    def _add(self, plans: list[IntArray]) -> None:
        self.archive.add(plans)
        self.trace.record(hypervolume(self.archive.values, self._reference))

    def _sum_feeders(self) -> None:
        problem, case = self.problem, self.problem.case
        groups: list[Group] = [(feeder,) for feeder in problem.planned]
        references = {group: reference_point(case, group) for group in groups}
        share = 0.3 if self.stages.method.settle else 0.9
        evolved = self.stages.evolve(problem, groups, share, references)
        self.trace.record_feeders(evolved)
        options, fronts = [], []
        for (feeder,), (part, found) in evolved.items():
            values = part.evaluate(found.rows, return_values_of=["F"])
            best = non_dominated(values)
            self.feeder_fronts[feeder] = values[best]
            options.append([(part.sites, row) for row in found.rows[best]])
            fronts.append(values[best] * [1, case.customers[feeder]])
        # Scoring each sum on the whole network takes a moment that Ctrl-C does not leave.
        choices = add_fronts(fronts, 10 if self.stages.interrupted else MOST_POINTS)
        self._add(
            [join(problem, (o[i] for o, i in zip(options, row, strict=True))) for row in choices]
        )

    def _search_at_prices(self) -> None:
        """Search the whole network at a ladder of prices, each round between the last one's."""
        least = least_hour_price(self.problem.case)
        for done, (effort, share) in enumerate(plan_rounds(self.stages, 0.5)):
            prices = [*least * 2 ** (_PRICE_STEPS[::-1] + done * 0.618 % 1), 0.0]
            dec_h = self.archive.values[:, 1]
            low, high = dec_h[-1] + np.multiply(_DENSE_SPAN, dec_h[0] - dec_h[-1])
            dense, sparse = list[Task](), list[Task]()
            for price in prices:
                point = self.archive.best_at(price)
                task = Task(priced(self.problem, price), self.archive.plans[point])
                (dense if low <= dec_h[point] <= high else sparse).append(task)
            self._search("Searching the front", sparse, effort * _SPARSE_EFFORT, share / 3)
            self._search("Searching the front", dense, effort * _DENSE_EFFORT, share * 2 / 3)
        chosen = self.archive.plans[self.archive.cheapest_within(self.target_h)]
        ends = [self._within(0.0, self.archive.plans[-1]), self._within(self.target_h, chosen)]
        self._search("Searching the front", ends, self.stages.method.effort, 0.3)

    def _fill_gaps(self) -> None:
        """Look halfway across the widest gaps, and then for any point at all in each."""
        archive, tried = self.archive, set[float]()
        effort = min(_FILL_SITES / max(self.problem.n_var, 1), 1) * self.stages.method.effort
        for _ in range(_MOST_WAVES):
            dec_h, tasks = archive.values[:, 1], list[Task]()
            gaps = np.append(widths(archive.values) if len(archive) > 1 else [], 0)
            for point in np.argsort(-gaps, kind="stable").tolist():
                if len(tasks) == _WAVE or (
                    len(gaps) > MOST_POINTS and gaps[point] < 1 / MOST_POINTS
                ):
                    break
                after = min(point + 1, len(gaps) - 1)
                limits = ((dec_h[point] + dec_h[after]) / 2, dec_h[point] * _JUST_BELOW)
                for limit_h, start in zip(limits, (after, point), strict=True):
                    if limit_h not in tried and limit_h < dec_h[point]:
                        tried.add(limit_h)
                        tasks.append(self._within(limit_h, archive.plans[start]))
                        break
            if not tasks or not self.stages.has_time:
                return
            self._search("Filling the front", tasks, effort, 0.3)

    def _within(self, dec_h: float, plan: IntArray) -> Task:
        return Task(self.problem.with_limits(Limits(self.problem.limits.feeder_dec_h, dec_h)), plan)

    def _search(self, stage: str, tasks: list[Task], effort: float, share: float) -> None:
        if self.stages.has_time:
            self._add(self.stages.improve(stage, self.stages.method.settle, tasks, effort, share))
