"""Put the rows of a given plan on their sites, and match them with the switches in place.

It is compiled since `swopt.evaluate` does it for every plan, and scoring one takes microseconds.
"""

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.compiled.decorators import inlined, kernel
from swopt.reliability.kinds import Kinds
from swopt.settings import Costs

# What stands in a row for a site, a kind or an origin; then for a kind; then for an origin.
UNKNOWN = -1
AS_IT_IS = -2
BOUGHT = -3
UNSTATED = -4
# Faults, as bits. A row that has one of the first four is not placed.
NO_BRANCH, DUPLICATE, NO_SITE, NO_TYPE, NO_ORIGIN, TAKEN, MOVED, MISFIT = (1 << n for n in range(8))
UNPLACED = NO_BRANCH | DUPLICATE | NO_SITE | NO_TYPE


def place(kinds: Kinds, costs: Costs, rows: IntArray) -> tuple[IntArray, IntArray | None]:
    """Return the plan, and each row's faults if any has some.

    Parameters
    ----------
    rows
        The site, the kind and the origin of each, shape (3, n_rows). A switch that is found to
        stay gets its site as its origin.
    """
    plan = np.zeros(len(kinds.sites), np.int64)
    faults = np.zeros(rows.shape[1], np.int64)
    keep = costs.existing == "keep"
    stay = costs.existing == "stay"
    # The heaviest sites choose first among the switches that can be moved.
    order = (-kinds.load_a.take(rows[0])).argsort(kind="stable") if keep else faults[:0]
    spares = np.zeros((2, len(kinds.price)), np.int64)
    faulty = _place(
        plan,
        faults,
        np.zeros(len(plan), np.bool_),
        spares,
        rows,
        order,
        keep,
        stay,
        kinds.sites,
        kinds.in_place,
        kinds.homes,
        kinds.counts_as,
        kinds.counts_when_moved,
        kinds.buildable,
        kinds.rating_a,
        kinds.price,
    )
    return plan, faults if faulty else None


@kernel
def _place(
    plan: IntArray,
    faults: IntArray,
    taken: BoolArray,
    spares: IntArray,
    rows: IntArray,
    order: IntArray,
    keep: bool,
    stay: bool,
    is_site: BoolArray,
    home: IntArray,
    homes: IntArray,
    counts_as: IntArray,
    when_moved: IntArray,
    allowed: BoolArray,
    rating_a: FloatArray,
    price: FloatArray,
) -> bool:
    """Fill in `plan` and `faults`. They start as zeros, as the working space that follows does."""
    _put_types(plan, faults, rows, is_site, home)
    for row in range(len(faults)):
        site = rows[0, row]
        origin = rows[2, row]
        if faults[row] or origin < 0:
            continue
        if taken[origin]:
            faults[row] = TAKEN
        elif origin == site:
            taken[origin] = _reuse(plan, site, home[site], counts_as[site])
        elif keep:
            taken[origin] = _move(plan, site, home[origin], when_moved)
        elif stay:
            faults[row] = MOVED

    # Under `stay`, a plan that leaves some out is a list of work: a higher rating is an upgrade.
    lists_work = False
    for branch in homes:
        if stay and not plan[branch]:
            plan[branch] = home[branch]
            lists_work = True
    for row in range(len(faults)):
        site = rows[0, row]
        if (keep or stay) and _is_open(rows, faults, row) and home[site] and not taken[site]:
            upgrade = lists_work and rating_a[plan[site]] > rating_a[home[site]]
            if not upgrade and _reuse(plan, site, home[site], counts_as[site]):
                taken[site] = True
                rows[2, row] = site

    for branch in homes:
        if not taken[branch]:
            spares[int(plan[branch] > 0), home[branch]] += 1
    for row in order:
        if _is_open(rows, faults, row):
            _take_spare(plan, rows[0, row], spares, when_moved, price)

    faulty = False
    for row in range(len(faults)):
        site = rows[0, row]
        if not faults[row] & UNPLACED and not allowed[site, plan[site]]:
            faults[row] |= MISFIT
        faulty |= faults[row] != 0
    return faulty


@inlined
def _put_types(
    plan: IntArray, faults: IntArray, rows: IntArray, is_site: BoolArray, home: IntArray
) -> None:
    for row in range(len(faults)):
        site = rows[0, row]
        kind = rows[1, row]
        origin = rows[2, row]
        if kind == AS_IT_IS:
            stands = site if origin == UNSTATED else origin
            kind = home[stands] if stands >= 0 else UNKNOWN
        if site == UNKNOWN:
            faults[row] = NO_BRANCH
        elif plan[site]:
            faults[row] = DUPLICATE
        elif not is_site[site]:
            faults[row] = NO_SITE
        elif kind <= 0:
            faults[row] = NO_TYPE
        else:
            plan[site] = kind
            if origin == UNKNOWN or (origin >= 0 and not home[origin]):
                faults[row] = NO_ORIGIN


@inlined
def _is_open(rows: IntArray, faults: IntArray, row: int) -> bool:
    """Tell whether a row is placed, and leaves its origin to be inferred."""
    return faults[row] == NO_ORIGIN or (not faults[row] and rows[2, row] == UNSTATED)


@inlined
def _reuse(plan: IntArray, site: int, stock: int, counts_as: int) -> bool:
    """Put a switch in place on the site, if it counts there as the type that was asked."""
    if plan[site] == counts_as:
        plan[site] = stock
    return plan[site] == stock


@inlined
def _move(plan: IntArray, site: int, stock: int, when_moved: IntArray) -> bool:
    counts_as = when_moved[stock, site]
    return counts_as >= 0 and _reuse(plan, site, stock, counts_as)


@inlined
def _take_spare(
    plan: IntArray, site: int, spares: IntArray, when_moved: IntArray, price: FloatArray
) -> None:
    """Move a switch that the plan has no place for: from an emptied site first, smallest first."""
    for replaced in range(2):
        for stock in range(len(price)):
            pays = not replaced or price[stock] < price[plan[site]]
            if spares[replaced, stock] and pays and _move(plan, site, stock, when_moved):
                spares[replaced, stock] -= 1
                return
