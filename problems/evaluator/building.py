"""Build an `Evaluator` for a region of a network, and copy it for work."""

from typing import NamedTuple

import numpy as np

from problems.evaluator import state
from problems.evaluator.state import Evaluator
from problems.forms import NO_BUDGET, LinearExpression
from problems.formulation import Formulation
from problems.params import EVALUATOR
from swopt.arrays import FloatArray, IntArray
from swopt.reliability.case import Case
from swopt.reliability.grid import MANUAL, RECLOSER, UNCHECKED, Grid, Records
from swopt.reliability.region import Region

# The journal holds the changes of one perturbation, which may set a site several times over.
_JOURNAL_PER_BRANCH = 8
_JOURNAL_SPARE = 64


def build_template(
    case: Case, formulation: Formulation, region: Region, sites: IntArray, plan: IntArray
) -> Evaluator:
    """Return an evaluator with no working space. Compiled code needs a `working_copy` of it.

    Parameters
    ----------
    sites
        The variables, as places among the region's branches.
    plan
        The plan on the whole network, which the region's grid already holds.
    """
    grid = region.grid
    grid.feeders["touched"] = 0
    grid.touched[0] = 0
    grid.branches["least_link"][formulation.unchecked[region.branches]] = UNCHECKED

    branches = np.zeros(len(grid.branches), state.BRANCH_STATE)
    branches["free"][sites] = 1
    branches["start"] = grid.branches["kind"]
    branches["rest"] = formulation.rest[region.branches]
    branches["key"] = formulation.key_sites[region.branches]

    feeders = np.zeros(len(grid.feeders), state.FEEDER_STATE)
    feeders["committed"] = grid.feeders["totals"]
    feeders["weights"] = formulation.objective.on(region.feeders)
    feeders["to_recount"] = case.kinds.offers_protection
    key_sites = _index_key_sites(grid, feeders, branches)

    tables = _Tables(region)
    rules = _rules(case, formulation, region, tables)
    entries = _constraint_entries(case, formulation, region, sites, plan, tables)
    constraints, terms = _join_entries(entries, feeders)
    rules["first_shared"] = np.count_nonzero(constraints["feeder"] >= 0)
    if rules["least_price"] < EVALUATOR.free_share * rules["scale"]:
        is_budgeted = constraints["least_device"].any()
        share = EVALUATOR.budgeted_price_share if is_budgeted else EVALUATOR.nominal_price_share
        rules["least_price"] = rules["scale"] * share

    stock = _count_stock(case, plan)
    return Evaluator(
        grid=grid,
        rules=rules,
        status=_status(formulation, stock, plan),
        feeders=feeders,
        branches=branches,
        constraints=constraints,
        terms=terms,
        stock=stock,
        allowed=formulation.allowed[region.branches],
        coefficients=tables.stacked(),
        sites=sites,
        key_sites=key_sites,
        journal=np.zeros((0, 2), np.int64),
        change_log=np.zeros(0, np.int64),
        removals=np.zeros(0, state.REMOVAL),
    )


def working_copy(template: Evaluator) -> Evaluator:
    """Return an evaluator that shares with the template only what never changes."""
    n_branches = len(template.branches)
    return template._replace(
        grid=Grid._make(map(_copy_records, template.grid)),
        status=_copy_records(template.status),
        feeders=_copy_records(template.feeders),
        branches=_copy_records(template.branches),
        constraints=_copy_records(template.constraints),
        stock=_copy_records(template.stock),
        journal=np.zeros((_JOURNAL_PER_BRANCH * n_branches + _JOURNAL_SPARE, 2), np.int64),
        change_log=np.zeros(n_branches, np.int64),
        removals=np.zeros(len(template.sites), state.REMOVAL),
    )


def _copy_records(array: Records) -> Records:
    """Copy as bytes, since NumPy copies records field by field."""
    return array.view(np.uint8).copy().view(array.dtype)


class _Tables:
    """Gathers the expressions' coefficients on a region's branches."""

    def __init__(self, region: Region) -> None:
        self._branches = region.branches
        self._tables: list[FloatArray] = []

    def add(self, expression: LinearExpression) -> int:
        """Return the place of an expression's table, or −1 if it has none."""
        if expression.coefficients is None:
            return -1
        self._tables.append(expression.coefficients[self._branches])
        return len(self._tables) - 1

    def stacked(self) -> FloatArray:
        """Return all the tables, shape (n_tables, n_branches, n_kinds)."""
        return np.array(self._tables or np.empty((0, 0, 0)), float)


def _index_key_sites(grid: Grid, feeders: Records, branches: Records) -> IntArray:
    """Return the free, closed key sites. Fill in each feeder's slice and each branch's depth."""
    n_closed = len(grid.listed)
    key_sites = np.flatnonzero((branches["key"] & branches["free"])[:n_closed])
    feeders["first_key"] = np.searchsorted(key_sites, grid.feeders["start"])
    feeders["last_key"] = np.searchsorted(key_sites, grid.feeders["stop"])
    # An area is a slice, so the depth rises where a key site's area starts and falls at its end.
    rises = np.bincount(key_sites, minlength=n_closed + 1)
    falls = np.bincount(grid.branches["end"][key_sites], minlength=n_closed + 1)
    branches["key_depth"][:n_closed] = np.cumsum(rises - falls)[:n_closed]
    return key_sites


def _rules(case: Case, formulation: Formulation, region: Region, tables: _Tables) -> Records:
    grid = region.grid
    kinds = case.kinds
    objective = formulation.objective
    keep = case.costs.existing == "keep"

    rules = np.zeros(1, state.RULES)
    rules["keep"] = keep
    rules["stay"] = case.costs.existing == "stay"
    rules["counted"] = keep or formulation.max_switches != NO_BUDGET
    rules["n_catalogue"] = kinds.n_catalogue
    rules["n_offered"] = len(kinds) if keep else kinds.n_catalogue + 1
    rules["max_reclosers"], rules["max_fuses"] = formulation.coordination
    rules["cost_weight"] = objective.spend
    rules["objective_table"] = tables.add(objective)

    roles = np.unique(kinds.role[1:][formulation.offered[1:]])
    rules["roles"] = (1 << roles).sum()
    # The paper tries a manual switch first. Others are tried at once only where they act on FEC.
    acts_on_fec = (roles >= RECLOSER).any() or grid.feeders["momentary"].any()
    rules["first_roles"] = rules["roles"] if acts_on_fec else 1 << MANUAL

    catalogue = slice(1, kinds.n_catalogue + 1)
    costs = grid.kinds["cost"][catalogue]
    prices = costs * objective.spend
    if objective.coefficients is not None:
        prices = prices + np.median(objective.coefficients[region.branches, catalogue], axis=0)
    rules["least_price"] = prices.min()
    rules["least_cost"] = costs.min() or costs.max() or 1.0

    dearest = np.abs(prices).max() + abs(objective.spend) * grid.branches["site_cost"].max()
    at_rest = (objective.on(region.feeders) * formulation.rest_totals[region.feeders]).sum(axis=1)
    rules["scale"] = EVALUATOR.devices_in_scale * dearest + np.abs(at_rest).max() or 1.0
    rules["objective_at_rest"] = at_rest @ grid.feeders["scored"]
    return rules


class _Entry(NamedTuple):
    """One constraint's record, with the region's feeders that weigh in it and their weights."""

    record: Records
    feeders: IntArray
    weights: FloatArray


def _constraint_entries(
    case: Case,
    formulation: Formulation,
    region: Region,
    sites: IntArray,
    plan: IntArray,
    tables: _Tables,
) -> list[_Entry]:
    """Return the constraints that the scored feeders can change, those of one feeder first."""
    scored = np.flatnonzero(region.grid.feeders["scored"])
    scored_in_network = region.feeders[scored]
    network_totals = None
    local = []
    shared = []
    for number in formulation.constraints_on(scored_in_network):
        bound = formulation.constraints[number]
        expression = bound.form
        places = np.searchsorted(scored_in_network, expression.feeders).clip(max=len(scored) - 1)
        is_here = scored_in_network[places] == expression.feeders

        record = np.zeros(1, state.CONSTRAINT)
        record["number"] = number
        record["limit"] = bound.most
        record["hard"] = bound.hard
        record["strict"] = 1
        record["cost_weight"] = expression.spend
        record["table"] = tables.add(expression)
        record["fixed"] = expression.constant

        sizes = np.abs(expression.weights[is_here])
        at_rest = formulation.rest_totals[expression.feeders[is_here]]
        record["span"] = (sizes * at_rest).sum() + sizes.max(initial=0)
        if not is_here.all():
            if network_totals is None:
                network_totals = case.totals(plan)
            elsewhere = network_totals[expression.feeders[~is_here]]
            record["fixed"] += (expression.weights[~is_here] * elsewhere).sum()
        if expression.counts_devices:
            _add_devices(case, expression, plan, region.branches[sites], record)

        entry = _Entry(record, scored[places[is_here]], expression.weights[is_here])
        if len(entry.feeders) == 1 and not expression.counts_devices:
            record["feeder"] = entry.feeders
            local.append(entry)
        else:
            record["feeder"] = -1
            shared.append(entry)
    return local + shared


def _add_devices(
    case: Case, expression: LinearExpression, plan: IntArray, variables: IntArray, record: Records
) -> None:
    """Put into a constraint's record what the plan's devices add to it."""
    catalogue = slice(1, case.kinds.n_catalogue + 1)
    by_branch = expression.spend * case.costs.yearly_share * case.kinds.outlay(plan)
    by_type = expression.spend * case.grid.kinds["cost"][catalogue]
    if expression.coefficients is not None:
        by_branch = by_branch + expression.coefficients[np.arange(len(plan)), plan]
        by_type = by_type + expression.coefficients[variables, catalogue]
    record["committed_devices"] = by_branch[variables].sum()
    record["fixed"] += by_branch.sum() - by_branch[variables].sum()
    charged = by_type[by_type > 0]
    record["least_device"] = charged.min() if len(charged) else 0
    record["span"] += EVALUATOR.devices_in_range * np.abs(by_type).max(initial=0) or 1.0


def _join_entries(entries: list[_Entry], feeders: Records) -> tuple[Records, Records]:
    """Return the constraints, and their terms by feeder. Fill in each feeder's slice of those."""
    if not entries:
        return np.zeros(0, state.CONSTRAINT), np.zeros(0, state.TERM)
    # Joining bytes is many times faster than joining records.
    joined = b"".join(entry.record.tobytes() for entry in entries)
    constraints = np.frombuffer(joined, state.CONSTRAINT).copy()

    feeder_of_term = np.concatenate([entry.feeders for entry in entries])
    terms = np.zeros(len(feeder_of_term), state.TERM)
    terms["constraint"] = np.repeat(range(len(entries)), [len(entry.feeders) for entry in entries])
    terms["weights"] = np.concatenate([entry.weights for entry in entries])
    order = np.argsort(feeder_of_term, kind="stable")
    terms = terms[order]
    feeder_of_term = feeder_of_term[order]
    feeders["first_term"] = np.searchsorted(feeder_of_term, np.arange(len(feeders)))
    feeders["last_term"] = np.searchsorted(feeder_of_term, np.arange(len(feeders)), "right")

    by_term = (terms["weights"] * feeders["committed"][feeder_of_term]).sum(axis=1)
    from_totals = np.bincount(terms["constraint"], by_term, len(constraints))
    constraints["value"] = constraints["fixed"] + constraints["committed_devices"] + from_totals
    constraints["priced_value"] = constraints["value"]
    return constraints, terms


def _count_stock(case: Case, plan: IntArray) -> Records:
    n_kinds = len(case.kinds)
    stock = np.zeros(n_kinds, state.STOCK)
    if case.costs.existing != "keep":
        return stock

    def count(kinds: IntArray) -> IntArray:
        return np.bincount(kinds, minlength=n_kinds)

    home = case.in_place
    stock["spare"] = count(home) - count(plan)
    stock["displaced"] = count(home[plan == 0]) - count(plan[plan != home])
    stock[: case.kinds.n_catalogue + 1] = 0
    return stock


def _status(formulation: Formulation, stock: Records, plan: IntArray) -> Records:
    status = np.zeros(1, state.STATUS)
    status["max_scored"] = state.UNLIMITED
    status["room"] = formulation.max_switches
    if formulation.max_switches != NO_BUDGET:
        status["room"] -= np.count_nonzero(plan)
    overdrawn = np.concatenate([-status["room"], -stock["spare"], stock["displaced"]])
    status["excess"] = np.maximum(overdrawn, 0).sum()
    status["committed_excess"] = status["excess"]
    return status
