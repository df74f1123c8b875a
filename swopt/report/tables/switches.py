"""The plan's switches, each with the reason why it is there."""

from typing import Any

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.reliability.case import per_customer
from swopt.reliability.region import cut_region
from swopt.reliability.scoring import score_removals
from swopt.reliability.transfers import largest_transfers
from swopt.report.tables.changes import known, roles, site_coordinates, site_feeders
from swopt.report.tables.sheets import Sheet, difference, feeder_names
from swopt.report.tables.transfers import limit_in_words
from swopt.study.limits import tolerated
from swopt.study.result import Result

_ABSENCE = (
    "absence_dec_h",
    "absence_feeder_dec_h",
    "absence_other_feeder_dec_h",
    "absence_end_mwh",
    "absence_energy_cost",
    "absence_net_cost",
    "absence_breaks_limit",
)


def plan_sheet(result: Result) -> Sheet:
    """Return the plan as `plan.csv` has it, one row for each switch in order of branch."""
    case, network, kinds = result.case, result.case.network, result.case.kinds
    sites = np.flatnonzero(result.plan)
    kind, outlay = result.plan[sites], kinds.outlay(result.plan)[sites]
    feeder, other = site_feeders(network, sites).T
    kw_per_a = known(kinds.kw_per_a[sites])
    found = largest_transfers(case, result.plan)
    transfers = [found.get(site) for site in sites.tolist()]
    transfer_kw = np.array([transfer.kw if transfer else np.nan for transfer in transfers])
    receivers = np.array([transfer.feeder if transfer else -1 for transfer in transfers])
    x, y = site_coordinates(network, sites)
    return {
        "branch": [entry.branch for entry in result.switches],
        "type": [entry.type for entry in result.switches],
        "feeder": feeder_names(network, feeder),
        "from": [network.node_ids[node] for node in network.from_node[sites]],
        "to": [network.node_ids[node] for node in network.to_node[sites]],
        "role": roles(network, sites),
        "current_a": np.fmax(kinds.load_kw[sites], transfer_kw) / kw_per_a,
        "cost": outlay,
        "yearly_cost": outlay * case.costs.annuity,
        "origin": [entry.origin for entry in result.switches],
        "control": np.where(kinds.remote[kind], "remote", "manual"),
        "rating_a": known(kinds.rating_a[kind]),
        "other_feeder": feeder_names(network, other),
        "x": x,
        "y": y,
        **_absence(result, sites, outlay * case.costs.annuity),
        "transfer_kw": transfer_kw,
        "transfer_to": feeder_names(network, receivers),
        "transfer_limit": [limit_in_words(network, t) if t else "" for t in transfers],
    }


def most_helped(row: dict[str, Any]) -> tuple[str, float]:
    """Return the feeder that would miss a row's switch more, and the DEC that it would gain."""
    side = "other_" * (row["absence_other_feeder_dec_h"] > row["absence_feeder_dec_h"])
    return row[f"{side}feeder"], row[f"absence_{side}feeder_dec_h"]


def _absence(result: Result, sites: IntArray, yearly_cost: FloatArray) -> Sheet:
    """Return what taking out each switch, and no other, would add."""
    if result.interrupted:
        # On a first run this would compile a kernel, and Ctrl-C must not wait for that.
        return {name: [None] * len(sites) for name in _ABSENCE}
    case, after = result.case, result.after
    end_mwh, dec_h = case.without_each(result.plan)
    added_mwh = difference(end_mwh, after.end_mwh)
    energy_cost = added_mwh * case.costs.energy_price
    by_side, breaks = _absence_by_feeder(result, sites)
    added_h = difference(dec_h, after.dec_h)
    breaks |= (added_h > 0) & (dec_h > tolerated(result.limits.system_dec_h))
    columns = (added_h, *by_side.T, added_mwh, energy_cost, energy_cost - yearly_cost, breaks)
    return dict(zip(_ABSENCE, columns, strict=True))


def _absence_by_feeder(result: Result, sites: IntArray) -> tuple[FloatArray, BoolArray]:
    """Return the DEC added on each switch's two feeders, and whether it passes any one's limit."""
    case = result.case
    sides = site_feeders(case.network, sites)
    by_side, breaks = np.full(sides.shape, np.nan), np.zeros(len(sites), dtype=bool)
    for feeder in np.unique(sides[sides >= 0]).tolist():
        grid, branches, _ = cut_region(case.grid, [feeder], result.plan)
        local = np.flatnonzero(result.plan[branches])
        hours_with = grid.feeders["hours"].sum()
        end_mwh, hours = np.empty((2, len(local)))
        score_removals(grid, local, end_mwh, hours)
        added_h = per_customer(difference(hours, hours_with), case.customers[feeder])
        at = np.searchsorted(sites, branches[local])
        by_side[at] = np.where(sides[at] == feeder, added_h[:, None], by_side[at])
        dec_h = result.after.by_feeder.dec_h[feeder] + added_h
        breaks[at] |= (added_h > 0) & (dec_h > tolerated(result.limits.feeder_dec_h[feeder]))
    return by_side, breaks
