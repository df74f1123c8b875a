"""A descent in Python, on the problem's own word: for objectives and constraints of a plug-in."""

import numpy as np

from operators.calls import draw_seed
from operators.jobs import Random, each_held
from problems.siting import SitingProblem
from swopt.algorithms.pairs import all_pairs, are_few, changed
from swopt.arrays import FloatArray, IntArray

Rank = tuple[float, ...]

# Rows with so many variables in all are scored at a time.
_CELLS_AT_ONCE = 2_000_000
# The variables that a descent may score: for a row, and for the last plan.
_ROW_CELLS, _LAST_CELLS = 1e6, 2e8
# While a constraint is broken, a descent may go on so many times as long.
_PERSISTENCE = 3
_TAKEN_AT_ONCE = 20
_NEARBY = np.array([-3, -2, -1, 1, 2, 3])


def finish_by_judging(
    problem: SitingProblem, rows: IntArray, levels: FloatArray, random_state: Random
) -> None:
    """Improve rows in place, where a compiled search may have missed what Python can see.

    That is every row where forms only approximate the problem; and otherwise the last plan, if
    the problem is judged or tiny.
    """
    last, rough = not problem.effort, problem.fit is not None and not problem.fit.exact
    if rough or (last and (problem.judged or are_few(problem.allowed))):
        random = np.random.default_rng(draw_seed(random_state))
        cells = (_LAST_CELLS if last and rough else _ROW_CELLS) / (len(rows) if last else 1)
        for (row,) in each_held(problem, levels, rows):
            descend_by_judging(problem, row, cells, random)


def descend_by_judging(
    problem: SitingProblem, row: IntArray, cells: float, random: np.random.Generator
) -> None:
    """Improve a row in place until no change gains, or about so many variables have been scored."""
    row[:] = current = problem.legalise(row)[0]
    rank = best = problem.ranks(row)[0]
    spent = 0
    while problem.n_var:
        (changes, on_devices), before, tried = _changes(problem, current, random), rank, 0
        for some in np.array_split(changes, 1 + len(changes) * len(row) // _CELLS_AT_ONCE):
            if spent >= cells * (_PERSISTENCE if best[0] else 1) or problem.stopped():
                return
            current, rank = _best_of(problem, current, rank, some)
            if rank < best:
                row[:], best = current, rank
            spent, tried = spent + len(some) * len(row), tried + len(some)
            if tried >= on_devices and rank != before:
                break
        if rank == before:
            return


def _best_of(
    problem: SitingProblem, row: IntArray, rank: Rank, changes: IntArray
) -> tuple[IntArray, Rank]:
    """Return the row after the changes that gain, and its rank.

    Breaches count by their sum and not their number, so that one can be traded for a smaller.
    """
    ranks = [one[1:] for one in problem.ranks(problem.legalise(changed(row, changes)))]
    gaining = sorted((k for k, one in enumerate(ranks) if one < rank[1:]), key=ranks.__getitem__)
    for change in changes[gaining[:_TAKEN_AT_ONCE]]:
        other = problem.legalise(changed(row, change[None]))
        if (new := problem.ranks(other)[0])[1:] < rank[1:]:
            row, rank = other[0], new
    return row, rank


def _changes(
    problem: SitingProblem, row: IntArray, random: np.random.Generator
) -> tuple[IntArray, int]:
    """Return pairs of (variable, kind), shape (n, 2, 2), and how many, first, change a device."""
    if are_few(problem.allowed):
        return all_pairs(problem.allowed), 0
    choices = random.permutation(np.argwhere(problem.allowed))
    is_worked = row != problem.rest
    worked = np.flatnonzero(is_worked)
    source = np.repeat(worked, 2 * len(_NEARBY))
    near = np.clip(worked[:, None] + _NEARBY, 0, len(row) - 1)
    target = np.hstack([near, random.integers(len(row), size=near.shape)]).ravel()
    moves = np.array([[source, np.zeros_like(source)], [target, row[source]]]).transpose(2, 0, 1)
    singles = np.stack([choices, choices], axis=1)
    on_device = is_worked[choices[:, 0]]
    first = np.concatenate([singles[on_device], random.permutation(moves)])
    return np.concatenate([first, singles[~on_device]]), len(first)
