"""The devices that a network had when its history was recorded, as columns of its branches.

A branch whose `recorded_device` is `UNCHANGED` had what it has now.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from swopt.network.device import UNCHANGED, Device
from swopt.network.fuse_link import respelled_link
from swopt.network.network import Network

RECORDED_COLUMNS = ("recorded_device", "recorded_rating_a", "recorded_link", "recorded_crew_only")


def recorded_columns(network: Network) -> dict[str, Any]:
    """Return the `RECORDED_COLUMNS`, or nothing if no work was done since the history."""
    then = network.recorded
    if then is None:
        return {}
    changed = (then.device != network.device) | (then.crew_only != network.crew_only)
    changed |= np.nan_to_num(then.rating_a) != np.nan_to_num(network.rating_a)
    changed |= np.array(then.link) != np.array(network.link)
    return {
        "recorded_device": np.where(changed, then.device, UNCHANGED),
        "recorded_rating_a": np.where(changed, then.rating_a, np.nan),
        "recorded_link": np.where(changed, then.link, "").tolist(),
        "recorded_crew_only": changed & then.crew_only,
    }


def with_recorded(network: Network, columns: Mapping[str, Any]) -> Network:
    """Return the network with the `recorded` that the columns describe, in its own order."""
    changed = columns["recorded_device"] != UNCHANGED
    # A feeder has always had its breaker.
    changed[[feeder.start for feeder in network.feeders]] = False
    if not changed.any():
        return network
    device = np.where(changed, columns["recorded_device"], network.device)
    links = list(network.link)
    for branch in np.flatnonzero(changed).tolist():
        was_fuse = device[branch] == Device.FUSE
        links[branch] = respelled_link(columns["recorded_link"][branch]) if was_fuse else ""
    then = replace(
        network,
        device=device,
        rating_a=np.where(changed, columns["recorded_rating_a"], network.rating_a),
        link=tuple(links),
        crew_only=np.where(changed, columns["recorded_crew_only"], network.crew_only),
    )
    return replace(network, recorded=then)
