"""Customers, their energy and their outage history, summed by connection point."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.formats.bdgd.codes import DEACTIVATED, RURAL, essential_kind
from swopt.formats.bdgd.database import Database, Table, keys
from swopt.formats.bdgd.selection import Selection
from swopt.network.network import EssentialCustomer

# The entries of a sum.
CUSTOMERS, KWH, DIC_H, FIC = range(4)

_LINKS = {"UCBT_TAB": "UNI_TR_MT", "UCMT_TAB": "PAC"}
_MEASURES = ("ENE", "DIC", "FIC")
_MONTHS = {name: [f"{name}_{month:02}" for month in range(1, 13)] for name in _MEASURES}
_NAMES = ("COD_ID", "SIT_ATIV", "CTMT", "CONJ", "ARE_LOC", "CNAE")
_COLUMNS = [*_NAMES, *_MEASURES, *(c for months in _MONTHS.values() for c in months)]

# The node of a row, by its link and its CTMT; None if it lies outside what is read.
Locate = Callable[[str, str], str | None]


@dataclass
class Customers:
    """The active customers of the layers added so far.

    Attributes
    ----------
    sums
        Customers, kWh, hours and interruptions in the year, shape (4,), by node.
    labels
        How many customers have each node, CTMT and CONJ.
    rural, mv_kwh
        The rural customers, and the energy sold at medium voltage, by node.
    essential
        Hospitals and water works.
    departed, repeated
        How many customers have only deactivated rows, and the id of each further active row.
    """

    sums: dict[str, FloatArray] = field(default_factory=lambda: defaultdict(lambda: np.zeros(4)))
    labels: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    rural: Counter[str] = field(default_factory=Counter)
    mv_kwh: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    essential: list[EssentialCustomer] = field(default_factory=list)
    departed: int = 0
    repeated: list[str] = field(default_factory=list)

    def add(self, database: Database, layer: str, locate: Locate, part: Selection | None) -> None:
        """Add a layer. A customer lives where its first active row says.

        One whose contract changed during the year has other rows under the same COD_ID, which hold
        part of that year and are added to it. A row that repeats another's figures is not.
        """
        link = _LINKS[layer]
        fids = _rows_of(database, layer, part) if part else None
        home: dict[str, str | None] = {}
        seen: set[int] = set()
        further: list[tuple[str, str | None, list[float]]] = []
        for table in database.scan(layer, [link], _COLUMNS, fids):
            nodes: dict[str, list[int]] = defaultdict(list)
            years = _years(table)
            rows = zip(table.rows(*_NAMES, link), years[:, KWH:].tolist(), strict=True)
            for row, ((customer, state, label, group, area, cnae, point), year) in enumerate(rows):
                active = state.upper() != DEACTIVATED
                node = locate(point, label)
                if active and customer not in home:
                    if customer:
                        home[customer] = node
                    if node is not None:
                        nodes[node].append(row)
                        self.labels[node, label, group] += 1
                        self._classify(node, area, cnae)
                else:
                    if active and home[customer] is not None:
                        self.repeated.append(customer)
                    if not customer or hash((customer, active, *year)) not in seen:
                        further.append((customer, node, year))
                seen.add(hash((customer, active, *year)))
            for node, at_node in nodes.items():
                self._add_sums(layer, node, years[at_node].sum(axis=0))
        for customer, _, year in further:
            if (node := home.get(customer)) is not None:
                self._add_sums(layer, node, np.array([0, *year]))
        self.departed += len(
            {c or row for row, (c, node, _) in enumerate(further) if node and c not in home}
        )

    def _add_sums(self, layer: str, node: str, sums: FloatArray) -> None:
        self.sums[node] += sums
        if layer == "UCMT_TAB":
            self.mv_kwh[node] += float(sums[KWH])

    def _classify(self, node: str, area: str, cnae: str) -> None:
        if area.upper() == RURAL:
            self.rural[node] += 1
        if kind := essential_kind(cnae):
            self.essential.append(EssentialCustomer(node, kind, cnae))


def missing_months(database: Database, layer: str) -> list[str]:
    """Return the columns that a layer lacks of a year's energy, or of a history that it begins."""
    missing = []
    for name, months in _MONTHS.items():
        absent = [month for month in months if not database.field(layer, month)]
        if absent != months or (name == "ENE" and not database.field(layer, name)):
            missing += absent
    return missing


def _rows_of(database: Database, layer: str, part: Selection) -> IntArray:
    """Return every row of the customers that have one on the chosen part of the network."""
    link = _LINKS[layer]
    (picked, known) = part.links[layer]
    parts = []
    for table in database.scan(layer, [link], ["COD_ID", "CTMT"]):
        points = keys(table.text(link))
        labelled = np.array([label in part.chosen for label in table.text("CTMT")], dtype=bool)
        labelled[labelled] = ~np.isin(points[labelled], known)
        parts.append((table.fids, keys(table.text("COD_ID")), np.isin(points, picked) | labelled))
    if not parts:
        return np.empty(0, dtype=np.int64)
    fids, ids, ours = map(np.concatenate, zip(*parts, strict=True))
    return fids[ours | np.isin(ids, ids[ours & (ids != hash(""))])]


def _years(table: Table) -> FloatArray:
    """Return each row's year from its months or, in older files, as given. Shape (n_rows, 4)."""
    years = np.zeros((len(table), 4))
    years[:, CUSTOMERS] = 1
    for entry, (name, months) in enumerate(_MONTHS.items(), KWH):
        for column in [month for month in months if month in table.columns] or [name]:
            years[:, entry] += np.nan_to_num(table.numbers(column), posinf=0, neginf=0)
    return np.maximum(years, 0)
