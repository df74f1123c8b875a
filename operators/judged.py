"""A descent in Python, on the problem's own word: for objectives and constraints of a plug-in."""

import numpy as np

from operators.calls import draw_seed
from operators.jobs import Random, each_held
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray

# Up to so many choices of a site and a kind, every two changes are tried together.
_FEW_CHOICES = 80
# Rows with so many variables in all are scored at a time.
_CELLS_AT_ONCE = 2_000_000
# The variables that a descent may score: for a row, and for the last plan.
_ROW_CELLS, _LAST_CELLS = 1e6, 2e8
_NEARBY = np.array([-3, -2, -1, 1, 2, 3])


def finish_by_judging(
    problem: SitingProblem, rows: IntArray, levels: FloatArray, random_state: Random
) -> None:
    """Improve rows in place, where a compiled search may have missed what Python can see.

    That is every row where forms only approximate the problem; and otherwise the last plan, if
    the problem is judged or tiny.
    """
    last, rough = not problem.effort, problem.fit is not None and not problem.fit.exact
    if rough or (last and (problem.judged or is_tiny(problem))):
        random = np.random.default_rng(draw_seed(random_state))
        cells = (_LAST_CELLS if last and rough else _ROW_CELLS) / (len(rows) if last else 1)
        for (row,) in each_held(problem, levels, rows):
            descend_by_judging(problem, row, cells, random)


def is_tiny(problem: SitingProblem) -> bool:
    """Tell whether every change of one or two sites can be tried."""
    return 0 < problem.allowed.sum() <= _FEW_CHOICES


def descend_by_judging(
    problem: SitingProblem, row: IntArray, cells: float, random: np.random.Generator
) -> None:
    """Improve a row in place until no change gains, or about so many variables have been scored."""
    row[:] = problem.legalise(row)[0]
    (rank,) = problem.ranks(row)
    while cells > 0 and problem.n_var and not problem.stopped():
        changes, before = _changes(problem, row, random), rank
        for some in np.array_split(changes, 1 + len(changes) * len(row) // _CELLS_AT_ONCE):
            cells -= len(some) * len(row)
            ranks = problem.ranks(problem.legalise(_changed(row, some)))
            # The best change, then the best two, and so on: far apart, their gains add up.
            gaining = sorted(
                (k for k in range(len(some)) if ranks[k] < rank), key=ranks.__getitem__
            )
            if gaining:
                rows = [row]
                for change in some[gaining[:20]]:
                    rows.append(_changed(rows[-1], change[None])[0])
                tried = problem.legalise(np.array(rows))
                ranks = problem.ranks(tried)
                rank = min(ranks)
                row[:] = tried[ranks.index(rank)]
            if cells <= 0 or problem.stopped():
                return
        if rank == before:
            return


def _changed(row: IntArray, changes: IntArray) -> IntArray:
    rows = np.tile(row, (len(changes), 1))
    rows[np.arange(len(rows))[:, None], changes[:, :, 0]] = changes[:, :, 1]
    return rows


def _changes(problem: SitingProblem, row: IntArray, random: np.random.Generator) -> IntArray:
    """Return pairs of (variable, kind), shape (n, 2, 2). Those on the plan's devices come first."""
    choices = np.argwhere(problem.allowed)
    if is_tiny(problem):
        return choices[np.column_stack(np.triu_indices(len(choices)))]
    choices = random.permutation(choices)
    is_worked = row != problem.rest
    worked = np.flatnonzero(is_worked)
    source = np.repeat(worked, 2 * len(_NEARBY))
    near = np.clip(worked[:, None] + _NEARBY, 0, len(row) - 1)
    target = np.hstack([near, random.integers(len(row), size=near.shape)]).ravel()
    moves = np.array([[source, np.zeros_like(source)], [target, row[source]]]).transpose(2, 0, 1)
    singles = np.stack([choices, choices], axis=1)
    on_device = is_worked[choices[:, 0]]
    return np.concatenate([singles[on_device], random.permutation(moves), singles[~on_device]])
