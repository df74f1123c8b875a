"""The page's tables of the plan: its devices and ties, and the plans beside it."""

from functools import partial

from swopt.language import figure, say
from swopt.report import wording
from swopt.report.page.table import (
    GENERAL,
    HUNDREDTHS,
    SIGNED,
    TENTHS,
    THOUSANDTHS,
    Field,
    Row,
    Table,
    make_table,
)
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.limits import invests
from swopt.report.tables.points import alternatives_sheet, front_sheet, own_objectives
from swopt.report.tables.sheets import rows
from swopt.report.tables.summary import summarise
from swopt.report.tables.switches import most_helped, plan_sheet
from swopt.report.tables.transfers import plan_transfers, transfer_rows
from swopt.report.wording import number
from swopt.study.result import Result


def plan_tables(result: Result) -> dict[str, Table]:
    """Return these tables by name."""
    return {
        "switches": _switches(result),
        "ties": _ties(result),
        "alternatives": _alternatives(result),
        "front": _front(result),
        **_trust(result),
    }


def _switches(result: Result) -> Table:
    investing = invests(result)
    unit = result.case.costs.currency
    source = list(rows(plan_sheet(result)))
    key = "absence_energy_cost"
    if investing and not wording.only_today(result):
        bought = set(work_sheet(result)["branch"])
        source = [row for row in source if row["branch"] in bought]
        key = "absence_dec_h"
    source.sort(key=lambda row: -row[key])
    for row in source:
        row["feeder"], row["absence_feeder_dec_h"] = most_helped(row)
        row |= {"why": wording.reason(row), "what": wording.device(row)}

    def minutes(hours: float) -> str:
        return number(60 * hours, 2, "+")

    added = say("Its absence would add")
    fec = Field(say("Network FEC"), "absence_fec", partial(number, decimals=3, sign="+"), added)
    own = Field(say("Own cost, {currency}", currency=unit), "yearly_cost", number)
    gross = Field(say("Gross, {currency}", currency=unit), "absence_energy_cost", SIGNED, added)
    net = Field(say("Net, {currency}", currency=unit), "absence_net_cost", SIGNED, added)
    fields = [
        Field(say("Branch"), "branch", kind="branch"),
        Field(say("Feeder"), "feeder"),
        Field(say("Type"), "type"),
        Field(say("Device"), "what"),
        None if investing else own,
        Field(say("Feeder DEC, min"), "absence_feeder_dec_h", minutes, added),
        Field(say("Network DEC, min"), "absence_dec_h", minutes, added),
        fec if any(abs(row["absence_fec"]) > 0 for row in source) else None,
        *(() if investing else (gross, net)),
        Field(say("Why"), "why"),
    ]
    return make_table(fields, source, "plan.csv")


def _ties(result: Result) -> Table:
    source: list[Row] = transfer_rows(result.case.network, plan_transfers(result), result.plan)
    lowest = say("Lowest voltage")
    voltage = [
        Field("pu", "min_voltage_pu", THOUSANDTHS, lowest),
        Field(say("At node"), "min_voltage_node", None, lowest, "node"),
    ]
    fields = [
        Field(say("Tie"), "tie", kind="branch"),
        Field(say("From feeder"), "donor"),
        Field(say("To feeder"), "feeder"),
        Field(say("Island"), "island", kind="branch"),
        Field(say("Load, kW"), "kw", number),
        *(voltage if result.case.electrical.checked else ()),
        Field(say("What limits it"), "limit", kind="prose"),
    ]
    if any(row["lock_regulators"] for row in source):
        fields.append(Field(say("Regulators to lock at neutral"), "lock_regulators"))
    return make_table(fields, sorted(source, key=lambda row: -row["kw"]), "transfers.csv")


def _alternatives(result: Result) -> Table:
    unit = result.case.costs.currency
    yearly = [
        Field(say("Extra cost, {currency} a year", currency=unit), "extra_cost", SIGNED),
        Field(say("Extra, %"), "extra_cost_percent", HUNDREDTHS),
    ]
    fields = [
        Field(say("Plan"), "plan"),
        *(() if invests(result) else yearly),
        Field("DEC", "dec_h", HUNDREDTHS),
        Field("FEC", "fec", HUNDREDTHS),
        Field(say("Switches"), "switches", number),
        Field(say("Changes from today"), "changes", number),
        Field(say("Outlay, {currency}", currency=unit), "investment", number),
        Field(say("Sites unlike the plan"), "sites_unlike_plan", number),
    ]
    return make_table(fields, rows(alternatives_sheet(result)), "alternatives.csv")


def _front(result: Result) -> Table:
    source = list(rows(front_sheet(result)))
    unit = result.case.costs.currency
    notes = {"chosen": say("chosen"), "knee": say("knee")}
    for row in source:
        row["note"] = wording.listed(note for name, note in notes.items() if row[name])
        minutes = 60 * (source[0]["dec_h"] - row["dec_h"])
        row["minute"] = (row["cost"] - source[0]["cost"]) / minutes if minutes > 0 else None
    spent = Field(say("Cost, {currency} a year", currency=unit), "cost", number)
    last = [Field(name, name, GENERAL) for name in own_objectives(result)]
    last.append(Field(say("Switches"), "switches", number))
    if invests(result):
        spent = Field(say("Outlay, {currency}", currency=unit), "investment", number)
        last = [Field("MAIFI", "maifi", THOUSANDTHS)] if result.after.maifi > 0 else []
    elif result.problem != "budget":
        heading = say("Cost of a minute of DEC, {currency} a year", currency=unit)
        last.append(Field(heading, "minute", number))
    fields = [
        Field(say("Plan"), "plan", kind="plan"),
        Field(say("Note"), "note"),
        spent,
        Field("DEC", "dec_h", THOUSANDTHS),
        Field("FEC", "fec", THOUSANDTHS),
        Field("END, MWh", "end_mwh", partial(number, decimals=wording.end_decimals(result))),
    ]
    return make_table([*fields, *last], source, "front.csv")


def _trust(result: Result) -> dict[str, Table]:
    summary = summarise(result)
    general = partial(figure, spec=",.3g")
    variations = summary["sensitivity"]["variations"] if summary["sensitivity"] else []
    fall = say("Fall, %")
    varied = [
        Field(say("Figure"), "name"),
        Field(say("Used"), "usual", general),
        Field(say("Tried"), "value", general),
        Field("DEC", "dec_h_gain_percent", TENTHS, fall),
        Field("FEC", "fec_gain_percent", TENTHS, fall),
    ]
    inputs = [
        {"input": wording.INPUTS[key], "source": wording.SOURCES[source]}
        for key, source in summary["inputs"].items()
    ]
    named = [
        row
        | {"name": wording.listed([wording.INPUTS[row["key"]], "h" * row["key"].endswith("_h")])}
        for row in variations
    ]
    sources = [Field(say("Input"), "input"), Field(say("Origin"), "source")]
    return {
        "sensitivity": make_table(varied, named, "summary.json"),
        "inputs": make_table(sources, inputs, "summary.json"),
    }
