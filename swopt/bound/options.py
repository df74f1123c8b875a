"""What each branch of some feeders may hold. A relaxed plan gives each option a share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.bound.statement import Statement
from swopt.reliability import grid
from swopt.reliability.region import Region

# What an option can do. QUICK: it opens with no crew. REMOTE: it can also cut off an island.
DEVICE = 0
QUICK = 1
REMOTE = 2
PROTECTIVE = 3
FUSE = 4
N_ABILITIES = 5


@dataclass(frozen=True, eq=False)
class Options:
    """The options of a region's branches, branch by branch.

    A branch's first option is what the base plan has there. It is no variable: its share is what
    the others leave, and its entry in a vector of shares is 0.

    Attributes
    ----------
    first
        By branch, the place of its first option, with one more entry for the end.
    branch, kind
        By option. Branches have the region's numbers.
    abilities
        Shape (n_options, N_ABILITIES).
    carries_kw
        The most load that a transfer can pass through it. It is negative for a tie with no device.
    """

    first: IntArray
    branch: IntArray
    kind: IntArray
    abilities: BoolArray
    carries_kw: FloatArray

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def base(self) -> IntArray:
        """By option, the first option of its branch."""
        return self.first[self.branch]

    @cached_property
    def is_variable(self) -> BoolArray:
        """By option, whether it differs from the base plan."""
        return self.base != np.arange(len(self))

    def with_base(self, shares: FloatArray) -> FloatArray:
        """Return the shares with each branch's first option given what the others leave."""
        whole = shares.copy()
        whole[self.first[:-1]] = 1 - np.add.reduceat(shares, self.first[:-1])
        return whole

    def by_ability(self, shares: FloatArray) -> FloatArray:
        """Return how much of each ability each branch has, shape (N_ABILITIES, n_branches)."""
        amounts = self.abilities[self.first[:-1]].T.astype(float, order="C")
        used = np.flatnonzero(shares)
        change = self.abilities[used].astype(float) - self.abilities[self.base[used]]
        np.add.at(amounts.T, self.branch[used], change * shares[used, None])
        return amounts

    def always(self, ability: int) -> BoolArray:
        """Tell, by branch, whether every option has an ability."""
        return np.logical_and.reduceat(self.abilities[:, ability], self.first[:-1])


def list_options(statement: Statement, region: Region) -> Options:
    """Return the options of a region, without those that another is as good as in every way."""
    records = region.grid.branches
    base = statement.base[region.branches]
    n_kinds = statement.allowed.shape[1]
    n_closed = len(region.grid.listed)
    is_tie = np.arange(len(records)) >= n_closed

    abilities = _abilities(records["traits"], region.grid.kinds)
    carries_kw = region.grid.kinds["rating_a"] * records["kw_per_a"][:, None] + grid.SLACK_KW
    carries_kw[:, 0] = records["bare_kw"]
    carries_kw[is_tie[:, None] & ~abilities[:, :, DEVICE]] = -1
    carries_kw[~is_tie & (records["traits"] & grid.ON_TIE_PATH == 0)] = np.inf

    kept = statement.allowed[region.branches]
    # A neighbour is planned in another part of the problem. Here it only passes transfers on, so
    # it is given its largest rating for nothing.
    is_neighbours = ~is_tie & (region.grid.feeders["scored"][records["feeder"]] == 0)
    carries_kw[is_neighbours] = np.where(kept, carries_kw, 0)[is_neighbours].max(1, keepdims=True)
    kept[is_neighbours] = False
    is_base = base[:, None] == np.arange(n_kinds)
    kept = _without_dominated(statement, region, kept | is_base, abilities, carries_kw) | is_base

    branch, kind = np.nonzero(kept)
    order = np.lexsort((kind != base[branch], branch))
    branch = branch[order]
    kind = kind[order]
    first = np.searchsorted(branch, np.arange(len(records) + 1))
    return Options(first, branch, kind, abilities[branch, kind], carries_kw[branch, kind])


def _abilities(traits: IntArray, kinds: grid.Records) -> BoolArray:
    """Return what each kind can do on each branch, shape (n_branches, n_kinds, N_ABILITIES)."""

    def in_place(trait: int) -> BoolArray:
        return (traits & trait != 0)[:, None]

    is_planned = np.arange(len(kinds)) > 0
    protective = in_place(grid.IS_PROTECTIVE) | (kinds["role"] >= grid.RECLOSER)
    remote = in_place(grid.IS_REMOTE) | (kinds["remote"] != 0)

    abilities = np.empty((len(traits), len(kinds), N_ABILITIES), bool)
    abilities[:, :, DEVICE] = protective | in_place(grid.FIXED_DEVICE) | is_planned
    abilities[:, :, QUICK] = protective | remote | in_place(grid.SELF_OPENING)
    abilities[:, :, REMOTE] = remote
    abilities[:, :, PROTECTIVE] = protective
    abilities[:, :, FUSE] = np.where(is_planned, kinds["role"] == grid.FUSE, in_place(grid.IS_FUSE))
    return abilities


def _without_dominated(
    statement: Statement,
    region: Region,
    allowed: BoolArray,
    abilities: BoolArray,
    carries_kw: FloatArray,
) -> BoolArray:
    """Return `allowed` less each kind that another matches in what it does, for no more."""
    kinds = np.arange(allowed.shape[1])
    charges = [
        expression.of_devices(statement.case, region.branches[:, None], kinds)
        for expression in (statement.objective, *statement.constraints)
        if expression.counts_devices
    ]
    # A larger cutout takes a larger link, which can be selective with more fuses below it.
    largest_link = np.minimum(
        region.grid.kinds["most_link"], region.grid.branches["most_link"][:, None]
    )
    largest_link *= abilities[:, :, FUSE]
    # More of these is never worse. Protection is left out, since it can break coordination.
    switching = abilities[:, :, [DEVICE, QUICK, REMOTE]]
    merits = np.dstack([switching, carries_kw, largest_link, *np.negative(charges)])
    protection = abilities[:, :, PROTECTIVE] * 1 + abilities[:, :, FUSE]

    kept = allowed.copy()
    for kind in kinds[:0:-1]:
        rows = np.flatnonzero(kept[:, kind])
        matches = kept[rows] & (kinds != kind)
        matches &= protection[rows] == protection[rows, kind, None]
        matches &= (merits[rows] >= merits[rows, kind, None]).all(axis=2)
        kept[rows, kind] = ~matches.any(axis=1)
    return kept
