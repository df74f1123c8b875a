"""Put a plan's jobs in order, so that the planner can stop after any step.

The work is done in stages: year by year, and in each year the required jobs before the others.
Within a stage, each step is the bundle of jobs that gains most for its money, once those before
it are done. A bundle is one job with the reclosers that coordination needs above it, or the best
part of a *team*: a tie and the jobs on the paths to its ends, which gain little without each other.

This is a lazy greedy method (Minoux, 1978). Gains mostly fall as work is done, so a bundle's gain
is worked out again only when it comes to the top of the queue. Those that can rise are renewed
when a job that they depend on is done.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.investment.gains import Gains
from swopt.investment.links import prerequisites, transfer_teams
from swopt.investment.trials import Effects
from swopt.reliability.case import Case, per_customer
from swopt.reliability.totals import END, HOURS, INTERRUPTIONS, N_TOTALS
from swopt.settings import Weights

# Jobs, each by its index among the sites that a plan changes.
Bundle = list[int]

# The price at which a job that costs nothing is ranked.
_FREE = 1e-9


class Step(NamedTuple):
    """Jobs that go together, in order, and the totals once they and all before them are done.

    Attributes
    ----------
    year
        In which they are done, counted from 1.
    required
        Whether the planner required them.
    """

    sites: tuple[int, ...]
    spent: float
    dec_h: float
    fec: float
    end_mwh: float
    year: int = 1
    required: bool = False


def rank_steps(
    case: Case,
    plan: IntArray,
    weights: Weights,
    planned: Sequence[int],
    max_fuses: int = 2,
    required: Sequence[int] = (),
    earlier_years: Sequence[IntArray] = (),
) -> tuple[Step, ...]:
    """Return the steps from the devices in place to a plan that moves and takes out none.

    Parameters
    ----------
    required
        The sites whose jobs come first.
    earlier_years
        The plan as it stands at the end of each year but the last.
    """
    if np.array_equal(plan, case.in_place):
        return ()
    gains = Gains(case, weights, planned)
    today = case.before
    customers = case.customers.sum()
    steps = []
    spent = 0.0
    change = np.zeros(N_TOTALS)
    for stage in _stages(case, [*earlier_years, plan], required):
        ranking = _Ranking(case, stage.start, stage.end, gains, max_fuses)
        for bundle, effect in ranking.run():
            spent += float(ranking.price[bundle].sum())
            change += effect
            step = Step(
                sites=tuple(ranking.sites[bundle].tolist()),
                spent=spent,
                dec_h=today.dec_h + float(per_customer(change[HOURS], customers)),
                fec=today.fec + float(per_customer(change[INTERRUPTIONS], customers)),
                end_mwh=today.end_mwh + float(change[END]),
                year=stage.year,
                required=stage.required,
            )
            steps.append(step)
    return tuple(steps)


class _Stage(NamedTuple):
    """The work that leads from one plan to another."""

    start: IntArray
    end: IntArray
    year: int
    required: bool


def _stages(case: Case, years: Sequence[IntArray], required: Sequence[int]) -> Iterator[_Stage]:
    """Yield the stages that have any work."""
    is_required = np.isin(np.arange(case.network.n_branches), required)
    start = case.in_place
    for year, at_end in enumerate(years, 1):
        after_required = np.where(is_required, at_end, start)
        if not np.array_equal(start, after_required):
            yield _Stage(start, after_required, year, required=True)
        if not np.array_equal(after_required, at_end):
            yield _Stage(after_required, at_end, year, required=False)
        start = at_end


class _Queued(NamedTuple):
    """A candidate's bundle. The least comes first: the best gain, and then the fewest jobs."""

    loss_for_money: float
    n_jobs: int
    candidate: int
    n_made: int
    bundle: Bundle


class _Ranking:
    """Orders the jobs of one stage, and does each on `gains.trials`.

    A *candidate* for the next step is a job, by its index, or a team, by its index plus the
    number of jobs. The jobs of earlier stages have an index too, and are done from the start.
    """

    def __init__(
        self, case: Case, start: IntArray, end: IntArray, gains: Gains, max_fuses: int
    ) -> None:
        self.sites = np.flatnonzero(end != case.in_place)
        self.kinds = end[self.sites]
        self.price = case.kinds.outlay(end, self.sites)
        self.done: list[bool] = (start[self.sites] == self.kinds).tolist()
        self.gains = gains
        # A given plan or a required job may harm a feeder. No step can then promise better.
        gains.tolerate(case.totals(end))

        self.needs = prerequisites(case, end, self.sites, max_fuses)
        self.teams = transfer_teams(case, end, self.sites)
        # By job, the jobs whose gain may rise once it is done.
        self.partners: dict[int, list[Bundle]] = defaultdict(list)
        chains = ([job, *above] for job, above in enumerate(self.needs))
        for partners in (*self.teams, *chains):
            for job in partners:
                self.partners[job].append(partners)

        self.n_made = 0
        self.queue: list[_Queued] = []
        # By candidate, how many steps had been made when it was last tried.
        self.tried_at: dict[int, int] = {}
        # By feeder, the candidates that wait for it to change, because they would do harm.
        self.waiting: dict[int, set[int]] = defaultdict(set)

    def run(self) -> list[tuple[Bundle, FloatArray]]:
        """Return the bundles in order, each with what it changes of the network's totals."""
        self._enqueue(range(len(self.sites) + len(self.teams)))
        made: list[tuple[Bundle, FloatArray]] = []
        n_without_gain = 0
        while bundle := self._best():
            effects = self._make(bundle)
            change = effects.change.sum(axis=0)
            if self.gains.of(effects, 1)[0] <= 0:
                n_without_gain += 1
            else:
                # Steps that gained nothing only cleared the way for this one.
                for _ in range(n_without_gain):
                    earlier_bundle, earlier_change = made.pop()
                    bundle = earlier_bundle + bundle
                    change = earlier_change + change
                n_without_gain = 0
            made.append((bundle, change))
        return made

    def _best(self) -> Bundle:
        while self.queue:
            first = self.queue[0]
            # A candidate that is taken stays queued, since a team may have more to give.
            if first.n_made == self.n_made:
                return first.bundle
            heapq.heappop(self.queue)
            if first.n_made == self.tried_at[first.candidate]:
                self._enqueue([first.candidate])
        # Each job that is left harms a feeder on its own, so they make one step together.
        return self._with_prerequisites(range(len(self.sites)))

    def _make(self, bundle: Bundle) -> Effects:
        effects = self.gains.trials.make(self.sites[bundle], self.kinds[bundle])
        self.n_made += 1
        renewed: set[int] = set()
        for job in bundle:
            self.done[job] = True
            renewed.update(*self.partners[job])
        for feeder in effects.feeder.tolist():
            renewed.update(self.waiting.pop(feeder, ()))
        self._enqueue(sorted(renewed))
        return effects

    def _enqueue(self, candidates: Iterable[int]) -> None:
        """Try these candidates as things stand, and queue those that harm no feeder."""
        bundles = {}
        for candidate in candidates:
            self.tried_at[candidate] = self.n_made
            if bundle := self._bundle_of(candidate):
                bundles[candidate] = bundle
        if not bundles:
            return
        ratios, harms, effects = self._try(list(bundles.values()))
        for trial, (candidate, bundle) in enumerate(bundles.items()):
            if harms[trial]:
                for feeder in effects.feeder[effects.trial == trial].tolist():
                    self.waiting[feeder].add(candidate)
            else:
                queued = _Queued(-ratios[trial], len(bundle), candidate, self.n_made, bundle)
                heapq.heappush(self.queue, queued)

    def _bundle_of(self, candidate: int) -> Bundle:
        n_jobs = len(self.sites)
        if candidate < n_jobs:
            return self._with_prerequisites([candidate])
        return self._best_part(self.teams[candidate - n_jobs])

    def _best_part(self, team: Bundle) -> Bundle:
        """Drop from a team the jobs that lower its gain for the money, the worst first."""
        bundle = self._with_prerequisites(team)
        while len(bundle) > 1:
            smaller = [self._without(bundle, {job}) for job in bundle]
            ratios, harms, _ = self._try([bundle, *smaller])
            ratios[harms] = -np.inf
            whole_ratio = ratios[0]
            smaller_ratios = np.where([bool(part) for part in smaller], ratios[1:], np.nan)
            n_no_worse = np.count_nonzero(smaller_ratios >= whole_ratio)
            if not n_no_worse:
                break
            worst_first = np.argsort(-smaller_ratios, kind="stable")
            worse_half = {bundle[place] for place in worst_first[: (n_no_worse + 1) // 2]}
            much_smaller = self._without(bundle, worse_half)
            bundle = smaller[worst_first[0]]
            # Two jobs may stand in for each other, so several go at once only if that gains.
            if n_no_worse > 2 and much_smaller:
                (ratio,), (is_harmful,), _ = self._try([much_smaller])
                if not is_harmful and ratio >= smaller_ratios[worst_first[0]]:
                    bundle = much_smaller
        return bundle

    def _with_prerequisites(self, jobs: Iterable[int]) -> Bundle:
        """Return those still to do of these jobs and their prerequisites, from the source down."""
        wanted: set[int] = set()
        for job in jobs:
            if not self.done[job]:
                wanted.update([job], self.needs[job])
        return sorted(job for job in wanted if not self.done[job])

    def _without(self, bundle: Bundle, dropped: set[int]) -> Bundle:
        """Return a bundle less some jobs, and less those that need them."""
        return [job for job in bundle if job not in dropped and dropped.isdisjoint(self.needs[job])]

    def _try(self, bundles: Sequence[Bundle]) -> tuple[FloatArray, BoolArray, Effects]:
        """Return each bundle's gain for its money and whether it harms a feeder; and why."""
        n_bundles = len(bundles)
        sizes = [len(bundle) for bundle in bundles]
        jobs = np.fromiter(chain(*bundles), np.int64)
        effects = self.gains.trials.each(self.sites[jobs], self.kinds[jobs], sizes)
        bundle_of_job = np.repeat(np.arange(n_bundles), sizes)
        price = np.bincount(bundle_of_job, self.price[jobs], n_bundles)
        ratios = self.gains.of(effects, n_bundles) / np.maximum(price, _FREE)
        return ratios, self.gains.harms(effects, n_bundles), effects
