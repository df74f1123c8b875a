"""The least END for every number of manual sectionalizers."""

from collections.abc import Sequence

import numpy as np

from swopt.algorithms.exact.forest import Forest, build_forest
from swopt.algorithms.exact.knapsack import (
    SPAN,
    Knapsack,
    convolve,
    share_out,
    solve_heads,
    trace_heads,
)
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.errors import InputError
from swopt.language import say
from swopt.reliability.case import Case
from swopt.reliability.grid import Records

MAX_BYTES = 600_000_000
MAX_STEPS = 1e11

# Compiled calls stay short, so that Ctrl-C is heard.
_HEADS_PER_CALL = 64
_REMEDY = say("Lower problem.max_switches, plan fewer feeders, or use algorithm=memetic.")


def least_end_curve(case: Case, feeders: Sequence[int], max_switches: int) -> FloatArray:
    """Return the least END of these feeders, in MWh a year, with at most 0, 1, 2... switches.

    The switches are manual sectionalizers, and every tie stays open. The curve stops at
    `max_switches`, or at the number of sites that some manual type is rated for.
    """
    forest = build_forest(case, feeders)
    curve = _no_switch_can_change(forest)
    for block in _blocks(forest):
        curve = _combine(curve, _curve(_solve(block, max_switches)), max_switches)
    return curve


def least_end_plans(case: Case, feeders: Sequence[int], max_switches: int) -> list[IntArray]:
    """Return a plan for each entry of `least_end_curve`.

    Each switch is of the cheapest manual type that is rated for its load. Where one more switch
    gains nothing, the plan before it is repeated.

    Raises
    ------
    InputError
        If the plans would not fit in memory, or would take too long to find.
    """
    forest = build_forest(case, feeders)
    blocks = _blocks(forest)
    most = min(max_switches, int(np.count_nonzero(forest.rows["manual_kind"])))
    _check_memory((most + 1) * (case.empty.nbytes + 8 * len(blocks)))
    curves = [_curve(_solve(block, most)) for block in blocks]
    totals = [_no_switch_can_change(forest)]
    for curve in curves:
        totals.append(_combine(totals[-1], curve, most))

    gains = np.concatenate([[True], totals[-1][1:] < totals[-1][:-1] * (1 - 1e-13)])
    left = np.maximum.accumulate(np.arange(most + 1) * gains)
    plans = np.zeros((most + 1, len(case.empty)), case.empty.dtype)
    for block, curve, earlier in reversed(list(zip(blocks, curves, totals, strict=False))):
        shares = np.empty_like(left)
        share_out(curve, earlier, left, shares)
        left -= shares
        if shares.any():
            counts, which = np.unique(shares, return_inverse=True)
            # Solving a block again costs less than keeping every block's tables in memory.
            device = _trace(_solve(block, int(counts[-1])), counts)
            plans[:, block["branch"]] = (device.T * block["manual_kind"])[which]
    return list(plans)


def _blocks(forest: Forest) -> list[Records]:
    rows = forest.rows
    blocks = []
    for head in np.flatnonzero(rows["depth"] == 1):
        blocks.append(rows[head : rows["end"][head]].copy())
        blocks[-1]["end"] -= head
        blocks[-1]["parent"][:] = np.maximum(blocks[-1]["parent"] - head, 0)
    return blocks


def _no_switch_can_change(forest: Forest) -> FloatArray:
    """Return the curve, of one entry, of the END that passes before a crew finds the fault."""
    rows = forest.rows
    head = np.maximum.accumulate(np.arange(len(rows)) * (rows["depth"] == 1))
    return np.array([forest.floor_mwh + rows["locate"] @ rows["mwh"][head]])


def _combine(first: FloatArray, second: FloatArray, most: int) -> FloatArray:
    both = np.empty(min(most + 1, len(first) + len(second) - 1))
    convolve(first, second, both)
    return both


def _solve(block: Records, most: int) -> Knapsack:
    sites_before = np.concatenate([[0], np.cumsum(block["manual_kind"] > 0)])
    end, most = block["end"], min(most, len(block))
    spans = np.zeros(len(block), SPAN)
    spans["below"] = np.minimum(sites_before[end] - sites_before[1:], most)
    spans["own"] = np.minimum(sites_before[end] - sites_before[:-1], most)
    spans["onward"] = np.minimum(sites_before[end[block["parent"]]] - sites_before[:-1], most)
    sizes = spans["onward"] + 1
    spans["start"] = np.cumsum(sizes) - sizes
    _check_memory(3 * 8 * int(sizes.sum()))
    siblings = np.where(end < end[block["parent"]], spans["onward"][end % len(block)], 0)
    if (block["depth"] * (spans["own"] + 10.0)) @ (siblings + 3.0) > MAX_STEPS:
        raise InputError(
            say(
                "{branches:,} branches with no protective device among them, {depth:,} deep, are "
                "too many for the exact solver. {remedy}",
                branches=len(block),
                depth=block["depth"].max(),
                remedy=_REMEDY,
            )
        )
    knapsack = Knapsack(block, spans, *(np.empty(sizes.sum()) for _ in range(3)))
    for stop in range(len(block), 0, -_HEADS_PER_CALL):
        solve_heads(knapsack, max(stop - _HEADS_PER_CALL, 0), stop)
    return knapsack


def _curve(knapsack: Knapsack) -> FloatArray:
    return knapsack.headed[: knapsack.spans["below"][0] + 1].copy()


def _trace(knapsack: Knapsack, counts: IntArray) -> BoolArray:
    """Return which rows have a device for each count, shape (n_rows, n_counts)."""
    size = len(knapsack.rows)
    device, quota = np.zeros((size, len(counts)), bool), np.zeros((size, len(counts)), np.int32)
    device[0], quota[0] = True, counts
    for first in range(0, size, _HEADS_PER_CALL):
        trace_heads(knapsack, first, min(first + _HEADS_PER_CALL, size), device, quota)
    return device


def _check_memory(n_bytes: int) -> None:
    if n_bytes > MAX_BYTES:
        raise InputError(
            say(
                "The exact solver would need {needed:,.0f} MB, and its limit is {most:,.0f} MB. "
                "{remedy}",
                needed=n_bytes / 1e6,
                most=MAX_BYTES / 1e6,
                remedy=_REMEDY,
            )
        )
