"""Feeders cut into independent blocks, in the form that the dynamic programs use.

With no ties, and W(x) the energy or customers in the area of x, a fault whose nearest protective,
remote and any devices are p, r and h costs::

    remote_h × W(p) + (locate_h − remote_h) × W(r) + (transfer_h + repair_h) × W(h)

No plan of switches changes the first term, nor what temporary faults and the other part of history
add to it. A protective or fixed remote device hides all that lies above it from the other two
terms, so it heads a *block* that is planned on its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import kernel
from swopt.network.device import PROTECTIVE, REMOTE, Device
from swopt.reliability.case import Case
from swopt.reliability.grid import IS_PROTECTIVE, RECLOSER, Records, record_type
from swopt.reliability.tables import first_row_hours, tripped_hours

ROW = record_type(
    # branch: the network's index. fixed: a device stands here whatever the plan. level: how many
    # rows at or above, within the block, can hold a remote device. *_kind: the type to buy.
    "branch parent end depth fixed level manual_kind remote_kind",
    # locate, crew: this branch's hours a year for W(r) and for W(h). mwh, customers: W of its
    # area. *_cost: the yearly cost of a switch of that control, infinite where none may stand.
    "locate crew mwh customers manual_cost remote_cost",
)


class Forest(NamedTuple):
    """Rows in depth-first order, and the END and customer-hours that no plan changes.

    Row 0 stands for no branch: it is a fixed device with no load, and the blocks are its children.
    """

    rows: Records
    floor_mwh: float
    floor_hours: float


def build_forest(case: Case, feeders: Sequence[int]) -> Forest:
    """Return the blocks of these feeders, each site with the cheapest types that suit it."""
    network = case.network
    chosen = [network.feeders[feeder] for feeder in sorted(set(feeders))]
    branch = np.concatenate([np.arange(0), *(np.arange(f.start, f.stop) for f in chosen)])
    stays = np.where(network.is_site[branch], Device.NONE, network.device[branch])
    heads_block = np.isin(stays, PROTECTIVE + REMOTE)
    parent = np.searchsorted(branch, network.parent[branch])
    block = np.where(heads_block, np.arange(len(branch)), -1)
    _inherit_block(parent, block)
    order = np.argsort(block, kind="stable")

    rows = np.zeros(len(branch) + 1, ROW)
    rows["fixed"][0], rows["manual_cost"][0] = 1, np.inf
    real = rows[1:]
    real["branch"], real["fixed"] = branch, stays != Device.NONE
    real["parent"] = np.where(heads_block, 0, 1 + np.argsort(order)[parent])
    for control, remote in (("manual", False), ("remote", True)):
        kind, cost = _cheapest(case, branch, remote)
        real[f"{control}_kind"] = kind
        real[f"{control}_cost"] = np.where(real["fixed"] & (heads_block == remote), 0, cost)

    on = case.grid.branches[branch]
    rate, locate_h = network.failure_rate[branch], network.locate_h[branch]
    remote_h = first_row_hours(network, case.model)[branch]
    real["locate"] = rate * (locate_h - remote_h)
    real["crew"] = rate * (network.transfer_h + network.repair_h)[branch]
    real["mwh"], real["customers"] = on["mwh"], on["customers"]
    rows[1:] = real[order]
    _number(rows)
    hours = np.where(on["traits"] & IS_PROTECTIVE, tripped_hours(on, case.model), 0.0)
    hours += (on["parent"] < 0) * case.dec_other[on["feeder"]]
    floors = (hours @ on[weight] for weight in ("mwh", "customers"))
    return Forest(rows, *map(float, floors))


def _cheapest(case: Case, branch: IntArray, remote: bool) -> tuple[IntArray, FloatArray]:
    kinds, network = case.kinds, case.network
    kind, price = np.zeros(len(branch), np.int64), np.full(len(branch), np.inf)
    for option in np.arange(1, kinds.n_catalogue + 1)[:, None]:
        if kinds.remote[option] == remote and kinds.role[option] < RECLOSER:
            suits = network.is_site[branch] & kinds.allowed[branch, option]
            better = suits & (kinds.price[option] < price)
            kind[better], price[better] = option, kinds.price[option]
    return kind, case.costs.yearly_share * (price + network.site_cost[branch])


@kernel
def _inherit_block(parent: IntArray, block: IntArray) -> None:
    for row in range(len(block)):
        if block[row] < 0:
            block[row] = block[parent[row]]


@kernel
def _number(rows: Records) -> None:
    rows[0].level = 1
    for index in range(1, len(rows)):
        row, above = rows[index], rows[rows[index].parent]
        row.depth = above.depth + 1
        row.level = above.level + (row.remote_cost < np.inf) if row.parent else 1
    for index in range(len(rows) - 1, -1, -1):
        row = rows[index]
        row.end = max(row.end, index + 1)
        rows[row.parent].end = max(rows[row.parent].end, row.end)
