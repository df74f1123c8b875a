"""Cases in which every device in place stays, and plans for them by ids."""

from dataclasses import replace

from swopt.network.build import build_network
from swopt.reliability.case import Case
from swopt.reliability.plans import NEW, PlanEntry, resolve_plan
from swopt.settings import PAPER_CATALOGUE, Costs, SwitchType, Weights
from swopt.study.limits import Limits
from swopt.study.result import Result
from tests.reference import Reference
from tests.report.results import draft

CATALOGUE = (
    *PAPER_CATALOGUE,
    SwitchType("R630", 630, True, 45_000, "recloser"),
    SwitchType("F65", 65, False, 2_000, "fuse"),
)
STAY = Costs(catalogue=CATALOGUE, existing="stay")


def staying(branches=None, model=None, feeders=(), costs=STAY, **changes):
    """Return `two_feeders`, with some rows changed."""
    rows = draft(branches, **changes)
    rows.feeders.extend(feeders)
    return Case(build_network(rows), model, costs)


def with_reference(study):
    rows, model, costs, rng = study
    costs = replace(costs, existing="stay")
    return Case(build_network(rows), model, costs), Reference(rows, model, costs), rng


def bought(case, types):
    entries = [PlanEntry(branch, kind, NEW) for branch, kind in types.items()]
    return resolve_plan(case.network, case.kinds, case.costs, entries, "The plan")


def invested(case, types, *limits, **fields):
    """Return the result of a search for an investment, in which no feeder may get worse."""
    plan, everyone = bought(case, types), tuple(range(len(case.customers)))
    kept = Limits(case.before.by_feeder.dec_h, others=limits)
    return Result(
        case, plan, case.before, case.score(plan), kept, everyone, "memetic", "invest",
        weights=Weights(), **fields,
    )  # fmt: skip


def gain(today, then, weights):
    """The weighted shares of today's indices that a plan takes off, by the reference."""
    before = (*today.weighed, today.total.end_mwh)
    after = (*then.weighed, then.total.end_mwh)
    indices = zip((weights.dec, weights.fec, weights.end), before, after, strict=True)
    return sum(weight * (1 - new / old) for weight, old, new in indices if old)


def harms(then, *allowed):
    """Whether some feeder's DEC or FEC is above what it is in every one of the other results."""
    return any(
        getattr(figures, index) > max(getattr(a.by_feeder[name], index) for a in allowed) + 1e-9
        for name, figures in then.by_feeder.items()
        for index in ("dec_h", "fec")
    )


def price(reference, types):
    prices = {kind.id: kind.price for kind in reference.costs.catalogue}
    return sum(prices[kind] + reference.branches[at].site_cost for at, kind in types.items())
