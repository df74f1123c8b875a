"""Compiled tree knapsack: the least END of one block for every number of manual switches.

What an area loses depends only on how many switches it holds and on the nearest one above it,
its *head*. Heads are solved from the leaves up, each by one sweep of its area.
"""

from typing import NamedTuple

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.compiled.decorators import inner, kernel
from swopt.reliability.grid import Records, record_type

# start: where the row's figures begin in each table. below, own, onward: the most switches that
# fit below it, in its area, and in its area and those of its later siblings together.
SPAN = record_type("start below own onward quota")


class Knapsack(NamedTuple):
    """One block, its rows numbered from 0, and tables of END by row and number of switches.

    `headed` is the END of an area whose top row has a device, which is not counted. `area` and
    `onward` are for the head last swept: the row's area alone, and with its later siblings'.
    """

    rows: Records
    spans: Records
    headed: FloatArray
    area: FloatArray
    onward: FloatArray


@kernel
def convolve(first: FloatArray, second: FloatArray, out: FloatArray) -> None:
    """Set out[k] to the least of first[i] + second[k − i]."""
    _convolve(first, second, out)


@inner
def _convolve(first: FloatArray, second: FloatArray, out: FloatArray) -> None:
    if len(first) > len(second):
        first, second = second, first
    for k in range(len(out)):
        out[k] = np.inf
    for i in range(min(len(first), len(out))):
        shifted, value = out[i:], first[i]
        for j in range(min(len(second), len(shifted))):
            total = value + second[j]
            shifted[j] = total if total < shifted[j] else shifted[j]


@inner
def _best_share(first: FloatArray, second: FloatArray, count: int) -> int:
    """Return how many of `count` switches the first of two curves should get."""
    best, least = 0, np.inf
    for i in range(max(0, count - len(second) + 1), min(count + 1, len(first))):
        if first[i] + second[count - i] < least:
            best, least = i, first[i] + second[count - i]
    return best


@kernel
def share_out(first: FloatArray, second: FloatArray, counts: IntArray, shares: IntArray) -> None:
    """Fill in the first curve's best share of each of the `counts`."""
    for index in range(len(counts)):
        shares[index] = _best_share(first, second, counts[index])


@inner
def _unswitched(k: Knapsack, index: int, head: int, count: int) -> float:
    """Return the END of an area that holds `count` switches, none of them on its top row."""
    if count > k.spans[index].below:
        return np.inf
    own = k.rows[index].crew * k.rows[head].mwh
    if k.rows[index].end == index + 1:
        return own
    return own + k.onward[k.spans[index + 1].start + count]


@inner
def _sweep(k: Knapsack, head: int) -> None:
    for index in range(k.rows[head].end - 1, head, -1):
        row, span = k.rows[index], k.spans[index]
        area, headed = k.area[span.start :][: span.own + 1], k.headed[span.start :]
        if row.fixed:
            for count in range(len(area)):
                area[count] = headed[count]
        else:
            for count in range(len(area)):
                area[count] = _unswitched(k, index, head, count)
            if row.manual_kind:
                for count in range(span.own):
                    area[count + 1] = min(area[count + 1], headed[count])
        onward = k.onward[span.start :][: span.onward + 1]
        if row.end < k.rows[row.parent].end:
            later = k.spans[row.end]
            _convolve(area, k.onward[later.start :][: later.onward + 1], onward)
        else:
            for count in range(len(area)):
                onward[count] = area[count]


@kernel
def solve_heads(k: Knapsack, first: int, stop: int) -> None:
    """Fill in `headed` for these rows, given that it is known for all later ones."""
    for head in range(stop - 1, first - 1, -1):
        if k.rows[head].fixed or k.rows[head].manual_kind:
            _sweep(k, head)
            for count in range(k.spans[head].below + 1):
                k.headed[k.spans[head].start + count] = _unswitched(k, head, head, count)


@kernel
def trace_heads(k: Knapsack, first: int, stop: int, device: BoolArray, quota: IntArray) -> None:
    """Find the devices next below these rows, in several plans at once.

    `device` and `quota` are by row and plan: whether the row has a device, and how many switches
    lie below it if so.
    """
    for head in range(first, stop):
        swept = False
        for plan in range(device.shape[1]):
            if not device[head, plan]:
                continue
            if not swept:
                _sweep(k, head)
                swept = True
            k.spans[head].quota = quota[head, plan]
            index = head + 1
            while index < k.rows[head].end:
                row, span = k.rows[index], k.spans[index]
                count = k.spans[row.parent].quota
                if row.end < k.rows[row.parent].end:
                    later = k.spans[row.end]
                    area = k.area[span.start :][: span.own + 1]
                    count = _best_share(area, k.onward[later.start :][: later.onward + 1], count)
                k.spans[row.parent].quota -= count
                if count == 0:
                    index = row.end
                elif row.fixed or k.area[span.start + count] < _unswitched(k, index, head, count):
                    device[index, plan], quota[index, plan] = True, count - 1 + row.fixed
                    index = row.end
                else:
                    span.quota = count
                    index += 1
