"""The options among which a recombination chooses: a plan for each feeder, a kind for each tie."""

from typing import NamedTuple

import numpy as np

from operators.pool import Shelf
from problems.forms import NO_BUDGET
from problems.records import Ledger
from swopt.arrays import BoolArray, FloatArray, IntArray


class Priced(NamedTuple):
    """What options add to the goal, and to each shared account and count. Shapes (n,), (n, m)."""

    goal: FloatArray
    uses: FloatArray


def price_devices(s: Ledger, branches: IntArray, kinds: IntArray) -> Priced:
    """Price kinds on branches, of any one shape, against the work of doing nothing there."""
    goal, shared = s.goal[0], s.accounts[s.goal[0]["first_shared"] :]
    home, rest = s.grid.branches["home"][branches], s.marks["rest"][branches]
    bought = s.grid.kinds["cost"][kinds] + s.grid.branches["site_cost"][branches]
    cost = np.where(kinds == home, s.grid.branches["stay_cost"][branches], bought) * (kinds > 0)

    def charged(spend: float, table: int) -> FloatArray:
        if table < 0:
            return spend * cost
        return spend * cost + s.tolls[table, branches, kinds] - s.tolls[table, branches, rest]

    uses: list[FloatArray | BoolArray] = [charged(one["spend"], one["table"]) for one in shared]
    if goal["room"] < NO_BUDGET // 2:
        uses.append(kinds > 0)
    for kind in range(goal["n_catalogue"] + 1, len(s.stock) * goal["keep"]):
        # No more are placed than exist, and no more sites are emptied than switches arrive.
        uses += [
            kinds == kind,
            -1.0 * ((kinds > 0) & (home == kind)) - ((kinds == kind) & (home != kind)),
        ]
    stacked = np.stack(uses, axis=-1, dtype=float) if uses else np.zeros((*cost.shape, 0))
    return Priced(charged(goal["switch_weight"], goal["table"]), stacked)


def room_left(s: Ledger) -> FloatArray:
    """Return how much more of each of `Priced.uses` the booked plan may take."""
    goal, shared = s.goal[0], s.accounts[s.goal[0]["first_shared"] :]
    room = [*(shared["limit"] - shared["value"])]
    if goal["room"] < NO_BUDGET // 2:
        room.append(goal["room"])
    for stock in s.stock[goal["n_catalogue"] + 1 : len(s.stock) * goal["keep"]]:
        room += [stock["spare"], -stock["loose"]]
    return np.array(room, float)


def price_plans(s: Ledger, feeder: int, shelf: Shelf) -> tuple[Priced, FloatArray]:
    """Price a feeder's plans, and tell how far each is over each of the feeder's own bounds."""
    book, first_shared = s.books[feeder], s.goal[0]["first_shared"]
    # Plans share most of their devices, so each is priced once.
    used = np.bincount(shelf.devices.ravel()) > 0
    places, kinds = np.divmod(np.flatnonzero(used), len(s.stock))
    devices = price_devices(s, s.grid.feeders["start"][feeder] + places, kinds)
    numbers = (np.cumsum(used) - 1)[shelf.devices]
    goal, uses = (prices.take(numbers, axis=0).sum(axis=1) for prices in devices)
    prices = [book["end_price"], book["hour_price"], book["interruption_price"]]
    goal += shelf.totals @ prices
    over = [np.zeros(len(goal))]
    for link in s.links[book["first_link"] : book["last_link"]]:
        value = shelf.totals @ [link["end_mwh"], link["hours"], link["interruptions"]]
        account = s.accounts[link["account"]]
        if link["account"] >= first_shared:
            uses[:, link["account"] - first_shared] += value
        else:
            over.append(np.maximum(account["fixed"] + value - account["limit"], 0))
    return Priced(goal, uses), np.column_stack(over)
