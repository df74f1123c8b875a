"""Recombine the best of all the feeder plans that a search has seen."""

from typing import Any, NamedTuple

import numpy as np
from pymoo.core.repair import Repair

from operators.choice import Choice, Ratings, Rows
from operators.jobs import Random, each_held, own_levels
from operators.kernels.harvest import blank_tape, harvest_row
from operators.memory import Memory
from operators.options import Priced, price_devices, price_plans, room_left
from operators.pool import Shelf, join_tapes, read_tape
from problems.records import Ledger
from problems.siting import SitingProblem
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.errors import refuse
from swopt.language import say
from swopt.reliability.grid import SLACK_KW
from swopt.settings import check_count

# All feeders together offer no more plans than this, and a shelf holds so many times its offer.
_MOST_PLANS, _SHELVED, _ALIKE = 30_000, 8, 3


class PoolRecombination(Repair):
    """Put the best plan that the pool's feeder plans make up in the place of the worst row.

    A small integer program takes one plan for each feeder, pays each tie that they need once, and
    keeps the bounds that feeders share. With two objectives it does so for every row, at its level.

    Parameters
    ----------
    plans
        How many plans each feeder offers.
    core
        How many of all those go on from the linear relaxation to the integer program.
    """

    def __init__(self, plans: int = 200, core: int = 150) -> None:
        refuse(say("The recombination"), check_count("plans", plans) + check_count("core", core))
        super().__init__()
        self.plans, self.core = int(plans), int(core)

    def _do(
        self,
        problem: SitingProblem,
        X: IntArray,
        random_state: Random = None,
        levels: FloatArray | None = None,
        **kwargs: Any,
    ) -> IntArray:
        problem.prepare()
        rows, memory = problem.rows(X), Memory.of(kwargs.get("algorithm"), problem)
        if problem.stopped() or not (problem.n_var and len(rows)):
            return rows
        feeds = problem.ledger.grid.feeders
        n_feeds = dict(
            zip(
                problem.feeders.tolist(),
                (feeds["last_feed"] - feeds["first_feed"]).tolist(),
                strict=True,
            )
        )
        for row in rows:
            memory.pool.add(*_harvest(problem, row), problem.feeders)
        memory.pool.shelve(n_feeds)

        places, bases = np.arange(len(rows)), rows
        if problem.n_obj == 1:
            known = getattr(kwargs.get("algorithm"), "opt", None)
            bases = rows if known is None else np.vstack([rows, problem.rows(known.get("X"))])
            ranks = problem.ranks(bases)
            places = np.array([max(range(len(rows)), key=ranks.__getitem__)])
            bases, levels = bases[[ranks.index(min(ranks))]], None
        levels = own_levels(problem, bases) if levels is None else levels
        menus = [self._menu(problem, memory, base) for (base,) in each_held(problem, levels, bases)]
        jobs = [menu.choice(self.core) for menu in menus]
        workshop = problem.workshop
        results = workshop.run(jobs) if workshop else [job(problem.stopped) for job in jobs]
        for place, menu, found in each_held(problem, levels, places, menus, results):
            if found:
                both = problem.legalise(np.array([menu.row(problem, found.rows[0]), rows[place]]))
                ours, theirs = problem.ranks(both)
                rows[place] = both[int(theirs <= ours)]
        return rows

    def _menu(self, problem: SitingProblem, memory: Memory, base: IntArray) -> "_Menu":
        s, values = problem.ledger, _harvest(problem, base)
        n_feeds = dict(
            enumerate((s.grid.feeders["last_feed"] - s.grid.feeders["first_feed"]).tolist())
        )
        room, ties = room_left(s), _tie_options(problem)
        worth = np.zeros(len(room))
        shared = memory.worth(problem, problem.level)[s.goal["first_shared"][0] :]
        worth[: len(shared)] = shared * np.isfinite(room[: len(shared)])
        most = max(min(self.plans, _MOST_PLANS // len(s.books)), 2)
        offers = []
        for feeder, own in read_tape(*values, n_feeds):
            name = int(problem.feeders[feeder])
            shelf = own.followed_by(memory.pool.shelves[name])
            priced, over = price_plans(s, feeder, shelf)
            order = _in_order(s, feeder, shelf, priced, worth, ties)
            if problem.n_obj == 1:
                memory.pool.shelves[name] = shelf.pick(order[: _SHELVED * most])
            # Where the base plan breaks one of the feeder's bounds, only the nearest will do.
            sums = over.sum(axis=1)
            wanted = (over <= over[sums.argmin()]).all(axis=1)
            first = 0 if wanted[0] else int(sums.argmin())
            chosen = np.append(first, order[wanted[order] & (order != first)][: most - 1])
            room = room - (priced.uses[first] - priced.uses[0])
            offers.append(_Offer(feeder, shelf.pick(chosen), Priced(*(c[chosen] for c in priced))))
        return _Menu(
            s,
            offers,
            ties,
            room,
            s.grid.branches["kind"].copy(),
            float(s.goal["least_price"][0])
            + worth[: len(shared)] @ s.accounts["least_toll"][s.goal["first_shared"][0] :],
        )


def _harvest(problem: SitingProblem, row: IntArray) -> tuple[FloatArray, IntArray]:
    tape = blank_tape(problem.ledger)
    harvest_row(problem.ledger, row, tape)
    return join_tapes([tape])


class _Ties(NamedTuple):
    """By tie of the ledger and by kind: whether it is an option, what it carries, and its price."""

    allowed: BoolArray
    carries_kw: FloatArray
    priced: Priced


class _Offer(NamedTuple):
    """The plans that one feeder offers, the base plan's first."""

    feeder: int
    shelf: Shelf
    priced: Priced


def _tie_options(problem: SitingProblem) -> _Ties:
    s, split = problem.ledger, problem.n_sectionalizers
    first, kinds = len(s.grid.listed), np.arange(len(s.stock))
    ties = np.arange(first, len(s.marks))
    allowed = np.zeros((len(ties), len(kinds)), bool)
    allowed[s.sites[split:] - first] = problem.allowed[split:]
    allowed[s.marks["rest"][ties] > 0, 0] = False
    allowed[s.sites[split:] - first, s.marks["start"][s.sites[split:]]] = True
    rated_kw = s.grid.kinds["rating_a"] * s.grid.branches["kw_per_a"][ties, None] + SLACK_KW
    rated_kw[:, 0] = -1
    return _Ties(allowed, rated_kw, price_devices(s, *np.broadcast_arrays(ties[:, None], kinds)))


def _serving(
    s: Ledger, feeder: int, shelf: Shelf, ties: _Ties
) -> tuple[IntArray, BoolArray, BoolArray]:
    """Return a feeder's ties; by plan and tie whether it must be bought; and by kind which do."""
    own = s.grid.feeders[feeder]
    tie = s.grid.feeds["tie"][own["first_feed"] : own["last_feed"]] - len(s.grid.listed)
    need_kw, remote = shelf.feeds[:, :, 0, None], shelf.feeds[:, :, 1, None]
    serves = (
        ties.allowed[tie] & (ties.carries_kw[tie] >= need_kw) & (s.grid.kinds["remote"] >= remote)
    )
    return tie, (need_kw[:, :, 0] >= 0) & ties.allowed[tie].any(axis=1), serves


def _in_order(
    s: Ledger, feeder: int, shelf: Shelf, priced: Priced, worth: FloatArray, ties: _Ties
) -> IntArray:
    """Return a feeder's plans, the likeliest first: by their price with half that of their ties.

    Of plans that need the same and let the same through, and that take the same of each shared
    account, only the best is listed.
    """
    tie, needed, serves = _serving(s, feeder, shelf, ties)
    prices = np.where(serves, (ties.priced.goal + ties.priced.uses @ worth)[tie], np.inf)
    score = (
        priced.goal + priced.uses @ worth + np.where(needed, prices.min(axis=2), 0).sum(axis=1) / 2
    )
    marks = np.where(needed, 1 + prices.argmin(axis=2), 0)
    mix = np.random.default_rng(0).random(marks.shape[1] + priced.uses.shape[1])
    kind_of_plan = np.column_stack([marks, priced.uses]) @ mix
    order = np.argsort(score, kind="stable")
    grouped = order[np.argsort(kind_of_plan[order], kind="stable")]
    starts = np.flatnonzero(np.diff(kind_of_plan[grouped], prepend=-np.inf))
    within = np.empty(len(order), np.int64)
    within[grouped] = np.arange(len(order)) - np.repeat(starts, np.diff(starts, append=len(order)))
    return order[np.argsort(within[order] >= _ALIKE, kind="stable")]


class _Menu(NamedTuple):
    """All options around one base plan, whose kinds by branch are `base`."""

    ledger: Ledger
    offers: list[_Offer]
    ties: _Ties
    room: FloatArray
    base: IntArray
    unit: float

    def choice(self, core: int) -> Choice:
        """Return the program. Its columns are the offers' plans, then the ties' kinds."""
        s, ties = self.ledger, self.ties
        sizes = [len(offer.shelf.codes) for offer in self.offers]
        firsts = np.cumsum([0, *sizes])
        tie, kind = np.nonzero(ties.allowed)
        tie_columns = np.full(ties.allowed.shape, -1)
        tie_columns[tie, kind] = firsts[-1] + np.arange(len(tie))
        own = self.base[len(s.grid.listed) :][tie]
        owner = np.append(
            np.repeat(np.arange(len(sizes)), sizes),
            len(sizes) + np.unique(tie, return_inverse=True)[1],
        )
        base = np.append(np.isin(np.arange(firsts[-1]), firsts), kind == own)
        goal, uses = (
            np.concatenate(
                [
                    *(o.priced[c] - o.priced[c][0] for o in self.offers),
                    ties.priced[c][tie, kind] - ties.priced[c][tie, own],
                ]
            )
            for c in (0, 1)
        )

        members, weights, needs, gives = [], [], [], []
        for first, (feeder, shelf, _) in zip(firsts, self.offers, strict=False):
            own_ties, needed, serves = _serving(s, feeder, shelf, ties)
            first_feed = s.grid.feeders["first_feed"][feeder]
            for place in np.flatnonzero(needed.any(axis=0)):
                plans = np.flatnonzero(needed[:, place])
                served = serves[plans, place]
                for kinds in {row.tobytes(): row for row in served}.values():
                    takers = first + plans[~(served & ~kinds).any(axis=1)]
                    members.append(np.append(takers, tie_columns[own_ties[place], kinds]))
                    weights.append(np.where(members[-1] < firsts[-1], 1.0, -1.0))
            feeds = s.grid.feeds[first_feed : first_feed + len(own_ties)]
            across = (feeds["twin"] >= 0) & (feeds["fork"] < 0)
            plan, place = np.nonzero((shelf.feeds[:, :, 0] >= 0) & across)
            needs.append((first + plan, first_feed + place, shelf.feeds[plan, place, 0]))
            plan, place = np.nonzero(np.isfinite(shelf.feeds[:, :, 2]) & across)
            gives.append((first + plan, feeds["twin"][place], shelf.feeds[plan, place, 2]))
        most = [0.0] * len(members)
        for use, room in zip(uses.T, self.room, strict=True):
            if np.isfinite(room) and use.any():
                scale = np.abs(use[use != 0]).mean()
                members.append(np.flatnonzero(use))
                weights.append(use[members[-1]] / scale)
                most.append(room / scale)
        rows = Rows(
            np.repeat(np.arange(len(most)), [len(one) for one in members]),
            np.concatenate([np.empty(0, np.int64), *members]), np.concatenate([[], *weights]), np.array(most),
        )  # fmt: skip
        ratings = (
            Ratings(*map(np.concatenate, zip(*found, strict=True))) for found in (needs, gives)
        )
        return Choice(owner, goal / self.unit, base, rows, *ratings, core)

    def row(self, problem: SitingProblem, taken: IntArray) -> IntArray:
        """Return the row of variables that these columns make up."""
        s, plan, first = self.ledger, self.base.copy(), 0
        for (feeder, shelf, _), column in zip(self.offers, taken, strict=False):
            start, stop = s.grid.feeders["start"][feeder], s.grid.feeders["stop"][feeder]
            places, kinds = np.divmod(shelf.devices[column - first], len(s.stock))
            plan[start:stop] = s.marks["rest"][start:stop]
            plan[start + places[kinds > 0]] = kinds[kinds > 0]
            first += len(shelf.codes)
        tie, kind = (
            index[taken[len(self.offers) :] - first] for index in np.nonzero(self.ties.allowed)
        )
        plan[len(s.grid.listed) + tie] = kind
        return plan[s.sites]
