"""All that the pool offers around one plan, and the program that chooses among it."""

import numpy as np

from operators.choice import Choice
from operators.kernels.harvest import blank_tape, harvest_booked
from operators.memory import Memory
from operators.offers import Offer, make_offer, serving, tie_options
from operators.options import room_left
from operators.pool import join_tapes, read_tape
from operators.programs import Rows
from operators.ratings import Ratings
from operators.sieve import Sieve
from problems.groups import neighbours, packed_patches
from problems.legal import legalise_rows
from problems.siting import SitingProblem
from swopt.arrays import FloatArray, IntArray

# All feeders together offer no more plans than this, and a shelf holds so many times its offer.
_MOST_PLANS, _SHELVED = 30_000, 8
# The most feeders in one integer program.
_BLOCK = 16
# In units of the cheapest device, over the root of the number of plans seen.
_HOPE = 6.0


def stock_pool(problem: SitingProblem, memory: Memory, rows: IntArray) -> None:
    """Shelve the rows' feeder plans, and all that searches have passed."""
    for row in rows:
        memory.pool.add(*_harvest(problem, row), problem.feeders)
    memory.pool.shelve(dict(zip(problem.feeders.tolist(), _n_feeds(problem), strict=True)))


class Menu:
    """Its columns are each feeder's plans, at most `plans` of them, then each tie's kinds."""

    def __init__(
        self,
        problem: SitingProblem,
        memory: Memory,
        base: IntArray,
        plans: int,
        sieve: Sieve | None = None,
    ) -> None:
        self.problem, s = problem, problem.ledger
        tape = _harvest(problem, base)
        self.base, self.room = s.grid.branches["kind"].copy(), room_left(s)
        self.ties, first_shared = tie_options(problem), s.goal["first_shared"][0]
        shared, worth = s.accounts[first_shared:], np.zeros(len(self.room))
        known = memory.worth(problem, problem.level)[first_shared:]
        worth[: len(shared)] = known * np.isfinite(shared["limit"])
        self.unit = float(s.goal["least_price"][0] + worth[: len(shared)] @ shared["least_toll"])
        most = max(min(plans, _MOST_PLANS // len(s.books)), 2)
        shelves = sieve.shelves(problem.level) if sieve else memory.pool.shelves
        self.offers: list[Offer] = []
        for feeder, own in read_tape(*tape, dict(enumerate(_n_feeds(problem)))):
            name = int(problem.feeders[feeder])
            shelf = own.followed_by(shelves.get(name, own))
            offer, order, more = make_offer(s, feeder, shelf, worth, self.ties, most)
            shelves[name] = shelf.pick(order[: _SHELVED * most])
            self.room -= more
            self.offers.append(offer)
        self.firsts = np.cumsum([0, *(len(offer.shelf.codes) for offer in self.offers)])
        self.tie, self.kind = np.nonzero(self.ties.allowed)

    def choice(self, core: int, random: np.random.Generator) -> Choice:
        """Return the program, in which the base plan costs 0."""
        tie, kind, n_plans = self.tie, self.kind, self.firsts[-1]
        own = self.base[len(self.problem.ledger.grid.listed) :][tie]
        feeders = np.repeat(np.arange(len(self.offers)), np.diff(self.firsts))
        owner = np.append(feeders, len(self.offers) + np.unique(tie, return_inverse=True)[1])
        base = np.append(np.isin(np.arange(n_plans), self.firsts), kind == own)
        goal, uses = (
            np.concatenate(
                [*(one - one[0] for one in of_plans), of_ties[tie, kind] - of_ties[tie, own]]
            )
            for of_ties, *of_plans in zip(
                self.ties.priced, *(o.priced for o in self.offers), strict=True
            )
        )
        binding = np.isfinite(self.room) & uses.any(axis=0)
        uses, room = uses.T[binding], self.room[binding]
        scales = np.abs(uses).sum(axis=1) / np.count_nonzero(uses, axis=1)
        columns = [np.flatnonzero(use) for use in uses]
        values = [use[use != 0] for use in uses / scales[:, None]]
        shared = Rows.at_most(columns, values, room / scales)
        rows, blocks = self._tie_rows(), self._blocks(random)
        return Choice(owner, goal / self.unit, base, rows, shared, self._ratings(), blocks, core)

    def row(self, taken: IntArray) -> IntArray:
        """Return the row of variables that these columns make up."""
        s, plan, n = self.problem.ledger, self.base.copy(), len(self.offers)
        for (feeder, shelf, *_), place in zip(
            self.offers, taken[:n] - self.firsts[:n], strict=True
        ):
            start, stop = s.grid.feeders["start"][feeder], s.grid.feeders["stop"][feeder]
            places, kinds = np.divmod(shelf.devices[place], len(s.stock))
            plan[start:stop] = s.marks["rest"][start:stop]
            plan[start + places[kinds > 0]] = kinds[kinds > 0]
        bought = taken[n:] - self.firsts[-1]
        plan[len(s.grid.listed) + self.tie[bought]] = self.kind[bought]
        return plan[s.sites]

    def hopes(self, count: int, random: np.random.Generator) -> FloatArray:
        """Draw what more search might take off each column's cost. Shape (count, n_columns).

        A feeder's plans of one sort, with the same remote ties and as many remote switches and
        reclosers, share a draw. It is the larger, the fewer of that sort have been seen.
        """
        hopes = np.zeros((count, self.firsts[-1] + len(self.tie)))
        for first, offer in zip(self.firsts, self.offers, strict=False):
            sorts, sort = np.unique(offer.sort, return_inverse=True)
            draws = np.abs(random.standard_normal((count, len(sorts))))[:, sort]
            hopes[:, first : first + len(sort)] = draws * _HOPE / np.sqrt(offer.seen + 4)
        return hopes

    def _blocks(self, random: np.random.Generator) -> list[IntArray]:
        """Return random groups of tied feeders, each as the owners of its plans and its ties."""
        grid = self.problem.ledger.grid
        feeders, ties = [offer.feeder for offer in self.offers], np.unique(self.tie)
        near = grid.branches["feeder"][grid.feeds["near"]]
        blocks: list[IntArray] = []
        for group in packed_patches(feeders, neighbours(grid), _BLOCK, random):
            theirs = grid.feeds["tie"][np.isin(near, group)] - len(grid.listed)
            blocks.append(np.flatnonzero(np.append(np.isin(feeders, group), np.isin(ties, theirs))))
        return blocks

    def _tie_rows(self) -> Rows:
        """Return rows by which plans that need a tie take a kind of it that serves them all."""
        columns = np.full(self.ties.allowed.shape, -1)
        columns[self.tie, self.kind] = self.firsts[-1] + np.arange(len(self.tie))
        entries, count = [], 0
        for first, (feeder, shelf, *_) in zip(self.firsts, self.offers, strict=False):
            ties, needed, serves = serving(self.problem.ledger, feeder, shelf, self.ties)
            place, plan = np.nonzero(needed.T)
            bits = 2.0 ** np.arange(serves.shape[2])
            codes = place + serves[plan, place] @ (bits / 2 / bits[-1])
            distinct = np.unique(codes, return_index=True)[1]
            place, kinds = place[distinct], serves[plan[distinct], place[distinct]]
            takers = needed[:, place] & ~(serves[:, place] & ~kinds).any(axis=2)
            (row, plan), (own, kind) = np.nonzero(takers.T), np.nonzero(kinds)
            entries.append((count + row, first + plan, np.ones(len(row))))
            entries.append((count + own, columns[ties[place[own]], kind], -np.ones(len(own))))
            count += len(place)
        row, column, value = map(np.concatenate, zip(*entries, strict=True))
        return Rows(row, column, value, np.full(count, -np.inf), np.zeros(count))

    def _ratings(self) -> Ratings:
        """Return what plans need of their donors, and what they let through as donors."""
        grid, needs, gives = self.problem.ledger.grid, [], []
        for first, (feeder, shelf, *_) in zip(self.firsts, self.offers, strict=False):
            first_feed = grid.feeders["first_feed"][feeder]
            feeds = grid.feeds[first_feed : grid.feeders["last_feed"][feeder]]
            across = (feeds["twin"] >= 0) & (feeds["fork"] < 0)
            plan, place = np.nonzero((shelf.feeds[:, :, 0] >= 0) & across)
            needs.append((first + plan, first_feed + place, shelf.feeds[plan, place, 0]))
            plan, place = np.nonzero(np.isfinite(shelf.feeds[:, :, 2]) & across)
            gives.append((first + plan, feeds["twin"][place], shelf.feeds[plan, place, 2]))
        return Ratings.of(needs, gives)


def _harvest(problem: SitingProblem, row: IntArray) -> tuple[FloatArray, IntArray]:
    tape = blank_tape(problem.ledger)
    legalise_rows(problem.ledger, problem.rows(row))
    harvest_booked(problem.ledger, tape)
    return join_tapes([tape])


def _n_feeds(problem: SitingProblem) -> list[int]:
    feeders = problem.ledger.grid.feeders
    return list((feeders["last_feed"] - feeders["first_feed"]).tolist())
