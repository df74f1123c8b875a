"""Seeded networks small enough to enumerate, on which the graded rules of protection bind."""

import math
from typing import Any, NamedTuple

import numpy as np

import swopt
from experiments.enumeration import Enumeration
from experiments.graded_rules import GradedRules
from experiments.plan_rules import site_options
from experiments.small_protected import index
from swopt.arrays import BoolArray, IntArray
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Costs, Model, Protection, SwitchType

_MOST_PLANS = 300_000
_LINKS_IN_PLACE = ("", "5H", "6K", "10K", "10T", "15K", "25K", "40K", "65K")
_ROUNDING = 1e-9


class Study(NamedTuple):
    """A case, the `problem.` keys of a study on it, and the least value of its objective."""

    case: Case
    keys: dict[str, Any]
    optimum: float


def draw_network(rng: np.random.Generator, laterals: int = 2) -> Draft:
    """Return two tied feeders, whose laterals are chains of spans with a few fuses in place."""
    source_ohm = rng.choice([math.nan, 0.01, 0.9, 2.5])
    source = NodeRow("S", source=True, kv=13.8, source_r_ohm=0.0, source_x_ohm=source_ohm)
    draft = Draft(Provenance("graded"), [source])
    ends = []
    for feeder in "AB":
        trunk = ["S"]
        for _ in range(rng.integers(2, 4)):
            span = _add_span(draft, feeder, trunk[-1], 0b111, rng, most_kw=700)
            if len(trunk) > 1 and rng.random() < 0.1:
                span.device = Device.RECLOSER
            trunk.append(span.to_node)
        ends.append(trunk[-1])
        for _ in range(rng.integers(1, laterals + 1)):
            _add_lateral(draft, feeder, str(rng.choice(trunk[1:])), rng)
    if rng.random() < 0.25:
        ends[1] = draft.nodes[-1].id
    draft.branches.append(BranchRow("tie", ends[0], ends[1], open=True))
    return draft


def _add_lateral(draft: Draft, feeder: str, node: str, rng: np.random.Generator) -> None:
    phases = int(rng.choice([0b111, 0b111, 0b011, 0b001]))
    for _ in range(rng.integers(2, 5)):
        span = _add_span(draft, feeder, node, phases, rng, most_kw=70 * phases.bit_count())
        if rng.random() < 0.2:
            span.device = Device.FUSE
            span.link = str(rng.choice(_LINKS_IN_PLACE))
        if rng.random() < 0.8:
            node = span.to_node


def _add_span(
    draft: Draft, feeder: str, above: str, phases: int, rng: np.random.Generator, most_kw: float
) -> BranchRow:
    node = NodeRow(f"{feeder}{len(draft.nodes)}", peak_kw=round(rng.uniform(0, most_kw)))
    node.customers = int(rng.integers(5, 300)) if rng.random() < 0.9 else 0
    node.kva = rng.choice([math.nan, 1.5 * node.peak_kw + 15, 4.0 * node.peak_kw + 15])
    km = rng.choice([0.05, 0.3, 1.0, 2.5, 9.0]) * rng.uniform(0.7, 1.3)
    span = BranchRow(node.id.lower(), above, node.id, km, phases=phases)
    span.r_ohm = km * rng.choice([0.3, 1.5])
    span.x_ohm = km * 0.45
    if rng.random() < 0.3:
        span.r0_ohm = 2 * span.r_ohm
        span.x0_ohm = 3 * span.x_ohm
    draft.nodes.append(node)
    draft.branches.append(span)
    return span


def draw_settings(rng: np.random.Generator) -> tuple[Model, Costs, Protection]:
    """Return a model, costs under `stay`, and graded rules."""
    model = Model(
        remote_h=0.1,
        momentary_h=0.05,
        temporary_ratio=rng.choice([0.0, 1.0]),
        min_voltage_pu=None,
    )
    interrupt_ka = 2.5 if rng.random() < 0.3 else None
    catalogue = (
        SwitchType("M", 200, False, 100 * int(rng.integers(25, 45))),
        SwitchType("R", 400, True, 1000 * int(rng.integers(6, 20)), "recloser", interrupt_ka),
        SwitchType("F", int(rng.choice([25, 65, 100])), False, 2000, "fuse"),
    )
    costs = Costs(energy_price=2000, catalogue=catalogue, existing="stay")
    selectivity: Any = rng.choice(["ground", "ground", "all"]).item()
    return model, costs, Protection("graded", selectivity=selectivity)


def rules_of(case: Case) -> GradedRules:
    """Return the plain reference for a case."""
    return GradedRules(case.given, case.model.power_factor, case.protection)


def types_of(case: Case, plan: IntArray) -> dict[int, SwitchType]:
    """Return the catalogue's type of each job of a plan, by branch."""
    sites = np.flatnonzero(plan != case.in_place).tolist()
    return {site: case.costs.catalogue[plan[site] - 1] for site in sites}


def graded_study(seed: int) -> Study:
    """Return a budget, or for odd seeds a least cost, whose optimum the graded rules worsen."""
    rng = np.random.default_rng([seed, 4])
    while True:
        plans = _draw_plans(rng)
        case = plans.case
        today = case.before.by_feeder
        keys: dict[str, Any] = {"max_fuses": plans.coordination[1]}
        is_feasible = (plans.feeder_dec_h <= today.dec_h[:, None] + _ROUNDING).all(axis=0)
        if seed % 2:
            values = plans.cost
        else:
            keys |= {"problem": "invest", "budget": 1000 * int(rng.integers(5, 30))}
            values = index(case, plans)
            is_feasible &= (plans.feeder_fec <= today.fec[:, None] + _ROUNDING).all(axis=0)
            is_feasible &= plans.outlay <= keys["budget"]
        optimum = values[is_feasible & _keep_rules(plans)].min()
        if optimum > values[is_feasible].min() * (1 + _ROUNDING):
            return Study(case, keys, float(optimum))


def search_gap(seed: int, algorithm: str = "memetic") -> float:
    """Return how far the search ends from the optimum; infinite if its plan breaks a rule."""
    case, keys, optimum = graded_study(seed)
    result = swopt.optimize(case, algorithm, jobs=1, **keys)
    if not (result.feasible and rules_of(case).keeps_rules(types_of(case, result.plan))):
        return math.inf
    value = index(case, result.after) if "budget" in keys else result.after.cost
    return abs(value / optimum - 1)


def _draw_plans(rng: np.random.Generator) -> Enumeration:
    draft = draw_network(rng)
    settings = draw_settings(rng)
    case = Case(build_network(draft), *settings)
    rows = {row.id: row for row in draft.branches}
    options = site_options(case)
    spare = rng.permutation(list(options)).tolist()
    while math.prod(map(len, options.values())) > _MOST_PLANS:
        site = spare.pop()
        del options[site]
        rows[case.network.branch_ids[site]].fixed = True
    max_fuses = int(rng.choice([2, 3]))
    return Enumeration(Case(build_network(draft), *settings), coordination=(3, max_fuses))


def _keep_rules(plans: Enumeration) -> BoolArray:
    """Tell which plans keep the rules. Each feeder's reclosers and fuses are judged once."""
    case = plans.case
    rules = rules_of(case)
    protects = np.array([False, *(offer.device != "switch" for offer in case.costs.catalogue)])
    keeps = np.ones(len(plans), bool)
    for feeder in case.network.feeders:
        branches = range(feeder.start, feeder.stop)
        kinds = np.array([plans.kinds_on(branch) for branch in branches])
        kinds *= protects[kinds]
        codes = len(protects) ** np.arange(len(branches)) @ kinds
        _, firsts, which = np.unique(codes, return_index=True, return_inverse=True)
        verdicts = []
        for first in firsts:
            plan = case.in_place.copy()
            plan[feeder.start : feeder.stop] = kinds[:, first]
            verdicts.append(rules.keeps_rules(types_of(case, plan)))
        keeps &= np.array(verdicts)[which]
    return keeps
