"""The bound against optima that are known from enumeration or from a publication."""

import csv
import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import swopt
from experiments.benchmarks.proofs import enumerated_problem
from experiments.enumeration import Enumeration
from experiments.small_graded import draw_network, draw_settings
from experiments.small_networks import small_enumeration
from experiments.small_protected import budgeted, index
from problems.budget import Budget
from problems.invest import Invest
from problems.min_cost import MinCost
from swopt.bound import by_feeder, decomposition
from swopt.bound.prover import Prover
from swopt.bound.statement import state
from swopt.network.build import build_network
from swopt.reliability.case import Case
from swopt.settings import SwitchType
from tests.data import shared

ROUNDING = 1 + 1e-9
STUDIES = [
    *(("limits by feeder", seed) for seed in range(2)),
    ("limit on the system, keep", 0),
    ("number of switches", 2),
    *(("limits on DEC and FEC", seed) for seed in range(4)),
    *(("budget", seed) for seed in range(3)),
    *(("graded", seed) for seed in range(2)),
]

known = cache(enumerated_problem)


def branched(problem, optimum):
    prover = Prover(state(problem))
    prover.branch(optimum, lambda _: optimum)
    return prover


@pytest.mark.parametrize(("name", "seed"), STUDIES)
def test_the_bound_is_under_the_optimum_and_branching_reaches_it(name, seed):
    problem, optimum = known(name, seed)
    first = Prover(state(problem))
    assert not first.is_infeasible
    assert 0.5 * optimum < first.bound <= optimum * ROUNDING
    # Told of no plan, branching cannot stop at one, so a bound that is too high would show.
    assert 0.999 * optimum <= branched(problem, math.inf).bound <= optimum * ROUNDING


@pytest.mark.parametrize(("name", "seed"), [("limits on DEC and FEC", 1), ("budget", 0)])
def test_a_bound_that_is_cut_short_at_any_moment_still_holds(name, seed):
    problem, optimum = known(name, seed)
    bounds = []
    for patience in (0, 1, 2, 4, 8, 16, 32, 64):
        asked = itertools.count()

        def should_stop(asked=asked, patience=patience):
            return next(asked) >= patience

        prover = Prover(state(problem), should_stop)
        prover.branch(math.inf, lambda _: math.inf, should_stop=should_stop)
        bounds.append(prover.bound)
    assert bounds[0] == -math.inf
    assert 0 <= bounds[1] < bounds[-1]
    assert max(bounds) <= optimum * ROUNDING


@pytest.mark.parametrize(("name", "seed"), STUDIES[::2])
def test_a_network_that_is_split_into_parts_keeps_a_true_bound(name, seed, monkeypatch):
    problem, optimum = known(name, seed)
    whole = Prover(state(problem)).bound
    monkeypatch.setattr(decomposition, "SPLIT", decomposition.SPLIT._replace(part_branches=1))
    assert 0.7 * whole < Prover(state(problem)).bound <= optimum * ROUNDING
    assert branched(problem, math.inf).bound <= optimum * ROUNDING


@pytest.mark.parametrize("seed", range(2))
def test_branching_feeder_by_feeder_keeps_a_true_bound(seed, monkeypatch):
    problem, optimum = known("limits by feeder", seed)
    parted = by_feeder.BRANCH._replace(most_branches_together=0)
    monkeypatch.setattr(by_feeder, "BRANCH", parted)
    assert Prover(state(problem)).bound < branched(problem, math.inf).bound <= optimum * ROUNDING


def test_a_dearer_cutout_counts_where_only_its_larger_link_is_selective():
    rng = np.random.default_rng(254)
    network = build_network(draw_network(rng))
    model, costs, protection = draw_settings(rng)
    small = SwitchType("small", int(rng.choice([10, 15, 25, 40])), False, 1000, "fuse")
    large = SwitchType("large", 200, False, 1100, "fuse")
    case = Case(network, model, replace(costs, catalogue=(small, large)), protection)
    problem = Invest(case, budget=20_000)
    rows = np.array(list(itertools.product(*map(np.flatnonzero, problem.allowed))))
    best = min(problem.ranks(rows))
    assert not best.n_broken
    assert 0.999 * best.objective <= branched(problem, math.inf).bound <= best.objective * ROUNDING


def test_the_bounds_at_other_budgets_are_under_their_optima():
    case, keys, _ = budgeted(0)
    plans = Enumeration(case, coordination=(keys["max_reclosers"], keys["max_fuses"]))
    budgets = keys["budget"] * np.array([0, 0.3, 0.6, 1, 1.1, 2, 50])
    optima = np.array([index(case, plans)[plans.outlay <= most].min() for most in budgets])
    bounds = np.array(Prover(state(Invest(case, **keys))).at_budgets(budgets.tolist()))
    assert (bounds <= optima * ROUNDING).all()
    assert (bounds > 0.85 * optima).all()


def test_a_limit_is_proved_out_of_reach_only_if_no_plan_meets_it():
    plans = small_enumeration(0, "replace")
    least = plans.dec_h.min()

    def is_proved(dec_max):
        problem = MinCost(plans.case, dec_max=float(dec_max), dec_scope="system")
        return Prover(state(problem)).is_infeasible

    assert not is_proved(least * ROUNDING)
    assert is_proved(least * 0.95)


def published(name):
    text = shared(f"switch/{name}").read_text(encoding="utf-8")
    return [line for line in csv.DictReader(text.splitlines()) if line["network"][:2] in "R3 R4"]


def test_the_bound_is_just_under_the_published_least_costs():
    for line in published("optimal_cost.csv"):
        network = swopt.read_network(shared(f"switch/{line['network']}"))
        case = Case(network, costs=swopt.Costs(energy_price=float(line["energy_price"])))
        bound = Prover(state(MinCost(case, ties=False))).bound
        # The published figures have six digits.
        assert 0.95 * float(line["cost"]) < bound <= float(line["cost"]) * (1 + 2e-5)


def test_branching_proves_the_published_least_energies():
    for line in published("optimal_ens.csv")[1:12:5]:
        case = Case(swopt.read_network(shared(f"switch/{line['network']}")))
        problem = Budget(case, max_switches=int(line["switches"]), ties=False)
        bound = branched(problem, math.inf).bound
        assert bound * 1000 == approx(float(line["ens_kwh"]), rel=3e-4)
