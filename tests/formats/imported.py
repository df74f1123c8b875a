"""Plain views of an imported network, for assertions."""

import numpy as np

from swopt.network.device import Device


def ends(network, branch):
    index = network.branch_index[branch]
    return network.node_ids[network.from_node[index]], network.node_ids[network.to_node[index]]


def of_branch(network, column, branch):
    return getattr(network, column)[network.branch_index[branch]]


def devices(network):
    pairs = zip(network.branch_ids, network.device, strict=True)
    return {name: Device(device).name.lower() for name, device in pairs if device}


def loads(network):
    rows = zip(network.node_ids, network.peak_kw, network.customers, network.source, strict=True)
    return {name: (round(kw, 6), n) for name, kw, n, source in rows if (kw or n) and not source}


def ties(network):
    return set(network.branch_ids[network.n_closed :])


def ties_between_feeders(network):
    first, second = network.branch_feeders.T
    return {network.branch_ids[index] for index in np.flatnonzero(first != second)}


def recorded(network, action):
    return {record.id for record in network.provenance.records if record.action == action}


def notes(network):
    return " ".join(network.provenance.notes)
