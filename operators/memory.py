"""What one run of an algorithm has learnt, which its short searches would otherwise forget."""

from typing import Any, NamedTuple, Self

import numpy as np

from operators.pool import Pool, join_tapes
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray


class Lessons(NamedTuple):
    """For one part: what a unit of each account is worth, and each tie's regret.

    `hot` is by branch for how many more kicks no sample omits it.
    """

    worth: FloatArray
    regret: FloatArray
    hot: IntArray
    best: IntArray | None


class Memory:
    """The pool of feeder plans, the worth of each bound, each tie's regret, and the hot sites."""

    def __init__(self) -> None:
        self.pool = Pool()
        self._regret: dict[int, float] = {}
        self._worth: dict[int, float] = {}
        self._worth_at: dict[float, float] = {}
        self._hot = np.zeros(0, np.int32)
        self._about = b""
        self.best: IntArray | None = None

    @classmethod
    def of(cls, algorithm: Any, problem: SitingProblem) -> Self:
        """Return the memory that a pymoo algorithm carries, or else a blank one."""
        memory = getattr(algorithm, "data", {}).setdefault("memory", cls())
        about = problem.ledger.accounts["limit"].tobytes() + problem.ledger.goal["scale"].tobytes()
        if about != memory._about:
            # Feeders' plans stay good under other bounds, but their prices do not.
            memory._regret, memory._worth, memory._worth_at, memory._about = {}, {}, {}, about
            memory.best = None
            memory._hot = np.zeros(problem.branches.max(initial=0) + 1, np.int32)
        return memory

    def worth(self, part: SitingProblem, level: float) -> FloatArray:
        """Return what a unit of each account is worth; 0 where that is not known."""
        worth = np.array([self._worth.get(n, 0.0) for n in part.ledger.accounts["bound"].tolist()])
        if part.n_obj > 1:
            levels, known = np.array(sorted(self._worth_at.items())).reshape(-1, 2).T
            near = np.argsort(np.abs(levels - level))[:3]
            worth[part.held_account] = np.median(known[near]) if len(near) else 0.0
        return worth

    def note_best(self, problem: SitingProblem, row: IntArray) -> None:
        """Keep the best row by the network's branch, for every part. A front has no best."""
        self.best = None
        if problem.n_obj == 1:
            self.best = np.zeros(problem.branches.max() + 1, np.int64)
            self.best[problem.sites] = row

    def price_levels(self, prices: dict[float, float]) -> None:
        """Note what a unit of the held objective is worth at some levels."""
        self._worth_at |= {level: price for level, price in prices.items() if np.isfinite(level)}

    def lessons(self, part: SitingProblem, level: float) -> Lessons:
        """Return what a search of a part should start from."""
        regret = np.array([self._regret.get(tie, 0.0) for tie in _ties(part)])
        # Sites that serve at one level of a front are of little use at another.
        hot = self._hot.take(part.branches, mode="clip") * (part.n_obj == 1)
        return Lessons(
            self.worth(part, level),
            regret,
            hot,
            None if self.best is None else self.best[part.sites],
        )

    def learn(self, part: SitingProblem, level: float, extras: tuple[Any, ...]) -> None:
        """Take in what `learnt` returned. Each search moves the figures part of the way."""
        worth, regret, kicks, heated, values, starts = extras
        for number, new in zip(part.ledger.accounts["bound"].tolist(), worth.tolist(), strict=True):
            self._worth[number] = self._worth.get(number, new) ** 0.7 * new**0.3
        if part.n_obj > 1 and np.isfinite(level):
            self._worth_at[level] = float(worth[part.held_account][0])
        for tie, new in zip(_ties(part), regret.tolist(), strict=True):
            if not np.isnan(new):
                self._regret[tie] = (self._regret.get(tie, new) + new) / 2
        sites = part.sites[part.sites < len(self._hot)]
        self._hot[sites] = np.maximum(self._hot[sites] - kicks, 0)
        self._hot.put(part.branches[heated[0]], heated[1], mode="clip")
        self.pool.add(values, starts, part.feeders)


def teach(problem: SitingProblem, lessons: Lessons) -> None:
    """Write lessons into a working copy's ledger, and have its searches keep their tapes."""
    ledger = problem.ledger
    ledger.accounts["worth"], ledger.hot[:], ledger.goal["kicks"] = lessons.worth, lessons.hot, 0
    ledger.marks["regret"][len(ledger.grid.listed) :] = lessons.regret
    problem.tapes, problem.taught = [], lessons


def learnt(problem: SitingProblem) -> tuple[Any, ...]:
    """Return what searches have learnt since `teach`, as arrays. A regret is NaN if unchanged."""
    ledger, kicks = problem.ledger, problem.ledger.goal["kicks"].copy()
    regret = ledger.marks["regret"][len(ledger.grid.listed) :]
    regret = np.where(regret == problem.taught.regret, np.nan, regret)
    heated = np.flatnonzero((ledger.hot != problem.taught.hot) & (ledger.hot > kicks))
    heated = np.array([heated, ledger.hot[heated] - kicks], np.int32)
    return ledger.accounts["worth"].copy(), regret, kicks, heated, *join_tapes(problem.tapes)


def _ties(part: SitingProblem) -> list[int]:
    return part.branches[len(part.ledger.grid.listed) :].tolist()
