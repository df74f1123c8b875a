"""Check the jobs that a planner requires against the network, protection and the budget."""

from collections.abc import Mapping, Sequence

import numpy as np

from problems.params import BUDGET_ROUNDING
from swopt.arrays import BoolArray, IntArray
from swopt.formats.native.decisions import Decision
from swopt.investment.protection import breach_warnings, breaches, scheme_of
from swopt.language import joined, say
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.reliability.coordination import coordination_faults
from swopt.reliability.grid import FUSE, RECLOSER
from swopt.study.limits import tolerated

Rows = Mapping[int, Decision]


def check_required(
    case: Case,
    required: IntArray,
    rows: Rows,
    planned: Sequence[int],
    coordination: tuple[int, int],
    budget: float | None,
) -> list[str]:
    """Return why the required jobs cannot be done. They come first, so they must do on their own.

    Parameters
    ----------
    required, rows
        By site, the kind that is required, and the row that asks for it.
    """
    problems: list[str] = [
        say("{place}: branch {name} {why}", place=row.place, name=row.branch, why=why)
        for site, row in rows.items()
        if (why := _why_not(case, site, required[site], planned))
    ]
    if problems:
        return problems
    problems = _uncoordinated(case, required, rows, coordination)
    outlay = case.kinds.outlay(required).sum()
    if budget is not None and outlay > budget + BUDGET_ROUNDING:
        problems.append(
            say(
                "the required jobs cost {outlay:,.2f}, and the budget is {budget:,.2f}; raise "
                "problem.budget, or remove some of these rows: {places}.",
                outlay=outlay,
                budget=budget,
                places=joined("; ", [row.place for row in rows.values()]),
            )
        )
    return problems


def _why_not(case: Case, site: int, kind: int, planned: Sequence[int]) -> str:
    """Return why a type cannot stand on a site, whatever else is planned; blank if it can."""
    kinds = case.kinds
    network = case.network
    has_fuse = network.device[site] == Device.FUSE and not network.fixed[site]
    if has_fuse and kinds.role[kind] != RECLOSER:
        return say("has a fuse, which only a recloser can replace; give one, or leave it out.")
    if not case.sites[site]:
        return say("is fixed or has a protective device; leave it out.")
    if not np.isin(network.branch_feeders[site], planned).any():
        return say("is on a feeder that is not planned; add it to network.feeders.")
    if kinds.role[kind] == FUSE and site >= network.n_closed:
        return say("is a tie, where no fuse can go; give a switch.")
    if not kinds.buildable[site, kind]:
        return say(
            "carries {load_a:.1f} A, more than its device's {rating_a:g} A; give a larger type.",
            load_a=kinds.load_a[site],
            rating_a=kinds.rating_a[kind],
        )
    return ""


def _uncoordinated(
    case: Case, required: IntArray, rows: Rows, coordination: tuple[int, int]
) -> list[str]:
    """Return a problem for each required job that cannot be coordinated with those above it."""
    if not coordination_faults(case, _done(case, required), *coordination):
        return []
    plan = case.in_place.copy()
    problems: list[str] = []
    for site in sorted(rows):
        plan[site] = required[site]
        faults = coordination_faults(case, plan, *coordination)
        if not faults:
            continue
        in_series = [row.place for other, row in rows.items() if _guards(case, plan, other, site)]
        if case.kinds.role[plan[site]] == RECLOSER and (fuses := _fuses_above(case, site, plan)):
            faults.append(
                say("Require a recloser in place of the fuse on {names} too.", names=fuses)
            )
        problems.append(joined(": ", [joined("; ", in_series), joined(" ", faults)]))
        plan[site] = case.in_place[site]
    return problems


def _guards(case: Case, plan: IntArray, upper: int, lower: int) -> bool:
    """Tell whether a plan has a recloser or a fuse on one site, at or above another."""
    if upper > lower or case.kinds.role[plan[upper]] < RECLOSER:
        return False
    return bool(lower < case.network.area_end[upper])


def _fuses_above(case: Case, site: int, plan: IntArray) -> str:
    """Return the ids of the fuses in place above a site that a recloser could replace."""
    network = case.network
    is_above = network.area_end[:site] > site
    stays = case.kinds.fuse_sites[:site] & (plan[:site] == 0)
    return ", ".join(network.branch_ids[fuse] for fuse in np.flatnonzero(is_above & stays))


def warnings_of_required(case: Case, required: IntArray, rows: Rows) -> list[str]:
    """Return the graded rules that the required jobs break, and the feeders that they harm."""
    if not rows:
        return []
    plan = _done(case, required)
    warnings: list[str] = [
        say("{place} is followed as required. {breach}", place=rows[site].place, breach=breach)
        for site, breach in breach_warnings(case, plan).items()
    ]
    today = case.before.by_feeder
    after = case.score(plan).by_feeder
    is_worse = (after.dec_h > tolerated(today.dec_h)) | (after.fec > tolerated(today.fec))
    warnings += [
        say(
            "On their own, the required jobs make the DEC or FEC of feeder {name} worse.",
            name=case.network.feeders[feeder].name,
        )
        for feeder in np.flatnonzero(is_worse)
    ]
    return warnings


def excused_fuses(case: Case, required: IntArray) -> BoolArray:
    """Return, by branch, the required fuses that need not be selective with the next one above.

    A search could not mend two required fuses that are not selective, and would take every plan
    for infeasible. So where required fuses in series break a rule, it does not compare them.
    """
    excused = np.zeros(len(required), bool)
    is_fuse = case.kinds.role[required] == FUSE
    if case.kinds.grading is None or is_fuse.sum() < 2:
        return excused
    plan = _done(case, required)
    above = scheme_of(case, plan).above
    lower = [fuse for fuse in np.flatnonzero(is_fuse).tolist() if is_fuse[above[fuse]]]
    in_series = {*lower, *above[lower].tolist()}
    excused[lower] = not in_series.isdisjoint(breaches(case, plan))
    return excused


def _done(case: Case, required: IntArray) -> IntArray:
    """Return the plan with the required jobs and no other work."""
    return np.where(required > 0, required, case.in_place)
