"""Put a BDGD's customers on their nodes, and their history on the feeders that supply them."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import nan

import numpy as np

from swopt.arrays import FloatArray
from swopt.errors import InputError
from swopt.formats.bdgd.customers import CUSTOMERS, DIC_H, FIC, KWH, Customers, missing_months
from swopt.formats.bdgd.database import Database
from swopt.formats.bdgd.grid import Grid
from swopt.formats.bdgd.selection import Selection
from swopt.formats.bdgd.starts import Starts
from swopt.formats.importing.journal import note, record, record_each, warn
from swopt.formats.importing.loads import add_load, add_shunt
from swopt.formats.importing.unfed import MAX_LOST_SHARE
from swopt.formats.tables.table import some_of
from swopt.language import say, say_count
from swopt.network.draft import Draft
from swopt.network.essential import (
    HOSPITAL,
    PRIORITY_EDITS,
    WATER_WORKS,
    WORTH_IN_CUSTOMERS,
    counted,
    priorities_for,
)
from swopt.network.network import ImportRecord

HOURS_PER_YEAR = 8760


def read_customers(
    database: Database, draft: Draft, grid: Grid, starts: Starts, part: Selection | None
) -> Customers:
    """Read the customers of `grid`. One whose node the file lacks gets a node with no supply."""
    if grid.transformers and not database.has("UCBT_TAB"):
        raise InputError(
            say(
                "{path} has no layer UCBT_tab, which holds the customers and load of its {n:,} "
                "transformers; add that layer.",
                path=database.path,
                n=len(grid.transformers),
            )
        )

    started = {row.id for row in draft.feeders}
    clipped: Counter[str] = Counter()

    def missing(layer: str, link: str, label: str, name: str) -> str | None:
        if database.is_export and not part and label not in started:
            clipped[label] += 1
            return None
        elsewhere = part and (label not in part.chosen or hash(link) in part.links[layer][1])
        return None if elsewhere else name

    def of_transformer(code: str, label: str) -> str | None:
        if code in grid.transformers:
            return grid.transformers[code] or "no PAC"
        return missing("UCBT_TAB", code, label, f"transformer {code}")

    def of_pac(pac: str, label: str) -> str | None:
        node = starts.node(pac, label)
        return node if node in grid.nodes else missing("UCMT_TAB", pac, label, pac or "no PAC")

    customers = Customers()
    customers.add(database, "UCBT_TAB", of_transformer, part)
    customers.add(database, "UCMT_TAB", of_pac, part)
    if not customers.sums:
        raise InputError(
            say(
                "{path} has no active customers on these feeders, in UCBT_tab or UCMT_tab.",
                path=database.path,
            )
        )
    if clipped:
        warn(
            draft,
            say(
                "Rows of customers left out, since their transformer or node and their feeder's "
                "start are not in the export: {rows:,}, in {feeders}.",
                rows=clipped.total(),
                feeders=some_of(list(map(repr, sorted(clipped))), 5),
            ),
        )
    for layer in filter(database.size, ("UCBT_TAB", "UCMT_TAB")):
        if columns := missing_months(database, layer):
            warn(
                draft,
                say(
                    "{subject} has no column {columns}, so its load or history is too low.",
                    subject=database.subject(layer),
                    columns=some_of(columns, 5),
                ),
            )
    return customers


def add_demand(draft: Draft, grid: Grid, customers: Customers, load_factor: float) -> None:
    """Put load, capacitors and reactors on their nodes."""
    for name, sums in customers.sums.items():
        kw = float(sums[KWH]) / HOURS_PER_YEAR / load_factor
        node = grid.node(name)
        add_load(node, kw, nan, float(sums[CUSTOMERS]))
        node.rural = customers.rural[name] > node.customers / 2
        if name in customers.mv_kwh:
            node.mv_peak_kw = customers.mv_kwh[name] / HOURS_PER_YEAR / load_factor
    for name, kvar in grid.capacitors.items():
        add_shunt(grid.node(name), -kvar)
    for name, kvar in grid.reactors.items():
        add_shunt(grid.node(name), kvar)
    for row in draft.feeders:
        row.load_factor = load_factor
    total = np.sum(list(customers.sums.values()), axis=0)
    note(
        draft,
        say_count(
            "{n:,} active customer bought {mwh:,.1f} MWh in the year, which gives the average "
            "load; peak load is that over a load factor of {factor:g}. Public lighting and "
            "generation are left out.",
            "{n:,} active customers bought {mwh:,.1f} MWh in the year, which gives the average "
            "load; peak load is that over a load factor of {factor:g}. Public lighting and "
            "generation are left out.",
            round(total[CUSTOMERS]),
            mwh=total[KWH] / 1000,
            factor=load_factor,
        ),
    )
    note(
        draft,
        say(
            "A BDGD has no reactive load, so it is taken from the power factor, less {kvar:,.0f} "
            "kvar of capacitors, plus {reactors:,.0f} kvar of reactors. Each source holds its "
            "TEN_OPE, whatever its load.",
            kvar=sum(grid.capacitors.values()),
            reactors=sum(grid.reactors.values()),
        ),
    )
    if n := customers.departed:
        note(
            draft,
            say_count(
                "Left out {n:,} customer with only deactivated rows.",
                "Left out {n:,} customers with only deactivated rows.",
                n,
            ),
        )
    reason = say("a further active row of one customer")
    if n := record(draft, "merged", "customer", customers.repeated, reason):
        note(
            draft,
            say_count(
                "{n:,} active row repeats a customer's COD_ID. Each customer counts once, and so "
                "do figures that are given twice.",
                "{n:,} active rows repeat a customer's COD_ID. Each customer counts once, and so "
                "do figures that are given twice.",
                n,
            ),
        )


def add_history(draft: Draft, customers: Customers, feeder_of: Mapping[str, str]) -> None:
    """Give each feeder the history of the customers that its wires reach."""
    totals: dict[str, FloatArray] = defaultdict(lambda: np.zeros(4))
    for node, sums in customers.sums.items():
        totals[feeder_of.get(node, "")] += sums
    for row in draft.feeders:
        if served := totals[row.id][CUSTOMERS]:
            # A year of zeros is a column left unfilled, not a feeder that never fails.
            row.dec_hist = float(totals[row.id][DIC_H] / served) or nan
            row.fec_hist = float(totals[row.id][FIC] / served) or nan
    _add_node_history(draft, customers, feeder_of)
    note(
        draft,
        say(
            "Historical DEC and FEC come from the customers' DIC and FIC; feeders that have them: "
            "{found:,} of {feeders:,}. Failure rates and times start from the model's.",
            found=sum(row.dec_hist > 0 or row.fec_hist > 0 for row in draft.feeders),
            feeders=len(draft.feeders),
        ),
    )
    lost: Counter[str] = Counter()
    mislabelled = 0
    for (node, label, _), n in customers.labels.items():
        lost[label] += n * (node not in feeder_of)
        mislabelled += n * (feeder_of.get(node, label) != label)
    if mislabelled:
        note(
            draft,
            say_count(
                "{n:,} customer counts in the feeder that its wires lead to, not in its CTMT.",
                "{n:,} customers count in the feeder that their wires lead to, not in their CTMT.",
                mislabelled,
            ),
        )
    # A large file's total would hide the loss of one feeder.
    if broken := [f for f, n in lost.items() if n > MAX_LOST_SHARE * (n + totals[f][CUSTOMERS])]:
        warn(
            draft,
            say(
                "Over {share:.0%} of the customers have no path to a source in {feeders}; do not "
                "rely on the results there.",
                share=MAX_LOST_SHARE,
                feeders=", ".join(sorted(broken)),
            ),
        )


def _add_node_history(draft: Draft, customers: Customers, feeder_of: Mapping[str, str]) -> None:
    """Give each node its customers' mean DIC and FIC, where its feeder has that history."""
    with_dec = {row.id for row in draft.feeders if row.dec_hist > 0}
    with_fec = {row.id for row in draft.feeders if row.fec_hist > 0}
    for node in draft.nodes:
        if (sums := customers.sums.get(node.id)) is None:
            continue
        if feeder_of.get(node.id) in with_dec:
            node.dic_hist = float(sums[DIC_H] / sums[CUSTOMERS])
        if feeder_of.get(node.id) in with_fec:
            node.fic_hist = float(sums[FIC] / sums[CUSTOMERS])


def list_essential(draft: Draft, customers: Customers) -> None:
    """Name the hospitals and water works, each with the edit that would give it priority."""
    served = {node.id: node.customers for node in draft.nodes}
    found = tuple(customer for customer in customers.essential if customer.node in served)
    if not found:
        return
    draft.provenance = replace(draft.provenance, essential=found)
    records = []
    for node, priority, what in priorities_for(found, served):
        reason = say(
            "{what}; to weigh it, edit node,priority to {node},{priority}",
            what=what,
            node=node,
            priority=f"{priority:g}",
        )
        records.append(ImportRecord("found", "node", node, reason))
    record_each(draft, records)
    note(
        draft,
        say(
            "Essential customers, by their CNAE code: {found}. Each counts as one customer until "
            "you give its node a priority. The edits in {file} would count a hospital as "
            "{hospital:,} and a water works as {water:,}; review them, and give that file as "
            "network.edits.",
            found=counted(found),
            file=PRIORITY_EDITS,
            hospital=WORTH_IN_CUSTOMERS[HOSPITAL],
            water=WORTH_IN_CUSTOMERS[WATER_WORKS],
        ),
    )
