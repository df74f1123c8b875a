"""The kernels: for each group of faults, a linear function that is nowhere above its outages."""

from swopt.arrays import FloatArray, IntArray
from swopt.bound.options import DEVICE, N_ABILITIES, QUICK
from swopt.bound.sweep import add_term
from swopt.bound.tables import ROUNDING, Tables
from swopt.bound.ties import find_limiters, passes
from swopt.compiled.decorators import inlined, kernel
from swopt.compiled.reference_passing import by_reference
from swopt.reliability.grid import Records, record_type

GROUP = record_type(
    # start, stop: the branches whose faults it holds. feeder_start, feeder_stop: its feeder's.
    # last_entry: where its cut's coefficients end in the output.
    "start stop feeder_start feeder_stop last_entry",
    # value: its outages under the relaxed plan. constant: its cut's value under the base plan.
    "value constant",
)


@kernel
def load_plan(tables: Tables, feeds: Records, load_kw: FloatArray, by_feed: IntArray) -> None:
    """Work out what follows from the tables' `shares` and `amounts`, whatever the fault."""
    t = by_reference(tables)
    for ability in range(N_ABILITIES):
        for branch in range(len(t.branches)):
            parent = t.branches[branch].parent
            above = t.path_amounts[ability, parent] if parent >= 0 else 0.0
            t.path_amounts[ability, branch] = above + t.amounts[ability, branch]
    find_limiters(t, feeds, load_kw, by_feed)


@inlined
def _add_faults(t: Tables, group: Records) -> float:
    """Return a group's outages, piece by piece, and add their derivatives to the slopes."""
    value = 0.0
    top = group.start
    while top < group.stop:
        end = min(group.stop, t.branches[top].end)
        stop = top + 1
        while stop < end and t.amounts[DEVICE, stop] <= 0:
            stop += 1
        for number in range(len(t.terms)):
            if t.weights[number, group.feeder_start] > 0:
                value += add_term(t, number, top, stop)
        top = stop
    return value


@inlined
def _gather_slopes(t: Tables, group: Records) -> None:
    """Turn the derivatives by paths and by transfers into those by branches and options."""
    for branch in range(group.feeder_stop - 1, group.feeder_start - 1, -1):
        parent = t.branches[branch].parent
        for ability in (DEVICE, QUICK):
            slope = t.path_slopes[ability, branch]
            if slope:
                t.path_slopes[ability, branch] = 0.0
                t.slopes[ability, branch] += slope
                if parent >= 0:
                    t.path_slopes[ability, parent] += slope
        for ability in range(N_ABILITIES):
            t.is_sloped[branch] |= t.slopes[ability, branch] != 0

    first = t.branches[group.feeder_start].first_reach
    last = t.branches[group.feeder_stop - 1].last_reach
    for remotely in range(2):
        for place in range(first, last):
            reach = t.reaches[remotely, place]
            if reach.flow and reach.is_allowed:
                branch = reach.limiter
                t.is_sloped[branch] = True
                for option in range(t.first_option[branch], t.first_option[branch + 1]):
                    if passes(t, option, remotely, branch >= len(t.branches), reach.need_kw):
                        t.option_slopes[option] -= reach.flow
            reach.flow = 0.0


@inlined
def _write_cut(t: Tables, group: Records, options: IntArray, slopes: FloatArray, count: int) -> int:
    """Write the derivatives by the options that are variables, and clear the slopes."""
    group.constant = group.value
    for branch in range(len(t.is_sloped)):
        if not t.is_sloped[branch]:
            continue
        t.is_sloped[branch] = False
        at_base = 0.0
        for option in range(t.first_option[branch], t.first_option[branch + 1]):
            slope = t.option_slopes[option]
            t.option_slopes[option] = 0.0
            for ability in range(N_ABILITIES):
                slope += t.abilities[option, ability] * t.slopes[ability, branch]
            if option == t.first_option[branch]:
                at_base = slope
            slope -= at_base
            group.constant -= slope * t.shares[option]
            if abs(slope) > ROUNDING:
                options[count] = option
                slopes[count] = slope
                count += 1
            else:
                # No share exceeds 1, so the cut still holds without this coefficient.
                group.constant += min(slope, 0.0)
        for ability in range(N_ABILITIES):
            t.slopes[ability, branch] = 0.0
    return count


@kernel
def write_cuts(tables: Tables, groups: Records, options: IntArray, slopes: FloatArray) -> int:
    """Write the groups' cuts one after another, while there is room. Return how many were."""
    t = by_reference(tables)
    count = 0
    for number in range(len(groups)):
        if count + len(t.shares) > len(options):
            return number
        group = groups[number]
        group.value = _add_faults(t, group)
        _gather_slopes(t, group)
        count = _write_cut(t, group, options, slopes, count)
        group.last_entry = count
    return len(groups)
