"""Open a `Ledger` on a region of a case."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from problems import records
from problems.forms import NO_BUDGET, Bound, Form
from problems.forms import Terms as Terms
from problems.records import Ledger
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.reliability.case import Case
from swopt.reliability.grid import MANUAL, RECLOSER, Records
from swopt.reliability.region import Region

# A sample holds one in at least so many of a feeder's key sites, and at most about so many sites.
_LEAST_STRIDE, _MOST_SAMPLED = 16, 64


class Rules(NamedTuple):
    """What a ledger holds a plan to. `bounds` are by their number in the problem.

    `rest` is the plan with no work done, and `bare` its totals by feeder.
    """

    goal: Form
    bounds: Mapping[int, Bound]
    offered: BoolArray
    max_switches: int
    coordination: tuple[int, int]
    rest: IntArray
    bare: FloatArray


def open_ledger(
    case: Case, region: Region, sites: IntArray, plan: IntArray, rules: Rules
) -> Ledger:
    """Return a ledger of the plan. `sites` index the region's branches."""
    grid = region.grid
    grid.feeders["touched"] = grid.touched[0] = 0
    marks = np.zeros(len(grid.branches), records.MARK)
    marks["free"][sites], marks["start"] = 1, grid.branches["kind"]
    marks["rest"] = rules.rest[region.branches]
    marks["key"] = case.key_sites[region.branches]

    books = np.zeros(len(grid.feeders), records.BOOK)
    for name in ("end_mwh", "hours", "interruptions"):
        books[name] = grid.feeders[name]
    weights = rules.goal.on(region.feeders)
    books["end_price"], books["hour_price"], books["interruption_price"] = weights.T
    books["suspect"] = case.kinds.offers_protection
    keys = _list_keys(grid, books, marks)

    forms = [rules.goal, *(bound.form for bound in rules.bounds.values())]
    tables = [form.tolls[region.branches] for form in forms if form.tolls is not None]
    tolls = np.array(tables or np.empty((0, 0, 0)), float)
    goal = _set_goal(case, region, rules, tolls)
    accounts, links = _open_accounts(case, region, sites, plan, rules, goal, books)
    if goal["least_price"] < 1e-6 * goal["scale"]:
        # Devices cost the goal nothing. A search learns their worth from a bound on them, if any.
        goal["least_price"] = goal["scale"] * (1e-7 if accounts["least_toll"].any() else 1e-4)
    goal["least_cost"] = goal["least_price"]

    keep = case.costs.existing == "keep"
    stock = _count_stock(case, plan) if keep else np.zeros(len(case.kinds), records.STOCK)
    stock["offered"] = rules.offered
    if rules.max_switches != NO_BUDGET:
        goal["room"] = rules.max_switches - np.count_nonzero(plan)
    goal["counted"] = keep or rules.max_switches != NO_BUDGET
    overdrawn = np.concatenate([-goal["room"], -stock["spare"], stock["loose"]])
    goal["excess"] = goal["booked_excess"] = np.maximum(overdrawn, 0).sum()
    hot = np.zeros(len(marks), np.int32)
    ledger = (grid, goal, books, links, accounts, stock, tolls, sites, keys, marks, hot)
    return Ledger(*ledger, *_workspace(len(marks)))


def packed(ledger: Ledger) -> Ledger:
    """Return a ledger with no working space, to be sent elsewhere and copied there."""
    moves, journal, _ = _workspace(0)
    return ledger._replace(moves=moves, journal=journal)


def working_copy(ledger: Ledger) -> Ledger:
    """Return a ledger that shares nothing that a search changes."""
    changing = ("goal", "books", "accounts", "stock", "marks", "hot", "trail")
    moves, journal, _ = _workspace(len(ledger.marks))
    return ledger._replace(
        grid=type(ledger.grid)(*map(_copy, ledger.grid)), moves=moves, journal=journal,
        **{name: _copy(getattr(ledger, name)) for name in changing},
    )  # fmt: skip


def _copy(array: Records) -> Records:
    """Copy as bytes, since numpy copies records field by field."""
    return array.view(np.uint8).copy().view(array.dtype)


def _workspace(n: int) -> tuple[Records, IntArray, IntArray]:
    journal = np.zeros((8 * n + 64, 2), np.int64)
    return np.zeros(2 * n, records.MOVE), journal, np.zeros(n, np.int64)


def _list_keys(grid: Records, books: Records, marks: Records) -> IntArray:
    n = len(grid.listed)
    is_key = (marks["key"] & marks["free"])[:n] > 0
    keys = np.flatnonzero(is_key)
    books["first_key"] = np.searchsorted(keys, grid.feeders["start"])
    books["last_key"] = np.searchsorted(keys, grid.feeders["stop"])
    strides = np.maximum((books["last_key"] - books["first_key"]) / _MOST_SAMPLED, _LEAST_STRIDE)
    books["stride"] = 2 ** np.ceil(np.log2(strides))
    # An area is a slice, so what holds on a branch's whole area is a step up and a step down.
    steps = np.bincount(keys, minlength=n + 1) - np.bincount(
        grid.branches["end"][keys], None, n + 1
    )
    marks["level"][:n] = np.cumsum(steps)[:n]
    return keys


def _set_goal(case: Case, region: Region, rules: Rules, tolls: FloatArray) -> Records:
    grid, kinds, form = region.grid, case.kinds, rules.goal
    goal = np.zeros(1, records.GOAL)
    goal["keep"], goal["stay"] = (case.costs.existing == mode for mode in ("keep", "stay"))
    goal["n_catalogue"] = kinds.n_catalogue
    goal["n_offered"] = len(kinds) if goal["keep"] else kinds.n_catalogue + 1
    roles = np.unique(kinds.role[1:][rules.offered[1:]])
    goal["roles"] = (1 << roles).sum()
    # The paper tries a manual switch first. Only where others act on FEC are they tried at once.
    acts_on_fec = (roles >= RECLOSER).any() or grid.feeders["momentary"].any()
    goal["fresh_roles"] = goal["roles"] if acts_on_fec else 1 << MANUAL
    goal["max_reclosers"], goal["max_fuses"] = rules.coordination
    goal["switch_weight"], goal["table"] = form.spend, 0 if form.tolls is not None else -1
    goal["room"], goal["coupling"] = NO_BUDGET, 1.0

    types = slice(1, kinds.n_catalogue + 1)
    costs = grid.kinds["cost"][types]
    prices = costs * form.spend
    if form.tolls is not None:
        prices = prices + np.median(tolls[0, :, types], axis=0)
    dearest = np.abs(prices).max() + abs(form.spend) * grid.branches["site_cost"].max()
    weighed = (form.on(region.feeders) * rules.bare[region.feeders]).sum(axis=1)
    goal["scale"] = 20 * dearest + np.abs(weighed).max() or 1.0
    goal["bare"] = weighed @ grid.feeders["scored"]
    goal["least_price"], goal["least_spend"] = prices.min(), costs.min() or costs.max() or 1.0
    return goal


def _open_accounts(
    case: Case,
    region: Region,
    sites: IntArray,
    plan: IntArray,
    rules: Rules,
    goal: Records,
    books: Records,
) -> tuple[Records, Records]:
    """Return an account for each bound that the scored feeders can change, and their links."""
    scored = np.flatnonzero(region.grid.feeders["scored"])
    feeders, variables = region.feeders[scored], region.branches[sites]
    table, elsewhere = int(goal["table"][0]), None
    local: list[tuple[Records, IntArray, FloatArray]] = []
    shared = local.copy()
    for number, (form, most, _, hard) in rules.bounds.items():
        account = np.zeros(1, records.ACCOUNT)
        table += form.tolls is not None
        places = np.minimum(np.searchsorted(feeders, form.feeders), len(feeders) - 1)
        here = feeders[places] == form.feeders
        if not (here.any() or form.counts_devices):
            continue
        account["bound"], account["limit"], account["hard"] = number, most, hard
        account["spend"], account["table"] = form.spend, -1 if form.tolls is None else table
        account["strict"], account["feeder"], account["fixed"] = 1, -1, form.constant
        weights = np.abs(form.weights[here])
        account["span"] = (weights * rules.bare[form.feeders[here]]).sum() + weights.max(initial=0)
        if not here.all():
            elsewhere = case.totals(plan) if elsewhere is None else elsewhere
            account["fixed"] += (form.weights[~here] * elsewhere[form.feeders[~here]]).sum()
        if form.counts_devices:
            _count_devices(case, form, plan, variables, account)
        is_local = here.sum() == 1 and not form.counts_devices
        if is_local:
            account["feeder"] = scored[places[here]]
        (local if is_local else shared).append((account, scored[places[here]], form.weights[here]))

    opened = local + shared
    goal["first_shared"] = len(local)
    if not opened:
        return np.zeros(0, records.ACCOUNT), np.zeros(0, records.LINK)
    accounts = np.frombuffer(b"".join(one[0].tobytes() for one in opened), records.ACCOUNT).copy()
    feeder, weights = (np.concatenate([one[part] for one in opened]) for part in (1, 2))
    order = np.argsort(feeder, kind="stable")
    links = np.zeros(len(order), records.LINK)
    links["account"] = np.repeat(np.arange(len(opened)), [len(one[1]) for one in opened])[order]
    links["end_mwh"], links["hours"], links["interruptions"] = weights[order].T
    books["first_link"] = np.searchsorted(feeder[order], np.arange(len(books)))
    books["last_link"] = np.searchsorted(feeder[order], np.arange(len(books)), "right")
    parts = sum(links[name] * books[name][feeder[order]] for name in links.dtype.names[1:])
    linked = np.bincount(links["account"], parts, len(accounts))
    accounts["value"] = accounts["now"] = accounts["fixed"] + accounts["booked_spent"] + linked
    return accounts, links


def _count_devices(
    case: Case, form: Form, plan: IntArray, variables: IntArray, account: Records
) -> None:
    charges = form.spend * case.costs.annuity * case.kinds.outlay(plan)
    types = slice(1, case.kinds.n_catalogue + 1)
    offers = form.spend * case.grid.kinds["cost"][types]
    if form.tolls is not None:
        charges = charges + form.tolls[np.arange(len(plan)), plan]
        offers = offers + form.tolls[variables, types]
    account["booked_spent"] = charges[variables].sum()
    account["fixed"] += charges.sum() - charges[variables].sum()
    account["least_toll"] = offers[offers > 0].min() if (offers > 0).any() else 0
    account["span"] += 100 * np.abs(offers).max(initial=0) or 1.0


def _count_stock(case: Case, plan: IntArray) -> Records:
    home, n_kinds = case.in_place, len(case.kinds)
    stock = np.zeros(n_kinds, records.STOCK)
    stock["spare"] = np.bincount(home, minlength=n_kinds) - np.bincount(plan, minlength=n_kinds)
    emptied, arrived = home[plan == 0], plan[plan != home]
    stock["loose"] = np.bincount(emptied, minlength=n_kinds) - np.bincount(arrived, None, n_kinds)
    stock[: case.kinds.n_catalogue + 1] = 0
    return stock
