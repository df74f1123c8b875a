"""The sites that a search should try first."""

import numpy as np

from swopt.arrays import BoolArray
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.reliability.kinds import Kinds


def find_key_sites(network: Network, kinds: Kinds) -> BoolArray:
    """Return, by branch, the sites that are not strictly inside a run of like spans.

    A run has no load, fork, tie or device. The gain of one device is linear along it, so one of
    its two ends is nearly always as good as any place between them.
    """
    n = network.n_closed
    ends = np.concatenate([network.from_node, network.to_node])
    passes = np.bincount(ends, minlength=len(network.node_ids)) == 2
    passes &= (network.peak_kw == 0) & (network.customers == 0)
    bare = (network.is_site & (network.device == Device.NONE))[:n]
    # In depth-first order, a branch's only child comes right after it.
    linked = passes[network.from_node[1:n]] & bare[1:] & bare[:-1]
    for values in (network.site_cost, network.capacity_a, network.phases, kinds.kw_per_a):
        known = np.nan_to_num(values[:n], nan=-1)
        linked &= known[1:] == known[:-1]
    # A rule of protection may admit a device only from some span of a run on.
    linked &= (kinds.allowed[1:n] == kinds.allowed[: n - 1]).all(axis=1)
    key = kinds.sites.copy()
    key[1 : n - 1] &= ~(linked[1:] & linked[:-1])
    return key
