"""The plan's switches, each with the reason why it is there."""

from typing import Any

import numpy as np

from swopt.reliability.transfers import largest_transfers
from swopt.report.tables.absence import absence_sheet
from swopt.report.tables.changes import devices, known, roles
from swopt.report.tables.places import site_coordinates, site_feeders
from swopt.report.tables.sheets import Sheet, feeder_names, per_result
from swopt.report.tables.transfers import limit_in_words, plan_transfers
from swopt.study.result import Result


@per_result
def plan_sheet(result: Result) -> Sheet:
    """Return the plan as `plan.csv` has it, one row for each switch in order of branch."""
    case = result.case
    network = case.network
    kinds = case.kinds
    sites = np.flatnonzero(result.plan)
    kind = result.plan[sites]
    outlay = kinds.outlay(result.plan)[sites]
    feeder, other = site_feeders(network, sites).T
    kw_per_a = known(kinds.kw_per_a[sites])
    found = largest_transfers(case, result.plan, plan_transfers(result))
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
        "role": roles(case, sites, kind),
        "current_a": np.fmax(kinds.load_kw[sites], transfer_kw) / kw_per_a,
        "cost": outlay,
        "yearly_cost": outlay * case.costs.yearly_share,
        "origin": [entry.origin for entry in result.switches],
        "control": np.where(kinds.remote[kind], "remote", "manual"),
        "rating_a": known(kinds.rating_a[kind]),
        "other_feeder": feeder_names(network, other),
        "x": x,
        "y": y,
        **absence_sheet(result, sites, outlay * case.costs.yearly_share),
        "transfer_kw": transfer_kw,
        "transfer_to": feeder_names(network, receivers),
        "transfer_limit": [limit_in_words(network, t, result.plan) if t else "" for t in transfers],
        "device": devices(case, kind),
    }


def most_helped(row: dict[str, Any]) -> tuple[str, float]:
    """Return the feeder that would miss a row's switch more, and the DEC that it would gain."""
    side = "other_" * (row["absence_other_feeder_dec_h"] > row["absence_feeder_dec_h"])
    return row[f"{side}feeder"], row[f"absence_{side}feeder_dec_h"]
