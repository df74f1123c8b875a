"""The model against the record: each customer's own DIC and FIC, where the utility has them.

Calibration makes each feeder's mean agree with its history, so only the differences within a
feeder test the model. Nothing is fitted to them: one year is too little to learn rates from.
"""

import math
from typing import Any

import numpy as np

from swopt.arrays import FloatArray, IntArray, sum_by
from swopt.network.device import PROTECTIVE, Device
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.report.tables.sheets import Sheet, branch_names, feeder_names, node_sheet, per_result
from swopt.study.result import Result

# A zone fares much worse if its record is at least this many times the model's figure, and above
# it by at least this many hours or interruptions. One unlucky fault should not be enough.
WORSE_RATIO = 2.0
WORSE_EXCESS = 2.0
# With fewer local interruptions than this for each customer, most customers had none or one, and
# where they fell is luck.
LEAST_LOCAL_INTERRUPTIONS = 1.0
# A correlation of fewer nodes than this means little, whatever they recorded.
LEAST_NODES = 10
# What all but this share of a feeder's customers had is taken for outages of the whole feeder.
# The rest may have been connected for only part of the year.
_SPARED_SHARE = 0.1


@per_result
def record_sheet(result: Result) -> Sheet:
    """Return the nodes that have customers and a record, with the model's figures beside it.

    The model is that of the network as it was when the record was made. `zone` is the branch of
    the protective device next above the node, and `zone_device` that device.
    """
    case = result.case
    network = case.given
    has_record = np.isfinite(network.dic_hist) | np.isfinite(network.fic_hist)
    nodes = np.flatnonzero(has_record & (network.customers > 0) & (network.node_feeder >= 0))

    then = network.recorded or network
    if len(nodes) and network.recorded:
        earlier = Case(network.recorded, case.model, case.costs)
        dic_h, fic = earlier.node_indices(earlier.in_place)
    else:
        dic_h = node_sheet(result)["dic_h_before"]
        fic = node_sheet(result)["fic_before"]
    heads = zone_heads(then, nodes)
    return {
        "node": [network.node_ids[node] for node in nodes],
        "feeder": feeder_names(network, network.node_feeder[nodes]),
        "zone": branch_names(network, heads),
        "zone_device": [Device(code).name.lower() for code in then.device[heads].tolist()],
        "customers": network.customers[nodes],
        "dic_h_model": dic_h[nodes],
        "dic_h_record": network.dic_hist[nodes],
        "fic_model": fic[nodes],
        "fic_record": network.fic_hist[nodes],
    }


@per_result
def zone_sheet(result: Result) -> Sheet:
    """Return `record.csv`: the means of each protection zone that has a record.

    The zones that fare `much_worse` come first, by the customer-hours that the model misses.
    """
    nodes = record_sheet(result)
    _, first, zone = np.unique(nodes["zone"], return_index=True, return_inverse=True)
    sheet: Sheet = {
        "zone": np.array(nodes["zone"])[first],
        "device": np.array(nodes["zone_device"])[first],
        "feeder": np.array(nodes["feeder"])[first],
        "customers": sum_by(zone, nodes["customers"], len(first)),
    }
    much_worse = np.zeros(len(first), dtype=bool)
    for index in ("dic_h", "fic"):
        weight = np.where(np.isfinite(nodes[f"{index}_record"]), nodes["customers"], 0.0)
        model = _means(zone, nodes[f"{index}_model"], weight, len(first))
        record = _means(zone, nodes[f"{index}_record"], weight, len(first))
        sheet[f"{index}_model"] = model
        sheet[f"{index}_record"] = record
        much_worse |= (record >= WORSE_RATIO * model) & (record >= model + WORSE_EXCESS)
    excess_h = sheet["dic_h_record"] - sheet["dic_h_model"]
    sheet["excess_customer_hours"] = sheet["customers"] * excess_h
    sheet["much_worse"] = much_worse
    order = np.lexsort((-np.nan_to_num(sheet["excess_customer_hours"]), ~much_worse))
    return {name: column[order] for name, column in sheet.items()}


def record_figures(result: Result) -> dict[str, Any] | None:
    """Return the summary's figures on the record; None if no customer has one."""
    nodes = record_sheet(result)
    if not nodes["node"]:
        return None
    customers = nodes["customers"]
    _, feeder = np.unique(nodes["feeder"], return_inverse=True)
    local = _local_interruptions(feeder, nodes["fic_record"], customers)
    zones = zone_sheet(result)
    return {
        "nodes": len(customers),
        "customers": customers.sum(),
        "dic_correlation": _correlation(
            feeder, nodes["dic_h_model"], nodes["dic_h_record"], customers
        ),
        "fic_correlation": _correlation(feeder, nodes["fic_model"], nodes["fic_record"], customers),
        "local_interruptions": local,
        "too_few_events": len(customers) < LEAST_NODES or local < LEAST_LOCAL_INTERRUPTIONS,
        "zones": len(zones["zone"]),
        "worse_zones": zones["zone"][zones["much_worse"]],
    }


def zone_heads(network: Network, nodes: IntArray) -> IntArray:
    """Return the branch of the protective device next above each node."""
    head = np.zeros(network.n_closed, dtype=np.int64)
    if len(nodes):
        # Branches are in depth-first order, so a lower device overwrites those above it.
        for branch in np.flatnonzero(np.isin(network.device[: network.n_closed], PROTECTIVE)):
            head[branch : network.area_end[branch]] = branch
    return head[network.feeding_branch[nodes]]


def _means(group: IntArray, values: FloatArray, weight: FloatArray, count: int) -> FloatArray:
    """Return each group's weighted mean; NaN where it has no weight."""
    total = sum_by(group, weight, count)
    sums = sum_by(group, np.where(weight > 0, values * weight, 0.0), count)
    return sums / np.where(total > 0, total, np.nan)


def _correlation(
    feeder: IntArray, model: FloatArray, record: FloatArray, customers: FloatArray
) -> float:
    """Return Pearson's correlation within feeders, weighted by customers.

    Each figure is measured from its feeder's mean. The result is NaN if either does not vary.
    """
    known = np.isfinite(model) & np.isfinite(record)
    group = feeder[known]
    weight = customers[known]
    deviations = []
    for values in (model[known], record[known]):
        deviation = values - _means(group, values, weight, feeder.max() + 1)[group]
        if np.allclose(deviation, 0, atol=1e-9):
            return math.nan
        deviations.append(deviation)
    covariance = np.cov(deviations, aweights=weight, ddof=0)
    return float(covariance[0, 1] / math.sqrt(covariance[0, 0] * covariance[1, 1]))


def _local_interruptions(feeder: IntArray, fic: FloatArray, customers: FloatArray) -> float:
    """Return the mean FIC less what each feeder had as a whole; NaN if no FIC is recorded."""
    known = np.flatnonzero(np.isfinite(fic))
    if not len(known):
        return math.nan
    order = known[np.lexsort((fic[known], feeder[known]))]
    local = 0.0
    for nodes in np.split(order, np.flatnonzero(np.diff(feeder[order])) + 1):
        so_far = np.cumsum(customers[nodes])
        whole_feeder = fic[nodes[np.searchsorted(so_far, _SPARED_SHARE * so_far[-1])]]
        local += customers[nodes] @ np.maximum(fic[nodes] - whole_feeder, 0)
    return float(local / customers[known].sum())
