"""Fit forms to objectives and constraints that only Python code knows.

The forms guide the compiled searches' proposals. The problem itself still judges every one.
"""

from typing import Any, NamedTuple

import numpy as np

from problems.forms import Bound, Form
from problems.variables import LedgerProblem
from swopt.arrays import FloatArray, IntArray

# A fit is exact if it misses by less than this share of a column's spread. A constraint's is
# used only if it misses by less than the second.
_EXACT, _USABLE = 1e-7, 0.3
# In a rough fit, a device costs at least this share of what others of its price do.
_LEAST_SHARE = 0.1
# A plan near another differs from it at up to so many sites.
_NEAR = 6
# Up to so many feeders have weights of their own; more share one set.
_MOST_FEEDERS = 60
# Each kind is tried on each site only if that means no more than so many variables in all.
_MOST_CELLS, _CELLS_AT_ONCE = 3e8, 2e6


class Fit(NamedTuple):
    """Forms for a problem's own objectives and constraints, and whether all are exact."""

    aims: tuple[Form, ...]
    bounds: list[Bound]
    exact: bool


class _Probes(NamedTuple):
    """Plans as the problem sees them: its objectives and constraints side by side, and totals."""

    values: FloatArray
    totals: FloatArray
    spent: FloatArray


def fit_problem(problem: Any, objectives: bool, centre: IntArray | None = None) -> Fit:
    """Return forms for a `SitingProblem`'s own constraints, and if asked its `objectives`.

    With a `centre`, they are fitted to the plans near that row, and have no tolls by site.
    """
    random = np.random.default_rng(0)
    start = problem.start[problem.sites]
    count = 40 + 4 * (3 * min(len(problem.feeders), _MOST_FEEDERS) + 2 * len(problem.kind_cost))
    rows = random_rows(problem, count, random, centre)
    batch, probes = problem.score_batch(rows), _probe(problem, rows)
    known = LedgerProblem.constraints(problem, batch).T

    def miss(form: Form, column: FloatArray) -> tuple[float, Form]:
        """Return how far a form is from a column, and the form with the constant that fits."""
        off = (column - problem.value(form, rows, batch))[np.isfinite(column)]
        spread = column[np.isfinite(column)].std() if len(off) else 0.0
        form = form._replace(constant=float(off.mean()) if len(off) else 0.0)
        return (float(off.std() / spread) if spread else np.inf), form

    aims, bounds, worst, by_site = [], [], 0.0, None
    for index, column in enumerate(probes.values.T):
        is_aim = index < problem.n_obj
        if (not objectives) if is_aim else any(np.array_equal(column, own) for own in known):
            continue
        if not is_aim and column.min() == 0 and len(np.unique(column)) > 3:
            # Cut off at 0, a constraint tells nothing of the room that is left.
            column = np.where(column > 0, column, np.nan)
        tries = [miss(_by_kind(problem, rows, probes, column, s), column) for s in (False, True)]
        cells = problem.allowed.sum() * problem.n_var
        if min(off for off, _ in tries) > _EXACT and 0 < cells <= _MOST_CELLS and centre is None:
            by_site = by_site or _by_site(problem, start, rows, random)
            # Rough tolls by site would credit each of many neighbours with the same gain.
            tries += [one for one in [miss(by_site[index], column)] if one[0] <= _EXACT]
        off, form = min(tries, key=lambda one: max(one[0], _EXACT))
        worst = max(worst, off if np.isfinite(probes.values[:, index]).all() else np.inf)
        if is_aim:
            aims.append(form if off <= _EXACT else _never_free(problem, form))
        elif off < _USABLE and (form.counts_totals or form.counts_devices):
            bounds.append(Bound(form, 1e-9 * (abs(form.constant) + 1)))
    return Fit(tuple(aims), bounds, worst <= _EXACT and centre is None)


def random_rows(
    problem: Any, count: int, random: np.random.Generator, centre: IntArray | None = None
) -> IntArray:
    """Return plans near a row; or else ones that differ from the start at a few sites, or many."""
    rows = np.tile(problem.start[problem.sites] if centre is None else centre, (count, 1))
    most = min(problem.n_var, 30 * len(problem.planned) if centre is None else _NEAR)
    for row in rows[: count * (most > 0)]:
        changed = random.choice(problem.n_var, int((most + 1) ** random.random()), replace=False)
        if centre is not None:
            row[random.permutation(np.flatnonzero(row))[: random.integers(3)]] = 0
        allowed = problem.allowed[changed]
        row[changed] = (random.random(allowed.shape) * allowed).argmax(axis=1)
    return problem.rows(rows)


def _never_free(problem: Any, form: Form) -> Form:
    """Return a rough form with no device nearly free, or a search would fill every site."""
    costs = problem.kind_cost
    tolls = np.zeros((len(problem.start), len(costs))) if form.tolls is None else form.tolls
    prices = np.abs(form.spend * costs + tolls[problem.sites])[:, costs > 0] / costs[costs > 0]
    least = _LEAST_SHARE * np.median(prices) if prices.size else 0.0
    return form._replace(tolls=np.maximum(tolls, (least - form.spend) * costs))


def _probe(problem: Any, rows: IntArray) -> _Probes:
    batch = problem.score_batch(rows)
    values, at_most, equal = problem.evaluate(rows, return_values_of=["F", "G", "H"])
    totals = batch.totals
    if totals.shape[1] > _MOST_FEEDERS:
        totals = totals.sum(axis=1, keepdims=True)
    columns = np.hstack([values, at_most, equal, -equal])
    return _Probes(columns, totals.reshape(len(rows), -1), batch.switch_cost)


def _solve(features: FloatArray, column: FloatArray) -> FloatArray:
    """Return the least-squares weights, with 0 for those that are only rounding."""
    known = np.isfinite(column)
    if known.sum() < 2:
        return np.zeros(features.shape[1])
    features, column = features[known], column[known] - column[known].mean()
    spread = features.std(axis=0)
    spread[spread <= 1e-12 * np.abs(features).max(axis=0)] = np.inf
    weights = np.linalg.lstsq((features - features.mean(axis=0)) / spread, column, 1e-10)[0]
    return np.where(np.abs(weights) > 1e-8 * column.std(), weights, 0) / spread


def _form(problem: Any, weights: FloatArray, spend: float, tolls: FloatArray) -> Form:
    """Return a form from weights on the probes' totals, and tolls by variable and kind."""
    weights = np.broadcast_to(weights.reshape(-1, 3), (len(problem.feeders), 3))
    table = None
    if tolls.any():
        table = np.zeros((len(problem.start), tolls.shape[1]))
        table[problem.sites] = tolls
    counted = weights.any(axis=1)
    return Form(problem.feeders[counted], weights[counted], spend, table)


def _by_kind(
    problem: Any, rows: IntArray, probes: _Probes, column: FloatArray, with_spend: bool
) -> Form:
    """Fit the totals, the number of each kind on closed branches and on ties, and maybe cost."""
    n_kinds, n_totals = len(problem.kind_cost), probes.totals.shape[1]
    is_tie = (np.arange(problem.n_var) >= problem.n_sectionalizers) * 1
    counts = np.array([np.bincount(row + n_kinds * is_tie, None, 2 * n_kinds) for row in rows])
    counts[:, ::n_kinds] = 0
    weights = _solve(np.column_stack([probes.totals, probes.spent * with_spend, counts]), column)
    tolls = weights[n_totals + 1 :].reshape(2, n_kinds)[is_tie]
    return _form(problem, weights[:n_totals], float(weights[n_totals]), tolls)


def _by_site(
    problem: Any, start: IntArray, rows: IntArray, random: np.random.Generator
) -> list[Form]:
    """Fit every column with a toll for each kind on each site.

    What one change adds to two plans differs only by what it does to their totals, which gives
    the weights. The rest of what it adds is its toll.
    """
    changes = np.argwhere(problem.allowed)
    sites, kinds = changes[random.integers(len(changes), size=len(rows))].T
    corners = []
    for base in (rows, np.roll(rows, 1, axis=0)):
        for kind in (kinds, 0):
            changed = base.copy()
            changed[np.arange(len(rows)), sites] = kind
            corners.append(_probe(problem, changed))
    values, totals, _ = (a - b - c + d for a, b, c, d in zip(*corners, strict=True))
    weights = np.array([_solve(totals, column) for column in values.T])

    rest = np.zeros((*problem.allowed.shape, len(weights)))
    for some in np.array_split(changes, 1 + int(len(changes) * len(start) / _CELLS_AT_ONCE)):
        changed = np.tile(start, (len(some), 1))
        changed[np.arange(len(some)), some[:, 0]] = some[:, 1]
        values, totals, _ = _probe(problem, changed)
        rest[some[:, 0], some[:, 1]] = values - totals @ weights.T
    tolls = np.nan_to_num((rest - rest[:, :1]) * problem.allowed[:, :, None], posinf=0, neginf=0)
    tolls[np.abs(tolls) < 1e-9 * np.abs(np.nan_to_num(rest, posinf=0)).max(axis=(0, 1))] = 0
    return [_form(problem, own, 0.0, tolls[:, :, index]) for index, own in enumerate(weights)]
