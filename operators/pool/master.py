"""The restricted master problem: the best plan that the pool's columns can make up.

Its binary variables are each feeder's candidate columns, and then each tie's kinds::

    minimise    the objective of the columns and the kinds that are taken
    subject to  one column for each feeder, and one kind for each tie
                a column that needs a tie has a kind on it that serves it
                no column needs more of a neighbour than that one's column lets through
                the shared resources are not overdrawn
"""

import numpy as np

from operators.context import current_context
from operators.params import MUTATION, POOL
from operators.pool.candidates import Candidates, choose_candidates
from operators.pool.columns import Columns, count_feeds, load_columns, unpack
from operators.pool.highs import Constraints
from operators.pool.knapsack import Knapsack
from operators.pool.pricing import Prices, resources_left, tie_options
from operators.pool.ratings import Entries, Ratings
from operators.pool.selection import Selection
from problems.siting import SitingProblem
from problems.subproblem import neighbours, packed_patches
from swopt.arrays import BoolArray, FloatArray, IntArray


class StudyEnded(Exception):
    """The study was stopped while a master was being built, which takes seconds for a utility."""


class RestrictedMaster:
    """The master problem around one plan.

    Parameters
    ----------
    base
        A row. Its columns are always candidates, so the master can do no worse.
    pool
        Columns by the network's feeder. Those with no promise are dropped from it.
    multipliers
        What a unit of each of the evaluator's constraints is worth, as far as that is known.
    most_columns
        The most candidates for each feeder.
    """

    def __init__(
        self,
        problem: SitingProblem,
        base: IntArray,
        pool: dict[int, Columns],
        multipliers: FloatArray,
        most_columns: int,
    ) -> None:
        self._problem = problem
        self._evaluator = problem.evaluator_template
        self._first_tie = len(self._evaluator.grid.listed)
        with problem.evaluator() as evaluator:
            base_columns = load_columns(evaluator, base)
            self._base_plan = evaluator.grid.branches["kind"].copy()
            self._left = resources_left(evaluator)

        first_shared = self._evaluator.rules["first_shared"][0]
        shared = self._evaluator.constraints[first_shared:]
        resource_prices = np.zeros(len(self._left))
        resource_prices[: len(shared)] = multipliers[first_shared:] * np.isfinite(shared["limit"])
        for_resources = resource_prices[: len(shared)] @ shared["least_device"]
        self._device_price = float(self._evaluator.rules["least_price"][0] + for_resources)

        self._ties = tie_options(problem)
        most = max(min(most_columns, POOL.most_columns // len(problem.feeders)), 2)
        self._candidates: list[Candidates] = []
        for feeder, own in unpack(base_columns, dict(enumerate(count_feeds(problem)))):
            if current_context().should_stop():
                raise StudyEnded
            in_network = int(problem.feeders[feeder])
            columns = own.followed_by(pool.get(in_network, own))
            candidates, order = choose_candidates(
                self._evaluator, feeder, columns, resource_prices, self._ties, most
            )
            pool[in_network] = columns.pick(order[: POOL.kept_factor * most])
            self._left -= candidates.extra_uses
            self._candidates.append(candidates)

        # The variables: each feeder's start at `_firsts`, and after `_n_columns` come the ties'.
        sizes = [len(candidates.columns.hashes) for candidates in self._candidates]
        self._sizes = np.array(sizes)
        self._firsts = np.cumsum(sizes) - sizes
        self._n_columns = sum(sizes)
        self._tie_of, self._kind_of = np.nonzero(self._ties.allowed)

    def selection(self, core: int, random: np.random.Generator) -> Selection:
        """Return the integer program. Its costs are in device prices, and the base plan's is 0."""
        n_feeders = len(self._candidates)
        _, tie_numbers = np.unique(self._tie_of, return_inverse=True)
        group = np.append(np.repeat(np.arange(n_feeders), self._sizes), n_feeders + tie_numbers)

        base_kinds = self._base_plan[self._first_tie + self._tie_of]
        is_base = np.zeros(len(group), bool)
        is_base[self._firsts] = True
        is_base[self._n_columns :] = self._kind_of == base_kinds

        prices = self._prices_over_base(base_kinds)
        return Selection(
            group=group,
            cost=prices.objective / self._device_price,
            is_base=is_base,
            tie_constraints=self._tie_constraints(),
            resource_constraints=self._resource_constraints(prices.uses),
            ratings=self._ratings(),
            blocks=self._blocks(random),
            core=core,
        )

    def row(self, taken: IntArray) -> IntArray:
        """Return the problem's row for a solution, which lists the variables taken, in order."""
        n_feeders = len(self._candidates)
        kinds_taken = taken[n_feeders:] - self._n_columns
        return self._row_of(
            taken[:n_feeders] - self._firsts, self._tie_of[kinds_taken], self._kind_of[kinds_taken]
        )

    def rows_near_base(self, resource: int, multiplier: float, rooms: FloatArray) -> list[IntArray]:
        """Return a good row for each room: how much more of a resource it may use than the base.

        No integer program is solved, so this is far quicker than a selection, and less thorough.
        """
        knapsack = Knapsack(
            self._evaluator.grid, self._candidates, self._ties, resource, multiplier
        )
        free_ties = np.unique(self._tie_of)
        rows = []
        for room in rooms.tolist():
            columns = knapsack.best_columns(room)
            if columns is None:
                rows.append(self._base_plan[self._evaluator.sites])
            else:
                rows.append(
                    self._row_of(columns, free_ties, knapsack.tie_kinds(columns)[free_ties])
                )
        return rows

    def _row_of(self, columns: IntArray, ties: IntArray, tie_kinds: IntArray) -> IntArray:
        """Return the row with one of each feeder's candidates, and these kinds on these ties."""
        grid = self._evaluator.grid
        plan = self._base_plan.copy()
        for candidates, column in zip(self._candidates, columns, strict=True):
            start = grid.feeders["start"][candidates.feeder]
            stop = grid.feeders["stop"][candidates.feeder]
            places, kinds = np.divmod(candidates.columns.devices[column], len(grid.kinds))
            plan[start:stop] = self._evaluator.branches["rest"][start:stop]
            plan[start + places[kinds > 0]] = kinds[kinds > 0]
        plan[self._first_tie + ties] = tie_kinds
        return plan[self._evaluator.sites]

    def branches_used(self) -> IntArray:
        """Return the evaluator's closed branches on which any candidate has a device."""
        grid = self._evaluator.grid
        branches = []
        for candidates in self._candidates:
            devices = np.unique(candidates.columns.devices)
            places = devices[devices > 0] // len(grid.kinds)
            branches.append(grid.feeders["start"][candidates.feeder] + places)
        return np.concatenate(branches)

    def cost_perturbations(self, count: int, random: np.random.Generator) -> FloatArray:
        """Draw what more search might take off each variable's cost, shape (count, n_variables).

        A feeder's columns of one design share a draw. It is larger where fewer have been seen.
        """
        perturbations = np.zeros((count, self._n_columns + len(self._tie_of)))
        for first, candidates in zip(self._firsts, self._candidates, strict=True):
            designs, design = np.unique(candidates.design, return_inverse=True)
            draws = np.abs(random.standard_normal((count, len(designs))))[:, design]
            certainty = np.sqrt(candidates.n_of_design + MUTATION.perturbation_prior)
            own = slice(first, first + len(design))
            perturbations[:, own] = draws * MUTATION.perturbation_size / certainty
        return perturbations

    def _prices_over_base(self, base_kinds: IntArray) -> Prices:
        """Return each variable's prices, less those of the base plan's variable in its group."""
        objective = []
        uses = []
        for candidates in self._candidates:
            objective.append(candidates.prices.objective - candidates.prices.objective[0])
            uses.append(candidates.prices.uses - candidates.prices.uses[0])
        of_kinds = self._ties.prices.at((self._tie_of, self._kind_of))
        of_base = self._ties.prices.at((self._tie_of, base_kinds))
        objective.append(of_kinds.objective - of_base.objective)
        uses.append(of_kinds.uses - of_base.uses)
        return Prices(np.concatenate(objective), np.concatenate(uses))

    def _resource_constraints(self, uses: FloatArray) -> Constraints:
        """Return a constraint for each resource that can run out, scaled to a mean entry of 1."""
        can_bind = np.isfinite(self._left) & uses.any(axis=0)
        matrix = uses.T[can_bind]
        scales = np.abs(matrix).sum(axis=1) / np.count_nonzero(matrix, axis=1)
        row, variable = np.nonzero(matrix)
        values = matrix[row, variable] / scales[row]
        return Constraints.at_most(row, variable, values, self._left[can_bind] / scales)

    def _tie_constraints(self) -> Constraints:
        """Return the constraints by which a column that needs a tie gets a kind that serves it.

        There is one for each feed and each set of kinds that some column accepts there. The
        columns that accept no other kinds, taken together, may not exceed those kinds.
        """
        variable_of_kind = np.full(self._ties.allowed.shape, -1)
        variable_of_kind[self._tie_of, self._kind_of] = self._n_columns + np.arange(
            len(self._tie_of)
        )
        rows = []
        variables = []
        values = []
        n_rows = 0
        for first, candidates in zip(self._firsts, self._candidates, strict=True):
            ties, needed, served_by = candidates.needs
            feeds, accepted = _distinct_needs(candidates)
            accepts_others = (served_by[:, feeds] & ~accepted).any(axis=2)
            row, column = np.nonzero((needed[:, feeds] & ~accepts_others).T)
            rows.append(n_rows + row)
            variables.append(first + column)
            values.append(np.ones(len(row)))

            row, kind = np.nonzero(accepted)
            rows.append(n_rows + row)
            variables.append(variable_of_kind[ties[feeds[row]], kind])
            values.append(-np.ones(len(row)))
            n_rows += len(feeds)
        return Constraints.at_most(
            np.concatenate(rows),
            np.concatenate(variables),
            np.concatenate(values),
            np.zeros(n_rows),
        )

    def _ratings(self) -> Ratings:
        """Return what columns need of their donors, and what they let through as donors."""
        grid = self._evaluator.grid
        needs = []
        gives = []
        for first, candidates in zip(self._firsts, self._candidates, strict=True):
            columns = candidates.columns
            first_feed = grid.feeders["first_feed"][candidates.feeder]
            feeds = grid.feeds[first_feed : grid.feeders["last_feed"][candidates.feeder]]
            joins_feeders = (feeds["twin"] >= 0) & (feeds["fork"] < 0)

            column, feed = np.nonzero((columns.needs_kw >= 0) & joins_feeders)
            needs.append(Entries(first + column, first_feed + feed, columns.needs_kw[column, feed]))
            column, feed = np.nonzero(np.isfinite(columns.gives_kw) & joins_feeders)
            gives_kw = columns.gives_kw[column, feed]
            gives.append(Entries(first + column, feeds["twin"][feed], gives_kw))
        return Ratings.of(needs, gives)

    def _blocks(self, random: np.random.Generator) -> list[IntArray]:
        """Return random patches of tied feeders, each as the groups of its feeders and ties."""
        grid = self._evaluator.grid
        feeders = [candidates.feeder for candidates in self._candidates]
        ties = np.unique(self._tie_of)
        fed_feeder = grid.branches["feeder"][grid.feeds["near"]]
        blocks: list[IntArray] = []
        for patch in packed_patches(feeders, neighbours(grid), POOL.block, random):
            own_ties = grid.feeds["tie"][np.isin(fed_feeder, patch)] - self._first_tie
            in_block = np.append(np.isin(feeders, patch), np.isin(ties, own_ties))
            blocks.append(np.flatnonzero(in_block))
        return blocks


def _distinct_needs(candidates: Candidates) -> tuple[IntArray, BoolArray]:
    """Return each different pair of a feed and the kinds that some column accepts on it."""
    _, needed, served_by = candidates.needs
    feed, column = np.nonzero(needed.T)
    accepted = served_by[column, feed]
    # The set of kinds becomes a binary fraction, which is added to the feed's number.
    bits = 2.0 ** np.arange(accepted.shape[1])
    keys = feed + accepted @ (bits / 2 / bits[-1])
    _, distinct = np.unique(keys, return_index=True)
    return feed[distinct], accepted[distinct]
