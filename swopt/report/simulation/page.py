"""Write a simulation's `report.html`."""

from pathlib import Path

import numpy as np

from swopt import __version__
from swopt.arrays import FloatArray, sum_by
from swopt.language import joined, say
from swopt.network.network import Network
from swopt.report.page.document import Card, Section, write_document
from swopt.report.page.map_data import NetworkMap
from swopt.report.page.simple_map import DeviceGroup, NodeValues, simple_map
from swopt.report.page.table import HUNDREDTHS, Field, Table, make_table
from swopt.report.pictures.symbols import GREEN
from swopt.report.simulation import wording
from swopt.report.simulation.charts import spread_charts
from swopt.report.simulation.lines import (
    SIDE_NAMES,
    by_risk,
    group_lines,
    lines_of,
    sides_of,
    value_and_error,
)
from swopt.report.simulation.tables import SIDES, most_owed_first, node_sheet
from swopt.report.tables.record import zone_heads
from swopt.report.tables.sheets import rows
from swopt.report.wording import network_size, number
from swopt.simulation.result import SimulationResult

# Each group has two charts. More would slow the page, and the table of groups has them all.
_MOST_CHARTED_GROUPS = 6


def write_page(result: SimulationResult, path: Path) -> None:
    """Write the page: the answer, the spread of the years, the groups and the compensation."""
    network = result.case.network
    several_groups = len(result.groups) > 1
    anything_owed = result.before.compensation > 0 or result.after.compensation > 0
    sections = [
        Section("risk", say("Result"), ""),
        Section("spread", say("Spread"), say("How the years spread")),
    ]
    if several_groups:
        sections.append(Section("groups", say("By group"), say("By group")))
    if anything_owed:
        sections.append(Section("owed", say("Map"), say("Where compensation is owed")))
    sections.append(Section("cautions", say("Trust"), say("How far to trust it")))

    charted = by_risk(result)[:_MOST_CHARTED_GROUPS]
    if several_groups:
        charted.append(result.whole)
    charts = {f"spread{index}": spread_charts(result, risk) for index, risk in enumerate(charted)}
    write_document(
        path,
        title=wording.title(result),
        subtitle=network_size(network),
        sections=sections,
        templates=Path(__file__).with_name("assets"),
        context={
            "answer": wording.answer(result),
            "stopped": wording.stopped(result),
            "caveat": network.provenance.caveat,
            "notes": wording.notes(result),
            "cautions": wording.cautions(result),
            "how_to_read": wording.how_to_read(result),
            "has_plan": result.has_plan,
            "cards": _cards(result),
            "uncharted": max(len(result.groups) - _MOST_CHARTED_GROUPS, 0),
            "whole_table": _whole_table(result),
            "group_table": _group_table(result),
            "node_table": _node_table(result),
        },
        charts=charts,
        network_map=_map(result) if anything_owed else None,
        footer=f"swopt {__version__} · task=simulate seed={result.seed}",
    )


def _cards(result: SimulationResult) -> list[Card]:
    """Return the chances and the means: the plan's beside today's, or today's alone."""
    cards = []
    for line in lines_of(result):
        if line.percent is not None or line.figure == "end_mwh":
            continue
        value, error = value_and_error(line.of(result.after), line.kind)
        beside = ""
        if result.has_plan:
            beside = say("Today: {figure}", figure=line.text(result.whole, "before"))
        cards.append(Card(line.label, value, error and joined(" ", ("±", error)), beside))
    return cards


def _whole_table(result: SimulationResult) -> Table:
    fields = [Field(say("Whole network"), "label", kind="prose")]
    fields += [Field(SIDE_NAMES[side], side, _as_it_is) for side in sides_of(result)]
    figures = (
        {"label": line.label} | {side: line.text(result.whole, side) for side in sides_of(result)}
        for line in lines_of(result)
    )
    return make_table(fields, figures, "")


def _group_table(result: SimulationResult) -> Table:
    lines = group_lines(result)
    sides = [side for side in sides_of(result) if side in SIDES]
    fields = [
        Field(say("Group"), "group"),
        Field(say("Customers"), "customers", number),
        Field(say("DEC limit, h"), "dec_limit_h", HUNDREDTHS),
        Field(say("FEC limit"), "fec_limit", HUNDREDTHS),
    ]
    for line in lines:
        fields += [Field(SIDE_NAMES[s], f"{line.label}/{s}", _as_it_is, line.label) for s in sides]
    groups = (
        {
            "group": wording.group_name(result, risk.group),
            "customers": risk.customers,
            "dec_limit_h": risk.group.dec_limit_h,
            "fec_limit": risk.group.fec_limit,
        }
        | {f"{line.label}/{side}": line.text(risk, side) for line in lines for side in sides}
        for risk in by_risk(result)
    )
    return make_table(fields, groups, "simulation_groups.csv")


def _node_table(result: SimulationResult) -> Table:
    owed = say("Owed, {unit} a year", unit=result.case.costs.currency)
    sides = [side for side in sides_of(result) if side in SIDES]
    fields = [
        Field(say("Node"), "node", kind="node"),
        *(Field(SIDE_NAMES[side], f"compensation_{side}", HUNDREDTHS, owed) for side in sides),
        Field(say("Customers"), "customers", number),
        Field(say("Peak kW"), "peak_kw", number),
        Field(say("Feeder"), "feeder"),
    ]
    return make_table(fields, rows(most_owed_first(node_sheet(result))), "simulation_nodes.csv")


def _as_it_is(text: str) -> str:
    """Show a figure that is text already, which the table still sets to the right."""
    return text


def _map(result: SimulationResult) -> NetworkMap:
    """Return a map coloured by compensation, with the devices that the plan adds or changes."""
    case = result.case
    unit = case.costs.currency
    today = result.node_compensation_before
    planned = result.node_compensation_after
    colourings = [
        NodeValues(
            say("zone, today"),
            say("Owed today in the zone, {unit} a year", unit=unit),
            _zone_sums(case.network, today),
        ),
        NodeValues(
            say("node, today"),
            say("Owed today at the node, {unit} a year", unit=unit),
            today,
        ),
    ]
    groups = []
    if result.plan is not None:
        colourings += [
            NodeValues(
                say("zone, saved"),
                say("Saved by the plan in the zone, {unit} a year", unit=unit),
                _zone_sums(case.network, today - planned),
            ),
            NodeValues(
                say("node, plan"),
                say("Owed with the plan at the node, {unit} a year", unit=unit),
                planned,
            ),
        ]
        new = np.flatnonzero((result.plan != case.in_place) & (result.plan > 0))
        devices = case.devices(result.plan)[new]
        groups.append(DeviceGroup(say("New in the plan"), GREEN, new, devices))
    return simple_map(case.network, say("Compensation in a mean year"), groups, colourings)


def _zone_sums(network: Network, by_node: FloatArray) -> FloatArray:
    """Return, for each node, the sum over all nodes below the same protective device."""
    fed = np.flatnonzero(~network.source)
    zone = zone_heads(network, fed)
    sums = np.full(len(by_node), np.nan)
    sums[fed] = sum_by(zone, by_node[fed])[zone]
    return sums
