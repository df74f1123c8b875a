"""The outages of some feeders as a convex function of a relaxed plan."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by
from swopt.bound import tables
from swopt.bound.cuts import GROUP, load_plan, write_cuts
from swopt.bound.options import DEVICE, N_ABILITIES, PROTECTIVE, QUICK, REMOTE, Options
from swopt.bound.params import CUTS
from swopt.bound.tables import NO_TRANSFER, Tables
from swopt.bound.ties import list_reaches
from swopt.reliability.case import Case
from swopt.reliability.grid import Records
from swopt.reliability.region import Region
from swopt.reliability.tables import first_row_hours
from swopt.reliability.totals import Totals

# By total, whether it counts interruptions. The others count hours.
_COUNTS = np.array(Totals(interruptions=1, priority_interruptions=1)) > 0


class Cuts(NamedTuple):
    """For each group of faults: its outages are at least `constants + slopes @ shares`.

    `values` are the outages under the relaxed plan at which the cuts were taken.
    """

    values: FloatArray
    constants: FloatArray
    slopes: csr_array


class Measure(NamedTuple):
    """A weighted sum of each feeder's totals, laid out for the kernels.

    Attributes
    ----------
    weights, own_weights
        As in `Tables`.
    floor
        By feeder, the part that no plan changes, which the groups leave out.
    ceiling
        By group, a value that its outages exceed under no plan.
    """

    weights: FloatArray
    own_weights: FloatArray
    floor: FloatArray
    ceiling: FloatArray


class Outages:
    """The faults of a region's scored feeders, in groups of consecutive branches.

    Attributes
    ----------
    group_feeder
        By group, the region's number for its feeder.
    """

    def __init__(self, case: Case, region: Region, options: Options) -> None:
        self._case = case
        self._region = region
        self._options = options
        grid = region.grid
        self._closed = grid.branches[: len(grid.listed)]
        self._load_kw = grid.branches["load_kw"].copy()
        self._groups = _group_faults(grid.feeders)
        self.group_feeder: IntArray = self._closed["feeder"][self._groups["start"]]

        can_have_device = np.logical_or.reduceat(options.abilities[:, DEVICE], options.first[:-1])
        reaches = list_reaches(grid, can_have_device)
        by_branch = np.argsort(reaches["branch"][0], kind="stable")
        self._by_feed = np.argsort(by_branch)
        reaches = np.ascontiguousarray(reaches[:, by_branch])
        branches = _lay_out_branches(self._closed, reaches["branch"][0], options.always(PROTECTIVE))
        self._tables = _new_tables(case, region, options, branches, reaches)

    def measure(self, weights: FloatArray) -> Measure:
        """Lay out a sum of totals, whose weights have the shape (n_feeders, N_TOTALS)."""
        closed = self._closed
        by_total = weights[closed["feeder"]] * self._area_sizes()
        on_hours = by_total[:, ~_COUNTS].sum(axis=1)
        on_counts = by_total[:, _COUNTS].sum(axis=1)
        terms = self._tables.terms
        by_term = np.array([*[on_hours] * (len(terms) - 1), on_counts])

        is_tied = self._tables.branches["next_tied"] == np.arange(len(closed))
        children = np.flatnonzero(is_tied & (closed["parent"] >= 0))
        below = [sum_by(closed["parent"][children], row[children], len(closed)) for row in by_term]

        heads = self._region.grid.feeders["start"]
        feeders = self._region.feeders
        floor = self._case.dec_other[feeders] * on_hours[heads]
        floor += self._case.fec_other[feeders] * on_counts[heads]
        worst = (1 + terms["blown"]) @ (self._tables.rates * by_term[:, heads[closed["feeder"]]])
        summed = np.append(0, worst.cumsum())
        ceiling = summed[self._groups["stop"]] - summed[self._groups["start"]]
        return Measure(by_term, by_term - np.array(below), floor, ceiling)

    def cuts(self, measures: list[Measure], shares: FloatArray) -> Cuts:
        """Return the cuts at a relaxed plan: those of the first measure's groups, and so on."""
        return self._cuts_on(self._tables, measures, shares)

    def cuts_at_two(
        self, measures: list[Measure], one: FloatArray, other: FloatArray
    ) -> tuple[Cuts, Cuts]:
        """Return the cuts at two relaxed plans, which a long feeder works out side by side."""
        if len(self._closed) < CUTS.side_by_side_branches:
            return self.cuts(measures, one), self.cuts(measures, other)
        # The tables hold the kernels' working space, so the second thread needs its own.
        copied = Tables._make(array.copy() for array in self._tables)
        with ThreadPoolExecutor(1) as beside:
            at_other = beside.submit(self._cuts_on, copied, measures, other)
            return self.cuts(measures, one), at_other.result()

    def _cuts_on(self, working: Tables, measures: list[Measure], shares: FloatArray) -> Cuts:
        loaded = working._replace(
            shares=self._options.with_base(shares), amounts=self._options.by_ability(shares)
        )
        load_plan(loaded, self._region.grid.feeds, self._load_kw, self._by_feed)

        room = max(CUTS.buffer_entries, 2 * len(shares))
        groups = np.tile(self._groups, (len(measures), 1))
        blocks = []
        for measure, left in zip(measures, groups, strict=True):
            weighed = loaded._replace(weights=measure.weights, own_weights=measure.own_weights)
            while len(left):
                options = np.empty(room, np.int32)
                slopes = np.empty(room)
                n_written = write_cuts(weighed, left, options, slopes)
                starts = np.append(0, left["last_entry"][:n_written]).astype(np.int32)
                entries = (slopes[: starts[-1]], options[: starts[-1]], starts)
                blocks.append(csr_array(entries, (n_written, len(shares))))
                left = left[n_written:]
        matrix = blocks[0] if len(blocks) == 1 else vstack(blocks, format="csr")
        return Cuts(groups["value"].ravel(), groups["constant"].ravel(), matrix)

    def _area_sizes(self) -> FloatArray:
        """Return what an hour or an interruption in each area adds to each total."""
        sizes = Totals(
            end_mwh=self._closed["mwh"],
            hours=self._closed["customers"],
            interruptions=self._closed["customers"],
            priority_hours=self._closed["priority"],
            priority_interruptions=self._closed["priority"],
        )
        return np.column_stack(sizes)


def _group_faults(feeders: Records) -> Records:
    """Divide each scored feeder into runs of branches, all of about one length."""
    scored = feeders[feeders["scored"] != 0]
    n_branches = int((scored["stop"] - scored["start"]).sum())
    n_groups = max(CUTS.groups_per_root * math.sqrt(n_branches), CUTS.least_groups)
    n_groups = min(n_groups, CUTS.most_groups)
    length = math.ceil(n_branches / n_groups)
    rows = [
        (start, min(start + length, stop), first, stop)
        for first, stop in zip(scored["start"].tolist(), scored["stop"].tolist(), strict=True)
        for start in range(first, stop, length)
    ]
    groups = np.zeros(len(rows), GROUP)
    groups[["start", "stop", "feeder_start", "feeder_stop"]] = rows
    return groups


def _lay_out_branches(closed: Records, reached: IntArray, is_guard: BoolArray) -> Records:
    """Return the tree. `reached` is the branch of each reach, in order."""
    numbers = np.arange(len(closed))
    branches = np.zeros(len(closed), tables.BRANCH)
    branches["parent"] = closed["parent"]
    branches["end"] = closed["end"]
    branches["is_guard"] = is_guard[numbers]
    branches["first_reach"] = np.searchsorted(reached, numbers)
    branches["last_reach"] = np.searchsorted(reached, numbers + 1)
    tied = np.flatnonzero(np.searchsorted(reached, closed["end"]) > branches["first_reach"])
    branches["next_tied"] = np.append(tied, len(closed))[np.searchsorted(tied, numbers)]
    return branches


def _terms(case: Case, closed: IntArray) -> tuple[Records, FloatArray]:
    """Return the terms of `swopt.reliability.grid`'s formula, and their rates on these branches.

    The last term counts interruptions, and the others count hours.
    """
    network = case.network
    blown = case.model.temporary_ratio
    trip = (PROTECTIVE, NO_TRANSFER, QUICK, blown)
    locate = (QUICK, REMOTE, QUICK, blown)
    transfer = (DEVICE, REMOTE, QUICK, 0.0)
    repair = (DEVICE, DEVICE, DEVICE, 0.0)
    # Where remote switching is momentary, only those who wait for a crew are interrupted.
    interruption = locate if case.model.remote_h < case.model.momentary_h else trip
    terms = np.array([trip, locate, transfer, repair, interruption], tables.TERM)

    remote_h = first_row_hours(network, case.model)[closed]
    factors = [
        remote_h,
        network.locate_h[closed] - remote_h,
        network.transfer_h[closed],
        network.repair_h[closed],
        np.ones(len(closed)),
    ]
    return terms, network.failure_rate[closed] * np.array(factors)


def _new_tables(
    case: Case, region: Region, options: Options, branches: Records, reaches: Records
) -> Tables:
    """Return tables with no plan and no measure on them."""
    terms, rates = _terms(case, region.branches[: len(branches)])
    by_ability = (N_ABILITIES, len(region.branches))
    return Tables(
        terms=terms,
        branches=branches,
        reaches=reaches,
        rates=rates,
        weights=np.zeros_like(rates),
        own_weights=np.zeros_like(rates),
        amounts=np.zeros(by_ability),
        path_amounts=np.zeros(by_ability),
        slopes=np.zeros(by_ability),
        path_slopes=np.zeros(by_ability),
        option_slopes=np.zeros(len(options)),
        is_sloped=np.zeros(len(region.branches), bool),
        first_option=options.first,
        abilities=options.abilities,
        carries_kw=options.carries_kw,
        shares=np.zeros(len(options)),
        visited=np.zeros(len(branches), np.int64),
        fuses=np.zeros(len(branches), tables.PASSED_FUSE),
        walk=np.zeros(1, tables.WALK),
    )
