"""A network's fingerprint."""

import hashlib
from dataclasses import astuple, fields

import numpy as np

from swopt.network.network import Network


def network_digest(network: Network) -> str:
    """Return a SHA-256 of the network's content, whatever file it came from."""
    digest = hashlib.sha256(repr([astuple(feeder) for feeder in network.feeders]).encode())
    digest.update(repr((network.node_ids, network.branch_ids)).encode())
    for field in fields(network):
        if isinstance(values := getattr(network, field.name), np.ndarray):
            # NaN has many bit patterns.
            digest.update(np.nan_to_num(values.astype("<f8"), nan=-np.inf).tobytes())
    return digest.hexdigest()
