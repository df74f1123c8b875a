"""Read a BDGD's feeders, with their customers and history."""

from collections import defaultdict
from collections.abc import Sequence, Set
from difflib import get_close_matches
from math import nan
from os import PathLike
from pathlib import Path

import numpy as np

from swopt.arrays import FloatArray
from swopt.errors import InputError, refuse
from swopt.formats.bdgd import codes
from swopt.formats.bdgd.customers import CUSTOMERS, DIC_H, FIC, KWH, sum_customers
from swopt.formats.bdgd.database import Database, Table
from swopt.formats.bdgd.grid import Grid
from swopt.formats.bdgd.neighbours import find_neighbours
from swopt.formats.bdgd.ties import infer_ties
from swopt.formats.importing.graph import fed_nodes
from swopt.formats.importing.journal import count, note
from swopt.formats.importing.repair import repair
from swopt.formats.importing.unfed import MAX_LOST_SHARE
from swopt.formats.limits import MAX_ROWS
from swopt.network.build import build_network
from swopt.network.draft import Draft
from swopt.network.network import Network, Provenance
from swopt.network.spelling import Spellings
from swopt.settings import Model

HOURS_PER_YEAR = 8760
_MONTHLY_KWH = [f"ENE_{month:02}" for month in range(1, 13)]
_USUAL_LAYERS = {
    "UNSEMT": "switches or fuses",
    "SEGCON": "ampacities",
    "UCMT_tab": "medium-voltage customers",
}


def list_bdgd_feeders(path: str | PathLike[str]) -> list[dict[str, object]]:
    """List the feeders from their own small table, which is quick however large the file."""
    heads = _heads(Database(Path(path)))
    mwh = np.nansum([heads.numbers(month) for month in _MONTHLY_KWH], axis=0) / 1000
    rows = heads.rows("COD_ID", "NOME", "SUB", "TEN_NOM")
    return [
        {"feeder": feeder, "name": name, "substation": substation, "kv": codes.KV.get(voltage),
         "supplied_mwh": energy or None}
        for (feeder, name, substation, voltage), energy in zip(rows, mwh.tolist(), strict=True)
    ]  # fmt: skip


def read_bdgd(
    path: str | PathLike[str], model: Model | None = None, feeders: Sequence[str] | None = None
) -> Network:
    """Read a `.gdb` folder, or a zip that holds one.

    Parameters
    ----------
    model
        Its load factor turns average load into peak load. The feeders keep that factor, so END
        does not depend on it.
    feeders
        The COD_ID of each feeder to read, together with its neighbours. All, by default.
    """
    path = Path(path)
    database = Database(path)
    heads = _heads(database)
    files = tuple(sorted(f for f in path.iterdir() if f.is_file())) if path.is_dir() else (path,)
    draft = Draft(Provenance(path.stem.removesuffix(".gdb"), files=files))
    for layer, content in _USUAL_LAYERS.items():
        if not database.has(layer.upper()):
            note(draft, f"The file has no layer {layer}, so no {content} were read.")
    asked = [feeders] if isinstance(feeders, str) else map(str, feeders or ())
    chosen = set(map(Spellings(set(heads.text("COD_ID"))).match, asked))
    only = _with_neighbours(database, draft, heads, chosen) if chosen else None
    if only is None and database.size("SSDMT") > MAX_ROWS:
        raise InputError(
            f"{path} has {database.size('SSDMT'):,} segments, and the limit is {MAX_ROWS:,}; "
            "choose some feeders with network.feeders."
        )

    grid = Grid(database, draft, heads, only)
    if dead := sorted(chosen - {feeder.id for feeder in draft.feeders}):
        raise InputError(f"{path}: the PAC_INI of {', '.join(dead)} is on no closed element.")
    loaded = _add_customers(database, draft, grid, only, (model or Model()).load_factor)
    infer_ties(draft, grid.spans)
    judged = {node for feeder in chosen for node in loaded[feeder]} if chosen else None
    _warn_of_broken_feeders(draft, grid, loaded)
    return build_network(repair(draft, doubtful=grid.doubtful, judged=judged))


def _heads(database: Database) -> Table:
    return database.read("CTMT", ["COD_ID", "PAC_INI"], ["NOME", "SUB", "TEN_NOM", *_MONTHLY_KWH])


def _with_neighbours(
    database: Database, draft: Draft, heads: Table, chosen: set[str]
) -> set[str] | None:
    """Return the feeders to read, or None if that is all of them."""
    known = heads.text("COD_ID")
    by_name = heads.lookup("NOME", "COD_ID")
    problems = []
    for name in sorted(chosen.difference(known)):
        like = [by_name[name]] if name in by_name else get_close_matches(name, known) or known[:5]
        problems.append(f"no feeder has the COD_ID {name!r}; try {' or '.join(like)}.")
    refuse(f"network.feeders, in {database.path},", problems)
    if chosen.issuperset(known):
        return None
    neighbours = find_neighbours(database, chosen).intersection(known)
    note(
        draft,
        f"Read {len(chosen):,} of {count(len(known), 'feeder')}, and "
        f"{count(len(neighbours), 'neighbour')} that can supply them.",
    )
    only = chosen | neighbours
    return None if only.issuperset(known) else only


def _add_customers(
    database: Database, draft: Draft, grid: Grid, only: Set[str] | None, load_factor: float
) -> dict[str, set[str]]:
    """Put customers on their nodes and history on their feeders; return each feeder's nodes."""
    if grid.transformers and not database.has("UCBT_TAB"):
        raise InputError(
            f"{database.path} has no layer UCBT_tab, which holds the customers and load of its "
            f"{count(len(grid.transformers), 'transformer')}; give the whole geodatabase."
        )
    low, departed_low = sum_customers(database, "UCBT_TAB", "UNI_TR_MT", only)
    medium, departed_medium = sum_customers(database, "UCMT_TAB", "PAC", only)
    points = [
        # A transformer that is not in the file becomes an unfed node, so its loss is counted.
        (grid.transformers.get(name, (feeder, f"transformer {name}")), sums)
        for (feeder, name), sums in low.items()
    ] + list(medium.items())

    totals: dict[str, FloatArray] = defaultdict(lambda: np.zeros(4))
    loaded = defaultdict(set)
    for (feeder, pac), sums in points:
        node = grid.node(pac or "no PAC", feeder)
        node.customers += float(sums[CUSTOMERS])
        node.peak_kw += float(sums[KWH]) / HOURS_PER_YEAR / load_factor
        totals[feeder] += sums
        loaded[feeder].add(node.id)
    for row in draft.feeders:
        row.load_factor = load_factor
        if customers := totals[row.id][CUSTOMERS]:
            # A year of zeros is a column left unfilled, not a feeder that never fails.
            row.dec_hist = float(totals[row.id][DIC_H] / customers) or nan
            row.fec_hist = float(totals[row.id][FIC] / customers) or nan

    total = sum(totals.values(), np.zeros(4))
    if not total[CUSTOMERS]:
        raise InputError(
            f"{database.path} has no active customers on these feeders, in UCBT_tab or UCMT_tab."
        )
    note(
        draft,
        f"{count(total[CUSTOMERS], 'active customer')} bought {total[KWH] / 1000:,.1f} MWh in the "
        f"year, which gives the average load; peak load is that over a load factor of "
        f"{load_factor:g}. Public lighting and generation are left out.",
    )
    if departed := departed_low + departed_medium:
        note(draft, f"Left out {count(departed, 'customer')} with only deactivated rows.")
    with_history = sum(row.dec_hist > 0 or row.fec_hist > 0 for row in draft.feeders)
    note(
        draft,
        f"Historical DEC and FEC come from the customers' DIC and FIC, for {with_history:,} of "
        f"{count(len(draft.feeders), 'feeder')}. Failure rates and times start from the model's.",
    )
    return loaded


def _warn_of_broken_feeders(draft: Draft, grid: Grid, loaded: dict[str, set[str]]) -> None:
    """Name the feeders whose loss a large file's total would hide."""
    fed = fed_nodes(draft)
    broken = [
        feeder
        for feeder, names in loaded.items()
        if sum(grid.nodes[name].customers for name in names if name not in fed)
        > MAX_LOST_SHARE * sum(grid.nodes[name].customers for name in names)
    ]
    if broken:
        note(
            draft,
            f"Over {MAX_LOST_SHARE:.0%} of the customers have no path to a source in "
            f"{', '.join(sorted(broken))}; do not rely on the results there.",
        )
