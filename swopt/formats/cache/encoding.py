"""A network as one file of arrays and JSON. Reading it runs no code, and checks every byte."""

import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import IO, Any

import numpy as np

from swopt.language import Text
from swopt.network.network import EssentialCustomer, Feeder, ImportRecord, Network, Provenance
from swopt.network.recorded import RECORDED_COLUMNS, recorded_columns, with_recorded

_TEXT_COLUMNS = ("node_ids", "branch_ids", "link", "pole")


def save(file: IO[bytes], network: Network, stamp: Any) -> None:
    """Write a network with a `stamp` of plain values."""
    known = network.provenance
    # Thousands of records share each reason.
    reasons = {id(record.reason): record.reason for record in known.records}
    number = {key: index for index, key in enumerate(reasons)}
    recorded = recorded_columns(network)
    rest = {
        "recorded_link": recorded.pop("recorded_link", None),
        "provenance": _encode(vars(known) | {"records": ()}),
        "reasons": _encode(tuple(reasons.values())),
        "records": [
            (_encode(r.action), _encode(r.element), r.id, number[id(r.reason)])
            for r in known.records
        ],
        "feeders": [asdict(feeder) for feeder in network.feeders],
        "texts": {name: getattr(network, name) for name in _TEXT_COLUMNS},
    }
    arrays = {f.name: getattr(network, f.name) for f in fields(network)}
    arrays = {name: value for name, value in arrays.items() if isinstance(value, np.ndarray)}
    np.savez(file, stamp=_packed(stamp), rest=_packed(rest), **arrays, **recorded)


def load(path: Path) -> tuple[Network, Any]:
    """Return a saved network and its stamp. A damaged file raises an exception of any kind."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
        if saved.zip.testzip():
            raise ValueError(path)
        arrays = dict(saved)
    stamp, rest = (json.loads(arrays.pop(name).tobytes()) for name in ("stamp", "rest"))
    reasons = _decode(rest["reasons"])
    records = tuple(
        ImportRecord(_decode(action), _decode(element), name, reasons[reason])
        for action, element, name, reason in rest["records"]
    )
    texts: dict[str, Any] = {name: tuple(rest["texts"][name]) for name in _TEXT_COLUMNS}
    known = _decode(rest["provenance"])
    known["records"] = records
    known["essential"] = tuple(map(EssentialCustomer._make, known["essential"]))
    recorded = {name: arrays.pop(name, None) for name in RECORDED_COLUMNS}
    recorded["recorded_link"] = rest["recorded_link"]
    network = Network(
        provenance=Provenance(**known),
        feeders=tuple(Feeder(**feeder) for feeder in rest["feeders"]),
        **texts,
        **arrays,
    )
    if rest["recorded_link"] is not None:
        network = with_recorded(network, recorded)
    return network, stamp


def _packed(value: Any) -> Any:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


def _encode(value: Any) -> Any:
    if isinstance(value, Text):
        return {"text": [str.__str__(value), value.templates, _encode(dict(value.values))]}
    if isinstance(value, Path):
        return {"path": str(value)}
    if isinstance(value, dict):
        return {"fields": {name: _encode(item) for name, item in value.items()}}
    return list(map(_encode, value)) if isinstance(value, tuple) else value


def _decode(value: Any) -> Any:
    match value:
        case list():
            return tuple(map(_decode, value))
        case {"text": [english, templates, values]}:
            return Text(english, tuple(templates), _decode(values))
        case {"path": path}:
            return Path(path)
        case {"fields": items}:
            return {name: _decode(item) for name, item in items.items()}
    return value
