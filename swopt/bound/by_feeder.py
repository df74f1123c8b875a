"""Branch on each feeder by itself, where nothing but their ties holds the feeders together.

Each feeder chooses its own ties, and pays a part of their price. Any parts that add up to the
price give a bound (Lagrangian decomposition). With those that the whole relaxation's duals
suggest, little is lost by splitting the feeders.
"""

from collections.abc import Callable

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.bound.branching import Tree
from swopt.bound.params import BRANCH, PATIENT_ROUNDS
from swopt.bound.program import Program
from swopt.bound.relaxation import Relaxation
from swopt.bound.statement import Statement


def is_worth_splitting(statement: Statement) -> bool:
    """Tell whether the feeders share no constraint, and are too large for one tree."""
    if any(one.counts_devices or len(one.feeders) > 1 for one in statement.constraints):
        return False
    feeders = statement.case.grid.feeders[statement.feeders]
    n_branches = (feeders["stop"] - feeders["start"]).sum()
    return len(feeders) > 1 and n_branches > BRANCH.most_branches_together


def trees_by_feeder(
    statement: Statement, whole: Relaxation, most_work: float, should_stop: Callable[[], bool]
) -> list[Tree]:
    """Return a tree for each feeder. Their bounds add up to one on the whole problem.

    First, the whole relaxation gets `most_work` more, in which its duals settle.
    """
    whole.solve(PATIENT_ROUNDS._replace(most_work=most_work), should_stop)
    savings = whole.savings_by_feeder()
    room = statement.limits - statement.constants
    trees = []
    for feeder in statement.feeders.tolist():
        part = Relaxation(statement, np.array([feeder]))
        own = part.program.constraints
        surcharges = _surcharges(statement, whole.program, part.program, savings, feeder)
        part.pose(room[own], np.zeros(len(own)), surcharges)
        trees.append(Tree(part, part.solve(PATIENT_ROUNDS, should_stop).bound))
    return trees


def _surcharges(
    statement: Statement, whole: Program, part: Program, savings: dict[int, FloatArray], feeder: int
) -> FloatArray:
    """Return what a feeder pays for each option on a tie, beyond its half.

    It is half of what it saves by it more than its neighbour does, so the two cancel out.
    """
    places = np.searchsorted(_keys(statement, whole), _keys(statement, part))
    ends = statement.case.network.branch_feeders[part.region.branches[part.options.branch]]
    surcharges = np.zeros(len(part.options))
    for neighbour in savings.keys() - {feeder}:
        is_between = (ends == feeder).any(axis=1) & (ends == neighbour).any(axis=1)
        shared = places[is_between & part.options.is_variable]
        difference = savings[feeder][shared] - savings[neighbour][shared]
        surcharges[is_between & part.options.is_variable] = difference / 2
    return surcharges


def _keys(statement: Statement, program: Program) -> IntArray:
    """Return a number for each option, which rises in their order and is the same in any part."""
    options = program.options
    first_of_branch = program.region.branches[options.branch] * len(statement.case.kinds) * 2
    return first_of_branch + options.is_variable * (1 + options.kind)
