"""Find a whole front: run the algorithm, and fill in between the few points that it leaves."""

import math
from typing import NamedTuple

import numpy as np
from pymoo.core.population import Population

from swopt.algorithms.pairs import all_pairs, are_few, changed
from swopt.arrays import FloatArray
from swopt.language import say
from swopt.study.applying import apply
from swopt.study.front import SEARCH, SEARCH_FROM_POOL, Front
from swopt.study.params import ALLOWANCE, FILLING
from swopt.study.pareto import spread, widths
from swopt.study.study import Study


class _GapSearch(NamedTuple):
    """An ε, and the place of the point to start from."""

    epsilon: float
    start: int


def find_front(front: Front, study: Study, wanted: float | None) -> None:
    """Search for the front. `wanted` is the ε at which a plan will be picked from it, if any."""
    if not study.method.polisher:
        front.evolve(study)
        return
    front.evolve(study.with_share(ALLOWANCE.first_of_two))
    if not front.problem.n_var or study.stopped():
        return

    _polish_ends(front, study)
    _search_levels(front, study, wanted)
    _interpolate(front, study)
    _search_gaps(front, study)
    _search_most_read(front, study, wanted)
    _cross_neighbours(front, study)
    _try_all_pairs(front, study)

    # Filling ends by itself, so the algorithm runs again on what `max_scored` has left.
    if study.allowance.is_limited and not study.stopped():
        front.evolve(study)


def _polish_ends(front: Front, study: Study) -> None:
    """Push each end of the front out as far as a descent takes it."""
    problem = front.problem
    epsilons = np.array([np.inf, 0.0] if problem.epsilon_objective == 1 else [0.0, np.inf])
    context = study.context(say("Polishing"), polishing=True)
    ends = front.rows[[0, -1]]
    front.add(apply(study.method.polisher, problem, ends, study, context, epsilons=epsilons))


def _search_levels(front: Front, study: Study, wanted: float | None) -> None:
    """Search hard at a few ε spread along the front, in rounds that each take other ones.

    Generations and gap searches tune the designs that they are given. Here each search starts from
    a mutant with other remote devices, if the mutation can make one for an ε.
    """
    can_mutate = getattr(study.method.operators.get("mutation"), "takes_epsilons", False)
    steps = ("mutation", *SEARCH) if can_mutate else SEARCH
    n_rounds = _at_effort(FILLING.level_rounds, study)
    for round_number in range(n_rounds):
        if len(front.rows) < 2 or study.stopped():
            return
        positions = np.append(0, np.cumsum(widths(front.values)))
        offset = (round_number + 0.5) / n_rounds
        levels = (np.arange(FILLING.levels) + offset) / FILLING.levels
        evenly = np.interp(levels, positions, front.epsilons)
        epsilons = np.append(evenly, _most_read(front, wanted))
        rows = front.rows[front.best_within(epsilons)]
        front.search(study, epsilons, rows, FILLING.level_effort, steps=steps)


def _interpolate(front: Front, study: Study) -> None:
    """Fill in around evenly spread points, if the recombination can do so cheaply."""
    interpolate = getattr(study.method.operators.get("recombination"), "interpolate", None)
    if interpolate is None or len(front.rows) < 2 or study.stopped():
        return
    bases = spread(front.values, max(_at_effort(FILLING.bases, study), 2))
    # Each base covers the stretch between its two neighbours.
    padded = np.pad(front.epsilons[bases], 1, "edge")
    epsilons = np.linspace(padded[:-2], padded[2:], FILLING.epsilons_per_base, axis=1)
    with study.context().active():
        for rows in interpolate(front.problem, front.rows[bases], epsilons):
            front.add(rows)
            if study.stopped():
                return


def _search_gaps(front: Front, study: Study) -> None:
    """Search the widest gaps, in waves."""
    tried = set[float]()
    for _ in range(_at_effort(FILLING.most_waves, study)):
        is_full = len(front.rows) > FILLING.full_front
        searches = _widest_gaps(front, tried, FILLING.narrow_gap if is_full else 0.0)
        too_few = FILLING.least_wave_share * FILLING.wave_size if is_full else 0
        if len(searches) <= too_few or study.stopped():
            return
        epsilons = np.array([search.epsilon for search in searches])
        starts = [search.start for search in searches]
        effort = FILLING.wave_effort * len(searches) / FILLING.wave_size
        front.search(study, epsilons, front.rows[starts], effort)


def _widest_gaps(front: Front, tried: set[float], least_width: float) -> list[_GapSearch]:
    """Return one wave's searches, none at an ε that was `tried`, and add theirs to it."""
    epsilons = front.epsilons
    gaps = widths(front.values) if len(epsilons) > 1 else np.empty(0)
    searches: list[_GapSearch] = []
    for gap in np.argsort(-gaps, kind="stable").tolist():
        if len(searches) == FILLING.wave_size or gaps[gap] < least_width:
            break
        low, high = sorted((gap, gap + 1), key=epsilons.__getitem__)
        # A gap that needs three parts is cut at a third: halving would end with four.
        n_parts = max(np.ceil(gaps[gap] / FILLING.narrow_gap), 2)
        inside = epsilons[low] + (epsilons[high] - epsilons[low]) * (n_parts // 2) / n_parts
        just_below = epsilons[high] - FILLING.just_below * abs(epsilons[high])
        for search in (_GapSearch(inside, low), _GapSearch(just_below, high)):
            if search.epsilon not in tried:
                tried.add(search.epsilon)
                searches.append(search)
                break
    return searches


def _search_most_read(front: Front, study: Study, wanted: float | None) -> None:
    """Search the points that people read first once more, with all that the pool now holds."""
    epsilons = _most_read(front, wanted)
    best = front.rows[front.best_within(epsilons)]
    front.search(study, epsilons, best, FILLING.wave_effort, steps=SEARCH_FROM_POOL)


def _most_read(front: Front, wanted: float | None) -> FloatArray:
    """Return the ε of the points that people read first: the unlimited end and the wanted one."""
    if wanted is not None and front.epsilons.min() <= wanted:
        return np.array([np.inf, wanted])
    return np.array([np.inf])


def _cross_neighbours(front: Front, study: Study) -> None:
    """Add children of points near each other, which fall between them with no search."""
    crossover = study.method.operators.get("crossover")
    # No algorithm runs now. A subclass may ask for one, so it must say for itself that it does not.
    if crossover is None or not vars(type(crossover)).get("reads_only_rows"):
        return
    random = study.next_random()
    n_children = int(FILLING.children * min(study.method.effort, 1)) + 1
    is_above_gap = np.arange(crossover.n_parents) % 2 == 1
    for _ in range(FILLING.crossing_rounds):
        last = len(front.rows) - 1
        if not last or study.stopped():
            return
        count = study.allowance.narrowed(ALLOWANCE.first_of_two).at_most(n_children)
        gaps = random.choice(last, (count, 1), p=widths(front.values))
        reach = random.geometric(FILLING.parent_odds, (count, crossover.n_parents))
        parents = np.clip(gaps + np.where(is_above_gap, reach, 1 - reach), 0, last)
        points = Population.new(X=front.rows.astype(np.int64))
        children = crossover.do(front.problem, points, parents, random_state=random)
        front.add(children.get("X"))


def _try_all_pairs(front: Front, study: Study) -> None:
    """On a tiny problem, try every change of one or two sites on every point.

    Without this, about one such front in ten lacks a point.
    """
    choices = np.ones((front.problem.n_var, len(front.problem.case.kinds)), bool)
    if not are_few(choices):
        return
    pairs = all_pairs(choices)
    tried = set[bytes]()
    while not study.stopped() and len(tried) < FILLING.most_paired_points:
        row = next((row for row in front.rows if row.tobytes() not in tried), None)
        if row is None:
            return
        tried.add(row.tobytes())
        count = study.allowance.narrowed(ALLOWANCE.first_of_two).at_most(len(pairs))
        front.add(changed(row, pairs[:count]))


def _at_effort(count: int, study: Study) -> int:
    """Return a number of rounds, less at a low effort."""
    return math.ceil(count * min(study.method.effort, 1))
