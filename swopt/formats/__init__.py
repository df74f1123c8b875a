"""One reader per format, and the choice between them."""

from collections.abc import Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from swopt.errors import InputError
from swopt.formats.tables.spreadsheet import OTHER_WORKBOOKS
from swopt.language import say
from swopt.network.network import Network
from swopt.settings import Model

_BY_SUFFIX = {
    ".xlsx": "native",
    ".xlsm": "native",
    ".switch": "switch",
    ".gdb": "bdgd",
    ".zip": "bdgd",
    ".dss": "opendss",
    ".json": "pandapower",
}
_KNOWN = (
    "give a folder with nodes.csv and branches.csv, an .xlsx workbook, a .switch file, "
    "a BDGD .gdb or .zip, an OpenDSS .dss or a pandapower .json"
)


def read_network(
    source: Any,
    *,
    model: Model | None = None,
    feeders: Sequence[str] | None = None,
    length_unit: str | None = None,
) -> Network:
    """Read a network in any supported format.

    Parameters
    ----------
    source
        A path, or a pandapower net.
    model
        Gives BDGD the load factor that turns energy sold into peak load.
    feeders
        Lets BDGD read only these feeders and their neighbours. Other formats are read whole.
    length_unit
        The unit of the lengths for which an OpenDSS script states none.
    """
    if isinstance(source, str | PathLike):
        source, kind = _identify(source)
    elif hasattr(source, "bus"):
        kind = "pandapower"
    else:
        raise InputError(f"A network cannot be read from {source!r}; {_KNOWN}.")
    reader = _load(kind, f"read_{kind}")
    if length_unit is not None:
        if kind != "opendss":
            raise InputError(say("network.length_unit is read only with an OpenDSS script."))
        return reader(source, length_unit=length_unit)
    return reader(source, model or Model(), feeders) if kind == "bdgd" else reader(source)


def list_feeders(source: Any) -> list[dict[str, object]]:
    """Return each feeder's name, under "feeder", and what is cheap to know about it."""
    if isinstance(source, str | PathLike):
        path, kind = _identify(source)
        if kind == "bdgd":
            return _load(kind, "list_bdgd_feeders")(path)
    network = read_network(source)
    rows: list[dict[str, object]] = []
    for feeder in network.feeders:
        span = slice(feeder.start, feeder.stop)
        nodes = network.to_node[span]
        lengths_km = network.length_km[span]
        known_km = lengths_km[lengths_km >= 0]
        rows.append(
            {
                "feeder": feeder.name,
                "source": network.node_ids[network.from_node[feeder.start]],
                "branches": feeder.stop - feeder.start,
                "km": float(known_km.sum()) if known_km.size else None,
                "customers": round(float(network.customers[nodes].sum())),
                "peak_kw": float(network.peak_kw[nodes].sum()),
            }
        )
    return rows


def _load(kind: str, name: str) -> Any:
    """Import a reader late, so that a run pays only for the format it reads."""
    return getattr(import_module(f"{__name__}.{kind}"), name)


def _identify(source: str | PathLike[str]) -> tuple[Path, str]:
    try:
        path = Path(source).expanduser()
        exists = path.exists()
    except (OSError, RuntimeError) as error:
        raise InputError(f"{source} cannot be read: {error}.") from error
    if not exists:
        raise InputError(f"The network {path} does not exist; {_KNOWN}.")
    suffix = path.suffix.lower()
    if path.is_dir():
        return path, "bdgd" if suffix == ".gdb" else "native"
    if path.name.lower() in ("nodes.csv", "branches.csv", "feeders.csv"):
        return path.parent, "native"
    if suffix in OTHER_WORKBOOKS:
        raise InputError(f"{path} is a kind of workbook that is not read; save it as .xlsx.")
    if suffix not in _BY_SUFFIX:
        raise InputError(f"{path} is not in a known format; {_KNOWN}.")
    return path, _BY_SUFFIX[suffix]
