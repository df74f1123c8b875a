"""Open a `Ledger` on a region of a case."""

from typing import NamedTuple

import numpy as np

from problems import ledger
from problems.ledger import Ledger
from swopt.arrays import BoolArray, IntArray
from swopt.reliability.case import Case
from swopt.reliability.grid import Records
from swopt.reliability.region import Region

NO_BUDGET = 1 << 40


class Terms(NamedTuple):
    """What a plan is charged for, and may use. `offered` is by kind."""

    energy_price: float
    switch_weight: float
    offered: BoolArray
    max_switches: int = NO_BUDGET


def open_ledger(
    case: Case, region: Region, sites: IntArray, plan: IntArray, terms: Terms
) -> Ledger:
    """Return a ledger of the plan, with no DEC limits. `sites` index the region's branches."""
    grid = region.grid
    grid.feeders["touched"] = grid.touched[0] = 0
    accounts = np.zeros(len(grid.feeders) + 1, ledger.ACCOUNT)
    most_mwh, most_hours = case.unswitched
    most_hours = most_hours[region.feeders] * grid.feeders["scored"]
    for name, values in (
        ("end_mwh", grid.feeders["end_mwh"]),
        ("hours", grid.feeders["hours"]),
        ("most_hours", most_hours),
    ):
        accounts[name] = np.append(values, values.sum())
    accounts["limit"], accounts["strict"] = np.inf, 1

    goal = np.zeros(1, ledger.GOAL)
    goal["keep"] = keep = case.costs.existing == "keep"
    goal["n_catalogue"] = case.kinds.n_catalogue
    goal["n_offered"] = len(case.kinds) if keep else case.kinds.n_catalogue + 1
    goal["energy_price"], goal["switch_weight"] = terms.energy_price, terms.switch_weight
    goal["hours"], goal["room"] = accounts["hours"][-1], NO_BUDGET
    prices = grid.kinds["cost"][1 : case.kinds.n_catalogue + 1] * terms.switch_weight
    site_cost = grid.branches["site_cost"].max() * terms.switch_weight
    energy_cost = terms.energy_price * most_mwh[region.feeders].max()
    goal["scale"] = scale = 20 * (prices.max() + site_cost) + energy_cost or 1.0
    goal["least_cost"] = max(prices.min(), 1e-4 * scale * (prices.min() < 1e-6 * scale))

    stock = _count_stock(case, plan) if keep else np.zeros(len(case.kinds), ledger.STOCK)
    stock["offered"] = terms.offered
    if terms.max_switches != NO_BUDGET:
        goal["room"], goal["coupled"] = terms.max_switches - np.count_nonzero(plan), 1
    goal["counted"] = keep or terms.max_switches != NO_BUDGET
    overdrawn = np.concatenate([-goal["room"], -stock["spare"], stock["loose"]])
    goal["excess"] = goal["booked_excess"] = np.maximum(overdrawn, 0).sum()

    n = len(grid.branches)
    marks = np.zeros(n, ledger.MARK)
    marks["free"][sites], marks["start"] = 1, grid.branches["kind"]
    moves, journal = np.zeros(2 * n, ledger.MOVE), np.zeros((8 * n + 64, 2), np.int64)
    return Ledger(grid, goal, accounts, stock, sites, marks, moves, journal)


def _count_stock(case: Case, plan: IntArray) -> Records:
    home, n_kinds = case.in_place, len(case.kinds)
    stock = np.zeros(n_kinds, ledger.STOCK)
    stock["spare"] = np.bincount(home, minlength=n_kinds) - np.bincount(plan, minlength=n_kinds)
    emptied, arrived = home[plan == 0], plan[plan != home]
    stock["loose"] = np.bincount(emptied, minlength=n_kinds) - np.bincount(arrived, None, n_kinds)
    stock[: case.kinds.n_catalogue + 1] = 0
    return stock
