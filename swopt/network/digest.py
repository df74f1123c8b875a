"""A network's fingerprint."""

import hashlib
from dataclasses import asdict, fields
from math import isnan

import numpy as np

from swopt.network.network import Network

# These count only where they are filled in, so that a network which leaves them blank keeps the
# fingerprint that stored runs know it by.
_OPTIONAL_NUMBERS = (
    "kva",
    "priority",
    "mv_peak_kw",
    "dic_hist",
    "fic_hist",
    "held_r_ohm",
    "held_x_ohm",
)
_OPTIONAL_OTHERS = ("rural", "link", "pole")
_OPTIONAL_OF_FEEDERS = ("dec_limit", "fec_limit")


def network_digest(network: Network) -> str:
    """Return a SHA-256 of the network's content, whatever file it came from."""
    feeders = [
        tuple(value for name, value in asdict(feeder).items() if name not in _OPTIONAL_OF_FEEDERS)
        for feeder in network.feeders
    ]
    digest = hashlib.sha256(repr(feeders).encode())
    digest.update(repr((network.node_ids, network.branch_ids)).encode())
    for field in fields(network):
        values = getattr(network, field.name)
        optional = field.name in (*_OPTIONAL_NUMBERS, *_OPTIONAL_OTHERS)
        if isinstance(values, np.ndarray) and not optional:
            digest.update(_as_bytes(values))
    for name, content in _optional_content(network).items():
        digest.update(name.encode() + content)
    return digest.hexdigest()


def _optional_content(network: Network) -> dict[str, bytes]:
    """Return the content of each optional field that is not wholly blank."""
    content = {}
    for name in _OPTIONAL_NUMBERS:
        if not np.isnan(numbers := getattr(network, name)).all():
            content[name] = _as_bytes(numbers)
    for name in _OPTIONAL_OTHERS:
        if any(values := getattr(network, name)):
            is_text = isinstance(values, tuple)
            content[name] = repr(values).encode() if is_text else _as_bytes(values)
    for name in _OPTIONAL_OF_FEEDERS:
        limits = [getattr(feeder, name) for feeder in network.feeders]
        if not all(map(isnan, limits)):
            content[name] = _as_bytes(np.array(limits))
    if network.recorded is not None:
        content["recorded"] = network_digest(network.recorded).encode()
    return content


def _as_bytes(values: np.ndarray) -> bytes:
    # NaN has many bit patterns.
    return np.nan_to_num(values.astype("<f8"), nan=-np.inf).tobytes()
