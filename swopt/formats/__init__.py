"""One reader per format, and the choice between them."""

from collections.abc import Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from swopt.errors import InputError
from swopt.formats.cache import cached
from swopt.formats.collector import collector_paused
from swopt.formats.foreign import refuse_foreign
from swopt.formats.native.built import WorkOrder
from swopt.formats.native.edits import Edits
from swopt.formats.native.finding import LAYOUTS
from swopt.formats.tables.spreadsheet import expanded, table_files
from swopt.formats.tables.titles import (
    OTHER_WORKBOOKS,
    TEXT_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Likeness,
    named,
)
from swopt.language import say
from swopt.network.edits import NoMatch
from swopt.network.network import Network
from swopt.settings import PAPER_CATALOGUE, Model, SwitchType

_BY_SUFFIX = {
    **dict.fromkeys((*WORKBOOK_SUFFIXES, *OTHER_WORKBOOKS), "native"),
    ".switch": "switch",
    ".gdb": "bdgd",
    ".gpkg": "bdgd",
    ".zip": "bdgd",
    ".dss": "opendss",
    ".json": "pandapower",
}
_KNOWN = say(
    "give a folder with nodes.csv and branches.csv, an .xlsx, .xls or .ods workbook, a .switch "
    "file, a BDGD (.gdb, .zip, .gpkg, or a folder of its layers), an OpenDSS .dss or a "
    "pandapower .json"
)


def read_network(
    source: Any,
    *,
    model: Model | None = None,
    feeders: Sequence[str] | None = None,
    length_unit: str | None = None,
    edits: str | PathLike[str] | None = None,
    built: Sequence[str | PathLike[str]] | str | PathLike[str] | None = None,
    catalogue: Sequence[SwitchType] = PAPER_CATALOGUE,
) -> Network:
    """Read a network in any supported format. A slow import is kept for the next time.

    Parameters
    ----------
    source
        A path, a pandapower net, or a network that is only to be edited.
    model
        Gives BDGD the load factor that turns energy sold into peak load.
    feeders
        Lets BDGD read only these feeders and their neighbours. Other formats are read whole.
    length_unit
        The unit of the lengths for which an OpenDSS script states none.
    edits
        A folder, workbook or CSV file of native tables, whose cells replace the network's.
    built
        Work orders that were carried out after the history was recorded, the earliest first.
        Their devices are in place, and `Network.recorded` is the edited network without them.
    catalogue
        Gives the device and rating of a job whose row has only its type.
    """
    source, kind = identify(source)
    keys: dict[str, Any] = {}
    if kind == "bdgd":
        keys = {"model": Model(load_factor=(model or Model()).load_factor), "feeders": feeders}
    if length_unit is not None:
        if kind != "opendss":
            raise InputError(say("network.length_unit is read only with an OpenDSS script."))
        keys = {"length_unit": length_unit}
    paths = [built] if isinstance(built, str | PathLike) else built or ()
    with collector_paused():
        orders = [WorkOrder(expanded(path), catalogue) for path in paths]
        edits_path = None if edits is None else expanded(edits)
        try:
            return _read_changed(source, kind, keys, edits_path, orders)
        except NoMatch:
            if keys.get("feeders") is None:
                raise
        # Only the whole file tells a wrong id from one on a feeder that was left out.
        return _read_changed(source, kind, keys | {"feeders": None}, edits_path, orders)


def list_feeders(source: Any) -> list[dict[str, object]]:
    """Return each feeder's name, under "feeder", and what is cheap to know about it."""
    source, kind = identify(source)
    if kind == "bdgd":
        return import_module(f"{__name__}.bdgd").list_bdgd_feeders(source)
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


def identify(source: Any) -> tuple[Any, str]:
    """Return what to read, and its format. A `Network` has none."""
    if isinstance(source, Network):
        return source, ""
    if not isinstance(source, str | PathLike):
        if hasattr(source, "bus"):
            return source, "pandapower"
        raise InputError(
            say("A network cannot be read from {source!r}; {known}.", source=source, known=_KNOWN)
        )
    path = expanded(source)
    if not path.exists():
        raise InputError(
            say("The network {path} does not exist; {known}.", path=path, known=_KNOWN)
        )
    suffix = path.suffix.lower()
    if path.is_dir():
        return path, "bdgd" if suffix == ".gdb" else _kind_of_folder(path)
    if suffix in TEXT_SUFFIXES and _is_native_table(path):
        return path.parent, "native"
    if suffix == ".zip" or suffix not in _BY_SUFFIX:
        refuse_foreign(path)
    if suffix in _BY_SUFFIX:
        return path, _BY_SUFFIX[suffix]
    if suffix in (".shp", ".dbf", *TEXT_SUFFIXES) and _layers().layer_name(path.stem):
        return path.parent, "bdgd"
    raise InputError(say("{path} is not in a known format; {known}.", path=path, known=_KNOWN))


def _kind_of_folder(folder: Path) -> str:
    if any(map(_is_native_table, table_files(folder))):
        return "native"
    if _layers().holds_layers(folder):
        return "bdgd"
    refuse_foreign(folder)
    return "native"


def _is_native_table(file: Path) -> bool:
    name = named(file.name, LAYOUTS)
    return name is not None and name[1] < Likeness.NEAR


def _layers() -> ModuleType:
    """Import BDGD's names of layers late, as `_read` does its reader."""
    return import_module(f"{__name__}.bdgd.layers")


def _read(source: Any, kind: str, keys: dict[str, Any]) -> Network:
    def read() -> Network:
        # A reader is imported late, so that a run pays only for the format that it reads.
        return getattr(import_module(f"{__name__}.{kind}"), f"read_{kind}")(source, **keys)

    if isinstance(source, Path):
        return cached(read, [source], keys)
    return read() if kind else source


def _read_edited(source: Any, kind: str, keys: dict[str, Any], path: Path) -> Network:
    def read() -> Network:
        edits = Edits(path)
        return edits.apply(_read(source, kind, keys))

    return cached(read, [source, path], keys) if isinstance(source, Path) else read()


def _read_changed(
    source: Any, kind: str, keys: dict[str, Any], edits: Path | None, orders: Sequence[WorkOrder]
) -> Network:
    """Read a network, correct it with its edits, and then carry out the work orders."""
    network = _read_edited(source, kind, keys, edits) if edits else _read(source, kind, keys)
    for order in orders:
        network = order.apply(network)
    return network
