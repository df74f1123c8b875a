"""The page's tables of customers: those with a priority, and those whose record is poor."""

import math

from swopt.language import say
from swopt.network.essential import PRIORITY_EDITS, suggested_priorities
from swopt.report import wording
from swopt.report.page.table import GENERAL, HUNDREDTHS, Field, Table, make_table
from swopt.report.tables.priority import priority_sheet
from swopt.report.tables.record import zone_sheet
from swopt.report.tables.sheets import node_sheet, rows
from swopt.report.wording import number
from swopt.study.result import Result

_INDICES = {"dic_h": say("DIC, hours a year"), "fic": say("FIC, interruptions a year")}


def customer_tables(result: Result) -> dict[str, Table]:
    """Return these tables by name."""
    return {
        "priority": _priority(result),
        "essential": _essential(result),
        "zones": _worse_zones(result),
    }


def _priority(result: Result) -> Table:
    fields = [
        Field(say("Node"), "node", kind="node"),
        Field(say("Feeder"), "feeder"),
        Field(say("Priority"), "priority", GENERAL),
        Field(say("Customers"), "customers", number),
        *_before_and_after(result),
    ]
    return make_table(fields, rows(priority_sheet(result)), "priority.csv")


def _essential(result: Result) -> Table:
    """List the hospitals and water works that have no priority yet."""
    network = result.case.network
    suggested = {edit.node: edit for edit in suggested_priorities(network)}
    index_of = {name: node for node, name in enumerate(network.node_ids) if name in suggested}
    sheet = node_sheet(result)
    found = [
        {column: values[index_of[name]] for column, values in sheet.items()} | edit._asdict()
        for name, edit in suggested.items()
        if math.isnan(network.priority[index_of[name]])
    ]
    fields = [
        Field(say("Node"), "node", kind="node"),
        Field(say("Feeder"), "feeder"),
        Field(say("What is there"), "note", kind="prose"),
        Field(say("Suggested priority"), "priority", GENERAL),
        *_before_and_after(result),
    ]
    return make_table(fields, found, PRIORITY_EDITS)


def _before_and_after(result: Result) -> list[Field]:
    fields = []
    for index, group in _INDICES.items():
        fields.append(Field(say("Today"), f"{index}_before", HUNDREDTHS, group))
        if not wording.only_today(result):
            fields.append(Field(say("Plan"), f"{index}_after", HUNDREDTHS, group))
    return fields


def _worse_zones(result: Result) -> Table:
    fields = [
        Field(say("Zone of the device on"), "zone", kind="branch"),
        Field(say("Feeder"), "feeder"),
        Field(say("Customers"), "customers", number),
    ]
    for index, group in _INDICES.items():
        fields.append(Field(say("Model"), f"{index}_model", HUNDREDTHS, group))
        fields.append(Field(say("Record"), f"{index}_record", HUNDREDTHS, group))
    fields.append(Field(say("Customer-hours over the model"), "excess_customer_hours", number))
    zones = (zone for zone in rows(zone_sheet(result)) if zone["much_worse"])
    return make_table(fields, zones, "record.csv")
