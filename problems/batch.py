"""Score whole plans, each loaded at once and not change by change."""

from problems.ledger import Ledger, book, charge, is_allowed, switch_cost
from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import inlined, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.scoring import list_device, mark_stale, refresh_feed


@inlined
def _clear(s: Ledger) -> None:
    """Empty every site that is a variable, and leave the scores stale."""
    g = s.grid
    for index in range(len(g.feeders)):
        feeder = g.feeders[index]
        kept = feeder.start
        for slot in range(feeder.start, feeder.start + feeder.count):
            branch = g.listed[slot]
            if s.marks[branch].free:
                charge(s, branch, 0)
                g.branches[branch].kind = 0
            else:
                g.listed[kept] = branch
                kept += 1
        feeder.count = kept - feeder.start
        mark_stale(g, index)
    for tie in range(len(g.listed), len(g.branches)):
        if s.marks[tie].free and g.branches[tie].kind:
            charge(s, tie, 0)
            g.branches[tie].kind = 0


@kernel
def score_rows(ledger: Ledger, rows: IntArray, totals: FloatArray, hours: FloatArray) -> None:
    """Score plans into END, switch cost, unfit switches and excess, and hours by account."""
    s = by_reference(ledger)
    g, n_var = s.grid, len(s.sites)
    for row in range(len(rows)):
        _clear(s)
        x, spent, unfit = rows[row], 0.0, 0
        for variable in range(n_var):
            if x[variable] <= 0:
                continue
            branch, kind = s.sites[variable], min(x[variable], len(g.kinds) - 1)
            charge(s, branch, kind)
            g.branches[branch].kind = kind
            if branch < len(g.listed):
                list_device(g, branch)
            spent += switch_cost(s, branch, kind)
            unfit += not is_allowed(s, branch, kind)
        for index in range(len(g.feeds)):
            refresh_feed(g, index)
        book(s)
        totals[row, 0] = s.accounts[len(g.feeders)].end_mwh
        totals[row, 1], totals[row, 2], totals[row, 3] = spent, unfit, s.goal[0].excess
        for index in range(len(s.accounts)):
            hours[row, index] = s.accounts[index].hours
    s.goal[0].evaluations += len(rows)
