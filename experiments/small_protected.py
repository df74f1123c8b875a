"""Seeded networks small enough to enumerate, with reclosers and fuses on offer.

``python -m experiments.small_protected [COUNT]`` prints how often the optima use each device.
"""

import math
import sys
from collections import Counter
from typing import Any, Literal, NamedTuple

import numpy as np

from experiments.enumeration import Enumeration, Optimum
from experiments.plan_rules import site_options
from experiments.small_networks import MOST_PLANS, add_feeder, add_ties
from swopt.arrays import FloatArray
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import Draft, FeederRow, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.reliability.score import Score
from swopt.settings import Costs, Model, SwitchType

Existing = Literal["replace", "keep", "stay"]

_EXISTING: tuple[Existing, ...] = ("replace", "stay", "replace", "keep")
_SCOPES = ("feeder", "system", "feeder", "group", "feeder")
_ROUNDING = 1 + 1e-9


class Solved(NamedTuple):
    """A case, the `problem.` keys of a study on it, and its optimum."""

    case: Case
    keys: dict[str, Any]
    best: Optimum


def limited(seed: int) -> Solved:
    """Return a least-cost study in which lifting either limit, DEC or FEC, would save money."""
    rng, scope = np.random.default_rng([seed, 2]), _SCOPES[seed % 5]
    while True:
        plans = _draw_plans(f"limited{seed}", _EXISTING[seed % 4], rng)
        ratios = _ratios(plans, scope)
        least, free = ratios.min(axis=1), ratios[:, plans.cost.argmin()]
        for _ in range(40):
            most = least + rng.uniform(0.05, 0.95, 2) * (free - least)
            dec, fec = ratios <= most[:, None] * _ROUNDING
            cost = np.where(dec & fec, plans.cost, np.inf)
            if max(plans.cost[dec].min(), plans.cost[fec].min()) * _ROUNDING < cost.min() < np.inf:
                keys = {"dec_ratio": float(most[0]), "fec_ratio": float(most[1])}
                return _solved(plans, int(cost.argmin()), dec_scope=scope, **keys)


def budgeted(seed: int) -> Solved:
    """Return an investment whose budget buys two jobs or more, but not all that would gain."""
    rng = np.random.default_rng([seed, 3])
    while True:
        plans = _draw_plans(f"budgeted{seed}", "stay", rng)
        no_worse = (_ratios(plans, "feeder") <= _ROUNDING).all(axis=0)
        value = np.where(no_worse, index(plans.case, plans), np.inf)
        enough = plans.outlay[value <= value.min() * _ROUNDING].min()
        budget = 100.0 * round(rng.uniform(0.1, 0.7) * enough / 100)
        value[plans.outlay > budget] = np.inf
        best = int(np.where(value <= value.min() * _ROUNDING, plans.outlay, np.inf).argmin())
        if np.count_nonzero(plans.point(best).plan != plans.case.in_place) > 1:
            return _solved(plans, best, budget=budget)


def index(case: Case, of: Score | Enumeration) -> Any:
    """Return what `problem=invest` minimises at its default weights. It is 2 today."""
    return of.dec_h / case.before.dec_h + of.fec / case.before.fec


def _solved(plans: Enumeration, best: int, **keys: Any) -> Solved:
    keys["max_reclosers"], keys["max_fuses"] = plans.coordination
    return Solved(plans.case, keys, plans.point(best))


def _ratios(plans: Enumeration, scope: str) -> FloatArray:
    """Return the least dec_ratio and fec_ratio that each plan meets, shape (2, n_plans)."""
    case, today = plans.case, plans.case.before.by_feeder
    names = [{"feeder": f.name, "group": f.group}.get(scope, "") for f in case.network.feeders]
    weights = (np.unique(names)[:, None] == np.array(names)) * case.customers
    pairs = (plans.feeder_dec_h, today.dec_h), (plans.feeder_fec, today.fec)
    return np.array([(weights @ new / (weights @ old)[:, None]).max(axis=0) for new, old in pairs])


def _draw_plans(name: str, existing: Existing, rng: np.random.Generator) -> Enumeration:
    draft = Draft(Provenance(name), [NodeRow("S", source=True, kv=13.8)])
    letters = "ABC"[: rng.choice([2, 2, 3])]
    add_ties(draft, [add_feeder(draft, letter, rng) for letter in letters], rng)
    draft.feeders = [
        FeederRow(f"{x.lower()}1", x, group="north" if x < "C" else "south") for x in letters
    ]
    model = Model(
        locate_h=rng.uniform(0.2, 1.0),
        remote_h=rng.choice([0.02, 0.1]),
        momentary_h=0.05,
        temporary_ratio=rng.choice([0.0, 0.5, 1.0, 3.0]),
    )
    costs = Costs(
        energy_price=round(math.exp(rng.uniform(math.log(100), math.log(1500)))),
        catalogue=_draw_catalogue(rng),
        existing=existing,
    )
    rows = {row.id: row for row in draft.branches}
    if rng.random() < 0.35:
        # A fuse that many customers depend on is worth turning into a recloser.
        rows[rng.choice(["a2", "a3"])].device = Device.FUSE
    network = build_network(draft)
    for site in rng.permutation(np.flatnonzero(network.is_site))[: rng.integers(1, 4)]:
        row = rows[network.branch_ids[site]]
        row.device, row.rating_a = (
            Device.REMOTE_SWITCH if rng.random() < 0.2 else Device.SWITCH,
            200,
        )

    case = Case(build_network(draft), model, costs)
    options, ids = site_options(case), case.network.branch_ids
    spare = [site for site in rng.permutation(list(options)) if not case.in_place[site]]
    # One tie and the fuses are the last sites to be given up.
    spare.sort(key=lambda site: ids[site] != "t1" and rows[ids[site]].device != Device.FUSE)
    while math.prod(map(len, options.values())) > 2 * MOST_PLANS:
        del options[site := spare.pop()]
        rows[ids[site]].fixed = True
    coordination = int(rng.choice([1, 2, 3])), int(rng.choice([1, 2]))
    return Enumeration(Case(build_network(draft), model, costs), coordination=coordination)


def _draw_catalogue(rng: np.random.Generator) -> tuple[SwitchType, ...]:
    remote = 1000 * int(rng.integers(7, 26))
    return (
        *([SwitchType("M100", 100, False, 2800)] if rng.random() < 0.3 else []),
        SwitchType("M200", 200, False, 100 * int(rng.integers(31, 45))),
        SwitchType("A200", 200, True, remote),
        SwitchType("R200", 200, True, remote + 1000 * int(rng.integers(2, 21)), "recloser"),
        SwitchType("F", int(rng.choice([40, 65, 100])), False, 2000, "fuse"),
    )


def main(count: int = 100) -> None:
    """Print how many optima hold each thing that makes the search hard."""
    tallies: dict[Any, Counter[str]] = {limited: Counter(), budgeted: Counter()}
    for study, tally in tallies.items():
        for case, _, best in map(study, range(count)):
            network, new = case.network, best.plan != case.in_place
            devices = np.where(new, case.devices(best.plan), Device.NONE)
            found = {
                "a new recloser": devices == Device.RECLOSER,
                "a new fuse": devices == Device.FUSE,
                "a fuse turned into a recloser": new & (network.device == Device.FUSE),
                "a new remote switch": devices == Device.REMOTE_SWITCH,
                "a new manual switch": devices == Device.SWITCH,
                "work on a tie": new[network.n_closed :],
            }
            tally.update({name: int(where.any()) for name, where in found.items()})
    print(f"| Of {count} optima, those with | limits | a budget |\n|---|---|---|")
    for name in tallies[limited]:
        print(f"| {name} | {tallies[limited][name]} | {tallies[budgeted][name]} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
