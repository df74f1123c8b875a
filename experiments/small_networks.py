"""Seeded networks small enough to enumerate, whose optima use ties, ratings and remote control.

``python -m experiments.small_networks [COUNT]`` prints how often the optima use each feature.
"""

import math
import sys
from collections import Counter
from functools import lru_cache
from typing import Literal

import numpy as np

from experiments.enumeration import Enumeration
from experiments.plan_rules import site_options
from swopt.arrays import IntArray
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Costs, Model, SwitchType

Existing = Literal["replace", "keep"]
Scope = Literal["feeder", "system"]

MOST_PLANS = 300_000


def small_case(seed: int, existing: Existing = "replace") -> Case:
    """Return two to four tied feeders that have at most `MOST_PLANS` plans."""
    return small_enumeration(seed, existing).case


@lru_cache(maxsize=2)
def small_enumeration(seed: int, existing: Existing) -> Enumeration:
    """Return all the plans of a network. Those on which no limit can bind are drawn again."""
    rng = np.random.default_rng([seed, 0])
    while True:
        plans = Enumeration(_draw_case(f"small{seed}", existing, rng))
        spans = (_binding_ratios(plans, "feeder"), _binding_ratios(plans, "system"))
        if all(free > 1.01 * least for least, free in spans):
            return plans


def small_limits(seed: int, existing: Existing = "replace", scope: Scope = "feeder") -> float:
    """Return a problem.dec_ratio that some plan meets and the cheapest does not.

    The ratio applies to the DEC in place, of each feeder or of the system, and may exceed 1.
    """
    least, free = _binding_ratios(small_enumeration(seed, existing), scope)
    return least + np.random.default_rng([seed, 1]).uniform(0.1, 0.95) * (free - least)


def _binding_ratios(plans: Enumeration, scope: Scope) -> tuple[float, float]:
    """Return the least ratio that any plan meets, and the least that the cheapest meets."""
    before = plans.case.before
    if scope == "system":
        ratio = plans.dec_h / before.dec_h
    else:
        ratio = (plans.feeder_dec_h / before.by_feeder.dec_h[:, None]).max(axis=0)
    return float(ratio.min()), float(ratio[plans.cost <= plans.cost.min() * (1 + 1e-9)].min())


def _draw_case(name: str, existing: Existing, rng: np.random.Generator) -> Case:
    draft = Draft(Provenance(name), [NodeRow("S", source=True, kv=13.8)])
    ends = [add_feeder(draft, letter, rng) for letter in "ABCD"[: rng.choice([2, 2, 2, 3, 3, 4])]]
    add_ties(draft, ends, rng)
    model = Model(locate_h=rng.uniform(0.2, 1.0), remote_h=rng.choice([0.0, 0.05]))
    catalogue = (
        SwitchType("M100", 100, False, 2800),
        SwitchType("M200", 200, False, 100 * int(rng.integers(31, 45))),
        SwitchType("R200", 200, True, 1000 * int(rng.integers(7, 26))),
    )
    costs = Costs(
        energy_price=round(math.exp(rng.uniform(math.log(100), math.log(1500)))),
        catalogue=catalogue,
        existing=existing,
        move_cost=500 * int(rng.integers(1, 4)),
    )

    rows = {row.id: row for row in draft.branches}
    case = Case(build_network(draft), model, costs)
    ids, sites = case.network.branch_ids, np.flatnonzero(case.network.is_site)
    for site in rng.permutation(sites)[: rng.integers(1, 4)]:
        kind = rng.choice([1, 1, 1, 2, 2, 3])
        # A kept switch may be overloaded; a plan that buys all anew could not match it.
        if existing == "replace" and not case.kinds.carries(site, kind):
            kind = 2
        rows[ids[site]].device = Device.REMOTE_SWITCH if kind == 3 else Device.SWITCH
        rows[ids[site]].rating_a = catalogue[kind - 1].rating_a

    case = Case(build_network(draft), model, costs)
    options = site_options(case)
    spare = [site for site in rng.permutation(sites) if not case.in_place[site]]
    # Ties are the last sites to be given up.
    spare.sort(key=lambda site: bool(site < case.network.n_closed))
    while math.prod(map(len, options.values())) > MOST_PLANS:
        del options[site := spare.pop()]
        rows[ids[site]].fixed = True
    return Case(build_network(draft), model, costs)


def add_feeder(draft: Draft, name: str, rng: np.random.Generator) -> list[str]:
    """Add a trunk with laterals, or with a second arm and a loop. Return where ties may end."""
    forked = rng.random() < 0.2
    trunk = 3 if forked else int(rng.integers(3, 6))
    laterals = 2 if forked else int(rng.integers(0, 3))
    upstream = [*range(trunk), *([1, 4] if forked else rng.integers(1, trunk, laterals))]
    peak_kw = rng.dirichlet(np.full(trunk + laterals, 2.0)) * rng.uniform(1700, 3300)
    nodes = ["S"]
    for index, kw in enumerate(peak_kw):
        node = f"{name}{index + 1}"
        nodes.append(node)
        draft.nodes.append(NodeRow(node, peak_kw=round(kw), customers=int(rng.integers(20, 400))))
        row = BranchRow(node.lower(), nodes[upstream[index]], node, round(rng.uniform(0.3, 2.5), 2))
        row.repair_h = round(rng.uniform(1, 3), 1)
        row.capacity_a = rng.choice([math.nan, 170, 250, 400])
        row.site_cost = rng.choice([0.0, 0.0, 0.0, 900.0])
        if index >= trunk and not forked and rng.random() < 0.5:
            row.device = Device.FUSE
        elif 0 < index < trunk and rng.random() < 0.04:
            row.device = Device.RECLOSER
        draft.branches.append(row)
    if forked:
        draft.branches.append(BranchRow(f"loop{name}", nodes[3], nodes[5], open=True))
        return [nodes[2], nodes[4], nodes[2]]
    return [nodes[-1], nodes[trunk - 1], nodes[trunk]]


def add_ties(draft: Draft, ends: list[list[str]], rng: np.random.Generator) -> None:
    """Tie each feeder to an earlier one, mostly at their far ends, and sometimes add one more."""
    pairs = [
        (ends[rng.integers(later)][rng.choice([1, 2, 2])], ends[later][2])
        for later in range(1, len(ends))
    ]
    first, second = (ends[index] for index in rng.permutation(len(ends))[:2])
    extra = [(first[0], second[1]), (first[2], "S")]
    if (choice := rng.choice(3, p=[0.3, 0.1, 0.6])) < len(extra):
        pairs.append(extra[choice])
    for number, (a, b) in enumerate(pairs, start=1):
        draft.branches.append(BranchRow(f"t{number}", a, b, open=True))


def features(case: Case, plan: IntArray) -> dict[str, bool]:
    """Tell which of the things that make a search hard a plan holds."""
    network, kinds = case.network, case.kinds
    sites = np.flatnonzero(plan)
    ties, closed = sites[sites >= network.n_closed], sites[sites < network.n_closed]
    ends = network.node_feeder[[network.from_node[ties], network.to_node[ties]]]
    upsized = closed[(plan[closed] == 2) & kinds.carries(closed, np.array([1]))]

    def harmed(site: int, kind: int) -> set[int]:
        changed = plan.copy()
        changed[site] = kind
        loss = case.score(changed).by_feeder.end_mwh - case.score(plan).by_feeder.end_mwh
        return set(np.flatnonzero(loss > 1e-9).tolist())

    return {
        "a tie": len(ties) > 0,
        "a tie that serves both its feeders": any(len(harmed(tie, 0)) == 2 for tie in ties),
        "a tie within one feeder": bool((ends[0] == ends[1]).any()),
        "a switch upsized for a neighbour's transfer": any(
            harmed(site, 1) - {network.branch_feeders[site, 0]} for site in upsized
        ),
        "a remote sectionalizer": bool(kinds.remote[plan[closed]].any()),
        "a remote tie": bool(kinds.remote[plan[ties]].any()),
        "a moved switch": bool(((plan > kinds.n_catalogue) & (plan != case.in_place)).any()),
    }


def main(count: int = 200) -> None:
    """Print the share of optima, under the limits by feeder, that use each feature."""
    tallies: dict[Existing, Counter[str]] = {"replace": Counter(), "keep": Counter()}
    for existing, tally in tallies.items():
        for seed in range(count):
            plans = small_enumeration(seed, existing)
            best = plans.optimum(plans.case.before.by_feeder.dec_h * small_limits(seed, existing))
            if best is None:
                raise RuntimeError(f"The limit of network {seed} cannot be met.")
            binds = best.cost > plans.cost.min() * (1 + 1e-9)
            found = {"a limit that binds": binds, **features(plans.case, best.plan)}
            tally.update({name: int(used) for name, used in found.items()})
    print(f"| Of {count} optima, those with | replace | keep |\n|---|---|---|")
    for name in tallies["replace"]:
        print(f"| {name} | {tallies['replace'][name]} | {tallies['keep'][name]} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
