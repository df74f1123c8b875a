"""Score a given plan against the switches in place."""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from swopt.arrays import IntArray
from swopt.formats.native.plan import read_plan_rows
from swopt.reliability.case import Case
from swopt.reliability.plans import PlanEntry, find_origins, resolve_plan
from swopt.study.limits import Limits
from swopt.study.result import Result

_MOST_NAMED = 10


def read_plan(case: Case, path: Path | str) -> IntArray:
    """Read a plan for the case's network from a file."""
    entries = [
        PlanEntry(row.branch, row.type, row.origin or "", row.place)
        for row in read_plan_rows(Path(path))
    ]
    return resolve_plan(case.network, case.kinds, case.costs, entries, str(path))


def evaluate_plan(case: Case, plan: IntArray, limits: Limits, planned: Sequence[int]) -> Result:
    """Return the result of a plan that no search has found."""
    started = time.monotonic()
    after = case.score(plan)
    return Result(
        case, plan, case.before, after, limits, tuple(planned),
        seconds=time.monotonic() - started, evaluations=1, notes=partial(_plan_notes, case, plan),
    )  # fmt: skip


def _plan_notes(case: Case, plan: IntArray) -> tuple[str, ...]:
    notes = case_notes(case)
    if case.costs.existing == "keep":
        moved = find_origins(case.network, case.kinds, plan)
        scrapped = np.setdiff1d(np.flatnonzero((case.in_place > 0) & (plan == 0)), moved)
        if len(scrapped):
            notes += (
                "The plan leaves out switches in place that it neither moves nor replaces. They "
                f"count as taken out, at no cost: {_named(case, scrapped)}.",
            )
    return notes


def case_notes(case: Case) -> tuple[str, ...]:
    """Return the warnings that hold for any plan of the case."""
    notes = (*case.calibration.notes, *case.kinds.notes())
    network, kinds = case.network, case.kinds
    overloaded = np.flatnonzero(
        (network.device > 0) & (network.rating_a * kinds.kw_per_a < kinds.load_kw * (1 - 1e-9))
    )
    if len(overloaded):
        notes += (f"Devices in place carry more than their rating: {_named(case, overloaded)}.",)
    if case.model.remote_h and any(feeder.rates_unknown for feeder in network.feeders):
        notes += ("model.remote_h is taken as 0 on feeders whose failure rates are unknown.",)
    if not case.customers.any():
        notes += ("The network has no customers, so DEC is 0 and no limit binds.",)
    if not network.is_site.any():
        notes += ("The network has no site for a switch, so there is nothing to plan.",)
    if not network.failure_rate[: network.n_closed].any():
        notes += ("No branch ever fails, so no switch can pay for itself.",)
    return notes


def _named(case: Case, branches: IntArray) -> str:
    names = ", ".join(case.network.branch_ids[branch] for branch in branches[:_MOST_NAMED])
    more = len(branches) - _MOST_NAMED
    return f"{names} and {more} more" if more > 0 else names
