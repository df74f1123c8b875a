"""Turn the few points that an algorithm leaves into a whole front."""

import numpy as np
from pymoo.core.population import Population

from swopt.algorithms.pairs import all_pairs, are_few, changed
from swopt.arrays import FloatArray
from swopt.language import say
from swopt.study.front import MOST_POINTS, Front
from swopt.study.pareto import hypervolume, widths

# Gaps are filled in waves of so many searches, each wave with this share of a generation's work.
_WAVE, _MOST_WAVES, _WAVE_EFFORT = 32, 30, 0.5
# On a full front, a gap of less than this share of it is left to the crossover.
_NARROW = 1.35 / MOST_POINTS
_BROODS, _CHILDREN = 3, 500
# A level that matters is searched so often, from so many points beyond the best that keeps it.
_APPROACHES, _AROUND = 3, (-8, 3, 8, 16)
# A level this share under a point's own rules out that point, and no other.
_JUST_BELOW = 1e-7


def fill(front: Front, wanted: float | None) -> None:
    """Push the ends out, search the gaps and then a level that is wanted, and cross the points."""
    problem, shop = front.problem, front.shop
    if shop.method.polisher and problem.n_var and not shop.out_of_time():
        shop.lend(problem, say("Polishing"), 0.0, 1.0)
        levels = np.array([np.inf, 0.0] if problem.held else [0.0, np.inf])
        front.add(shop.apply(shop.method.polisher, problem, front.rows[[0, -1]], levels=levels))
        _search_gaps(front)
        reached = wanted is not None and front.values[:, problem.held].min() <= wanted
        _approach(front, np.array([np.inf, wanted] if reached else [np.inf]))
        _cross_neighbours(front)
        _complete(front)
    corner = front.values.max(axis=0) + 0.1 * np.abs(front.values).max(axis=0)
    seen = [*front.seen, (shop.scored(problem), front.values)]
    shop.curve += [(scored, hypervolume(values, corner)) for scored, values in seen]


def _search_gaps(front: Front) -> None:
    tried = set[float]()
    for _ in range(int(np.ceil(_MOST_WAVES * min(front.shop.method.effort, 1)))):
        full = len(front.rows) > MOST_POINTS / 2
        tasks = _gaps(front, tried, _NARROW * full)
        if len(tasks) <= full * _WAVE / 3 or front.shop.out_of_time():
            return
        levels, starts = map(np.array, zip(*tasks, strict=True))
        front.search(levels, front.rows[starts], _WAVE_EFFORT * len(tasks) / _WAVE)


def _gaps(front: Front, tried: set[float], least: float) -> list[tuple[float, int]]:
    """Return a new level and a start in each of the widest gaps: inside, or else on top."""
    held, tasks = front.values[:, front.problem.held], list[tuple[float, int]]()
    gaps = widths(front.values) if len(held) > 1 else np.empty(0)
    for gap in np.argsort(-gaps, kind="stable").tolist():
        if len(tasks) == _WAVE or gaps[gap] < least:
            break
        low, high = sorted((gap, gap + 1), key=held.__getitem__)
        # A gap that needs three parts is cut at a third: halving would end with four.
        parts = max(np.ceil(gaps[gap] / _NARROW), 2)
        inside = held[low] + (held[high] - held[low]) * (parts // 2) / parts
        for level, start in ((inside, low), (held[high] - _JUST_BELOW * abs(held[high]), high)):
            if level not in tried:
                tried.add(level)
                tasks.append((level, start))
                break
    return tasks


def _approach(front: Front, levels: FloatArray) -> None:
    """Search a few levels hard: from points around each, and then from the best at each."""
    for _ in range(int(np.ceil(_APPROACHES * min(front.shop.method.effort, 1)))):
        around = np.clip(front.starts(levels)[:, None] + _AROUND, 0, len(front.rows) - 1)
        front.search(levels.repeat(len(_AROUND)), front.rows[around.ravel()], 2 * _WAVE_EFFORT)
        front.search(levels, front.rows[front.starts(levels)], _WAVE_EFFORT, deep=True)


def _cross_neighbours(front: Front) -> None:
    """Add children of points near each other, which fall between them with no search."""
    shop, crossover = front.shop, front.shop.method.operators.get("crossover")
    # No algorithm runs now. A subclass may ask for one, so it must say for itself that it does not.
    if crossover is None or not vars(type(crossover)).get("reads_only_rows"):
        return
    random_state = np.random.default_rng(shop.next_seed())
    count = int(_CHILDREN * min(shop.method.effort, 1)) + 1
    for _ in range(_BROODS):
        last = len(front.rows) - 1
        if not last or shop.out_of_time():
            return
        gaps = random_state.choice(last, (count, 1), p=widths(front.values))
        reach = random_state.geometric(0.5, (count, crossover.n_parents))
        parents = gaps + np.where(np.arange(crossover.n_parents) % 2, reach, 1 - reach)
        points, parents = Population.new(X=front.rows.astype(np.int64)), parents.clip(0, last)
        front.add(crossover.do(front.problem, points, parents, random_state=random_state).get("X"))


def _complete(front: Front) -> None:
    """Where the sites are few, try every change of one or two of them on every point."""
    allowed = np.ones((front.problem.n_var, len(front.problem.case.kinds)), bool)
    if not are_few(allowed):
        return
    pairs, tried = all_pairs(allowed), set[bytes]()
    while not front.shop.out_of_time() and len(tried) < 2 * MOST_POINTS:
        if (row := next((r for r in front.rows if r.tobytes() not in tried), None)) is None:
            return
        tried.add(row.tobytes())
        front.add(changed(row, pairs))
