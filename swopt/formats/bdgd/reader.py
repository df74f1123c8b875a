"""Read a BDGD's feeders, with their customers and history."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set
from os import PathLike
from pathlib import Path

import numpy as np

from swopt.errors import InputError
from swopt.formats.bdgd import codes
from swopt.formats.bdgd.areas import Areas
from swopt.formats.bdgd.customers import Customers
from swopt.formats.bdgd.database import Database, Table
from swopt.formats.bdgd.demand import add_demand, add_history, list_essential, read_customers
from swopt.formats.bdgd.grid import Grid
from swopt.formats.bdgd.poles import name_poles
from swopt.formats.bdgd.regulators import warn_of_low_set_points
from swopt.formats.bdgd.selection import select
from swopt.formats.bdgd.starts import Starts
from swopt.formats.bdgd.switches import fix_bays, fix_private_lines
from swopt.formats.bdgd.ties import infer_ties, warn_of_geometry
from swopt.formats.importing.connections import connect_loads
from swopt.formats.importing.graph import fed_nodes, first_branches
from swopt.formats.importing.journal import note, warn
from swopt.formats.importing.repair import repair
from swopt.formats.limits import MAX_ROWS
from swopt.language import say
from swopt.network.build import build_network
from swopt.network.draft import Draft
from swopt.network.network import Network, Provenance
from swopt.settings import Model

_MONTHLY_KWH = [f"ENE_{month:02}" for month in range(1, 13)]
_USUAL_LAYERS = {
    "UNSEMT": say("The file has no layer UNSEMT, so no switches or fuses were read."),
    "SEGCON": say("The file has no layer SEGCON, so no ampacities or impedances were read."),
    "UCMT_TAB": say("The file has no layer UCMT_tab, so no medium-voltage customers were read."),
}


def list_bdgd_feeders(path: str | PathLike[str]) -> list[dict[str, object]]:
    """List the feeders from their own small table, which is quick however large the file."""
    heads = _heads(Database(Path(path)))
    mwh = np.nansum([heads.numbers(month) for month in _MONTHLY_KWH], axis=0) / 1000
    rows = heads.rows("COD_ID", "NOME", "SUB", "TEN_NOM")
    return [
        {
            "feeder": feeder,
            "name": name,
            "substation": substation,
            "kv": codes.KV.get(voltage),
            "supplied_mwh": energy or None,
        }
        for (feeder, name, substation, voltage), energy in zip(rows, mwh.tolist(), strict=True)
    ]


def read_bdgd(
    path: str | PathLike[str], model: Model | None = None, feeders: Sequence[str] | None = None
) -> Network:
    """Read a `.gdb` folder, a GeoPackage, a folder of shapefiles and CSV files, or a zip of any.

    Parameters
    ----------
    model
        Its load factor turns average load into peak load. The feeders keep that factor, so END
        does not depend on it.
    feeders
        The COD_ID of each feeder to read, or the code or name of a group or a substation. Their
        neighbours are read too. All, by default.
    """
    path = Path(path)
    database = Database(path)
    heads = _heads(database)
    name = path.resolve().name if path.is_dir() else path.stem
    draft = Draft(Provenance(name.removesuffix(".gdb"), files=tuple(database.container.files)))
    for layer, absence in _USUAL_LAYERS.items():
        if not database.has(layer):
            warn(draft, absence)
    warn_of_geometry(draft, database)
    starts = Starts(heads)
    areas = Areas(database, heads)
    named, implied = areas.feeders(
        [feeders] if isinstance(feeders, str) else map(str, feeders or ())
    )
    chosen = named | implied
    part = select(database, starts, chosen) if chosen and chosen != set(starts.nodes) else None
    _check_size(database, len(part.fids["SSDMT"]) if part else database.size("SSDMT"))

    grid = Grid(database, draft, starts, part)
    _check_chosen(database, draft, named)
    if part:
        note(
            draft,
            say(
                "Feeders read: {chosen:,} of {known:,}, and {neighbours:,} more that can supply "
                "them.",
                chosen=len(chosen),
                known=len(starts.nodes),
                neighbours=sum(row.id not in chosen for row in draft.feeders),
            ),
        )
    if database.is_export and not chosen:
        # A clip leaves whole the tables that have no geometry, and scraps of other feeders.
        chosen = {row.id for row in draft.feeders}
    customers = read_customers(database, draft, grid, starts, part)
    add_demand(draft, grid, customers, (model or Model()).load_factor)
    infer_ties(draft, grid.spans)
    typed = {b.id for b in draft.branches if b.device}.difference(grid.fates.ids.get("type", ()))
    repair(draft, doubtful=grid.doubtful, judged=_judged(draft, customers, chosen), certain=typed)
    connect_loads(draft, grid.connections)

    fed = fed_nodes(draft)
    feeder_of = first_branches(fed)
    fix_bays(draft, fed, grid.fates)
    fix_private_lines(draft, fed, grid.fates)
    name_poles(draft, fed, grid.poles)
    grid.fates.tell(draft)
    warn_of_low_set_points(draft, fed)
    _say_if_none_is_remote(database, draft, grid)
    add_history(draft, customers, feeder_of)
    list_essential(draft, customers)
    areas.describe(draft, _group_votes(grid, customers, feeder_of))
    for text in database.container.notes:
        note(draft, text)
    return build_network(draft)


def _heads(database: Database) -> Table:
    optional = ["NOME", "SUB", "TEN_NOM", "TEN_OPE", *_MONTHLY_KWH]
    return database.read("CTMT", ["COD_ID", "PAC_INI"], optional)


def _check_size(database: Database, segments: int) -> None:
    if segments > MAX_ROWS:
        raise InputError(
            say(
                "{path} has {segments:,} segments, and the limit is {limit:,}; choose some feeders "
                "with network.feeders.",
                path=database.path,
                segments=segments,
                limit=MAX_ROWS,
            )
        )


def _check_chosen(database: Database, draft: Draft, named: Set[str]) -> None:
    if dead := sorted(named - {feeder.id for feeder in draft.feeders}):
        raise InputError(
            say(
                "{path}: the PAC_INI of {feeders} is on no closed element.",
                path=database.path,
                feeders=", ".join(dead),
            )
        )


def _judged(draft: Draft, customers: Customers, chosen: Set[str]) -> set[str] | None:
    """Return the loaded nodes that the chosen feeders supply or, by their labels, ought to."""
    if not chosen:
        return None
    feeder_of = first_branches(fed_nodes(draft))
    return {node for node, label, _ in customers.labels if feeder_of.get(node, label) in chosen}


def _say_if_none_is_remote(database: Database, draft: Draft, grid: Grid) -> None:
    if "crew" in grid.fates.ids and "1" not in database.read("UNSEMT", ["TLCD"]).text("TLCD"):
        note(
            draft,
            say(
                "No device in the file has TLCD=1. That is taken at its word: reclosers and "
                "breakers trip, but transfer no load without a crew. If the column was just left "
                "unfilled, set crew_only to no with network.edits."
            ),
        )


def _group_votes(
    grid: Grid, customers: Customers, feeder_of: Mapping[str, str]
) -> dict[str, Counter[str]]:
    """Count each feeder's customers by CONJ or, where they state none, its nodes."""
    by_lines: dict[str, Counter[str]] = defaultdict(Counter)
    by_customers: dict[str, Counter[str]] = defaultdict(Counter)
    for node, group in grid.groups.items():
        by_lines[feeder_of.get(node, "")][group] += 1
    for (node, _, group), n in customers.labels.items():
        if group:
            by_customers[feeder_of.get(node, "")][group] += n
    return by_lines | by_customers
