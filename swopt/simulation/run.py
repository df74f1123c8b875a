"""Run a simulation: share its years out as tasks, and tally them in order."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from swopt.arrays import IntArray
from swopt.errors import InputError
from swopt.execution.executor import Found
from swopt.execution.runner import Progress, Runner
from swopt.language import say, say_count
from swopt.reliability.case import Case
from swopt.settings import Simulation
from swopt.simulation.groups import Group, find_groups
from swopt.simulation.outages import list_outages
from swopt.simulation.result import SimulationResult
from swopt.simulation.tally import Tally
from swopt.simulation.years import Simulator, Years

# A task's years share one stream of random numbers, so changing this changes what a seed gives.
# With 100, the default run has 20 tasks to share out, and each outweighs the cost of starting it.
YEARS_IN_A_TASK = 100

# Tasks run in rounds, whose results are held until the round is over. Longer rounds would leave
# workers idle less often, but take more memory and heed a time limit later.
_ROUND_TASKS_PER_WORKER = 4

# Far beyond any real feeder. A whole year is drawn at once, and more would exhaust the memory.
_MOST_OUTAGES_A_YEAR = 10_000_000


def check_simulable(case: Case, settings: Simulation) -> tuple[Group, ...]:
    """Return the network's groups, or raise `InputError` if it cannot be simulated."""
    unknown = [feeder.name for feeder in case.network.feeders if feeder.rates_unknown]
    if unknown:
        raise InputError(
            say_count(
                "{network} cannot be simulated, because the failure rates of feeder {first} are "
                "unknown: its data give only rates times hours, and not how often faults come. "
                "Give each branch its own failure_rate and hours, in the native tables.",
                "{network} cannot be simulated, because the failure rates of {n:,} feeders, such "
                "as {first}, are unknown: its data give only rates times hours, and not how often "
                "faults come. Give each branch its own failure_rate and hours, in the native "
                "tables.",
                len(unknown),
                network=case.network.provenance.name,
                first=unknown[0],
            )
        )
    for feeder, own_per_year in zip(case.network.feeders, case.fec_other, strict=True):
        permanent = case.network.failure_rate[feeder.start : feeder.stop].sum()
        per_year = permanent * (1 + case.model.temporary_ratio)
        per_year += own_per_year * (feeder.stop - feeder.start)
        if per_year > _MOST_OUTAGES_A_YEAR:
            raise InputError(
                say(
                    "Feeder {feeder} would have {count:,.0f} outages a year, which is too many to "
                    "simulate. Check its failure rates, its lengths and its historical FEC.",
                    feeder=feeder.name,
                    count=per_year,
                )
            )
    return find_groups(case.network, settings)


def simulate_years(
    case: Case,
    plan: IntArray | None = None,
    settings: Simulation | None = None,
    seed: int = 1,
    runner: Runner | None = None,
) -> SimulationResult:
    """Simulate today's network and, if one is given, a plan under the same faults.

    A seed gives the same result on any executor. After Ctrl-C or the runner's time limit, the
    result holds the years so far.

    Raises
    ------
    KeyboardInterrupt
        If Ctrl-C came before any years were finished.
    """
    settings = settings or Simulation()
    runner = runner or Runner()
    groups = check_simulable(case, settings)
    plans = [case.in_place] if plan is None else [case.in_place, plan]
    simulator = Simulator(
        feeders=list_outages(case, plans, groups),
        n_groups=len(groups),
        n_nodes=len(case.network.node_ids),
        duration_sigma=settings.duration_sigma,
        seed=seed,
    )
    tally = Tally(case, groups)
    with runner.running():
        for years in _run_tasks(simulator, settings.years, runner):
            tally.add(years)
    if not tally.years:
        raise KeyboardInterrupt

    stopped_by = None
    if tally.years < settings.years:
        stopped_by = "interrupt" if runner.stop.is_set() else "time_limit"
    scale = _scale_to(case.costs.compensation_paid, tally.compensation_today)
    factor = 1.0 if scale is None else scale
    *by_group, whole = tally.risks(factor)
    owed_before, owed_after = tally.node_compensation(factor)
    return SimulationResult(
        case=case,
        settings=settings,
        seed=seed,
        plan=plan,
        years=tally.years,
        stopped_by=stopped_by,
        seconds=runner.seconds,
        whole=whole,
        groups=tuple(by_group),
        expected_before=case.before,
        expected_after=case.score(plans[-1]),
        node_compensation_before=owed_before,
        node_compensation_after=owed_after,
        compensation_scale=scale,
    )


def _scale_to(paid: float | None, simulated: float) -> float | None:
    """Return the factor that makes today's compensation what was paid, if there is one."""
    return paid / simulated if paid is not None and simulated > 0 else None


def _run_tasks(simulator: Simulator, n_years: int, runner: Runner) -> Iterator[Years]:
    """Yield the years of each task in their order, so that sums round alike on any executor."""
    stage = say("Simulating years")
    waiting = range(0, n_years, YEARS_IN_A_TASK)
    rounds = runner
    if runner.progress:
        runner.progress.begin(stage, len(waiting))
        rounds = replace(runner, progress=_WithinOneStage(runner.progress))
    # A task that was cut short would be worthless, so the time limit is heeded between rounds.
    rounds = replace(rounds, time_limit_s=None)

    while waiting:
        size = _ROUND_TASKS_PER_WORKER * runner.executor.workers
        blocks = [range(first, min(first + YEARS_IN_A_TASK, n_years)) for first in waiting[:size]]
        waiting = waiting[size:]
        names = [f"years/{block.start}/{block.stop}" for block in blocks]
        tasks = (partial(_task, simulator, block) for block in blocks)
        for found in rounds.run(stage, names, tasks).values():
            if found.extras:
                yield Years(*found.extras)
        if runner.seconds_left == 0:
            return


def _task(simulator: Simulator, block: range, stopped: Callable[[], bool]) -> Found:
    """Simulate some years. They travel as `extras`, which a task that was stopped leaves empty."""
    started = time.perf_counter()
    years = simulator.simulate(block, stopped)
    return Found(
        rows=np.zeros((0, 0), dtype=np.int64),
        curve=np.zeros((0, 3)),
        evaluations=0,
        seconds=time.perf_counter() - started,
        extras=tuple(years or ()),
    )


@dataclass(frozen=True)
class _WithinOneStage:
    """Counts the tasks of every round towards a stage that has been begun already."""

    progress: Progress

    def begin(self, stage: str, total: int) -> None:
        """Let the stage go on."""

    def advance(self) -> None:
        """Count one task as done."""
        self.progress.advance()
