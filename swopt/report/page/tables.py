"""The page's tables, as text that is ready to show."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, astuple
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from swopt.report.tables.changes import changes_sheet
from swopt.report.tables.feeders import feeder_sheet
from swopt.report.tables.points import alternatives_sheet, front_sheet
from swopt.report.tables.sheets import (
    INDICES,
    Sheet,
    node_sheet,
    percent,
    rows,
    worse_off,
)
from swopt.report.tables.switches import most_helped
from swopt.report.wording import count, end_decimals, number, only_today, plan_name
from swopt.study.result import Result

# Longer tables would slow the page; their files have every row.
_MOST_ROWS = 1000

Row = dict[str, Any]


class Field(NamedTuple):
    """A column: the `group` above its heading, and the value's key and format in each row."""

    heading: str
    key: str
    show: Callable[[Any], str] | None = None
    group: str = ""


class Table(NamedTuple):
    """The first `cells` of `length` rows, which `file` has in full. `alerts` are rows to mark."""

    fields: Sequence[Field]
    cells: list[list[str]]
    length: int
    file: str
    total: Sequence[str] = ()
    alerts: Sequence[int] = ()


_TENTHS, _HUNDREDTHS, _THOUSANDTHS = (partial(number, decimals=n) for n in (1, 2, 3))
_SIGNED = partial(number, sign="+")


def page_tables(result: Result, plan: Sheet) -> dict[str, Table]:
    """Return every table of the page, by name."""
    case = result.case
    calibration = {
        "feeder": [feeder.name for feeder in case.network.feeders],
        "fec": [feeder.fec_hist for feeder in case.network.feeders],
        "dec": [feeder.dec_hist for feeder in case.network.feeders],
        "rate": case.calibration.rate_factor,
        "time": case.calibration.time_factor,
    }
    factors = [
        Field("Feeder", "feeder"),
        Field("FEC", "fec", _HUNDREDTHS, "History"),
        Field("DEC", "dec", _HUNDREDTHS, "History"),
        Field("Failure rates", "rate", _THOUSANDTHS, "Multiplied by"),
        Field("Crew times", "time", _THOUSANDTHS, "Multiplied by"),
    ]
    types = [
        Field("Type", "id"),
        Field("Control", "control"),
        Field("Rating, A", "rating_a", number),
        Field(f"Price, {case.costs.currency}", "price", number),
    ]
    catalogue = [
        asdict(kind) | {"control": "remote" if kind.remote else "manual"}
        for kind in case.costs.catalogue
    ]
    records = case.network.provenance.records
    return {
        "feeders": _feeders(result),
        "changes": _changes(result),
        "switches": _switches(result, plan),
        "ties": _ties(plan),
        "alternatives": _alternatives(result),
        "front": _front(result),
        "worse": _worse_off(result),
        "calibration": _table(factors, list(rows(calibration)), "summary.json"),
        "catalogue": _table(types, catalogue, "summary.json"),
        "records": Table(
            [Field(name.capitalize(), name) for name in ("action", "element", "id", "reason")],
            [list(astuple(record)) for record in records[:_MOST_ROWS]],
            len(records),
            "import_records.csv",
        ),
    }


def _table(fields: Sequence[Field], source: Sequence[Row], file: str) -> Table:
    return Table(fields, [_cells(fields, r) for r in source[:_MOST_ROWS]], len(source), file)


def _cells(fields: Sequence[Field], row: Row) -> list[str]:
    return [field.show(row[field.key]) if field.show else row[field.key] for field in fields]


def _both_feeders(row: Row) -> str:
    return " and ".join(filter(None, (row["feeder"], row["other_feeder"])))


def _feeders(result: Result) -> Table:
    before, baseline, name = result.before, result.baseline, plan_name(result).capitalize()
    source = list(rows(feeder_sheet(result)))
    total: Row = {
        "feeder": "Total",
        "customers": result.case.customers.sum(),
        "dec_limit_h": result.limits.system_dec_h,
    }
    fields = [Field("Feeder", "feeder"), Field("Customers", "customers", number)]
    if np.isfinite([*result.limits.feeder_dec_h, result.limits.system_dec_h]).any():
        fields.append(Field("DEC limit", "dec_limit_h", _HUNDREDTHS))
    groups = [("In place", "before", before, ""), (name, "after", result.after, "saving_percent")]
    groups = groups[: 1 if only_today(result) else 2]
    if baseline:
        title = baseline.name.capitalize()
        groups.insert(1, (title, "baseline", baseline.score, "saving_percent_baseline"))
    for group, suffix, score, saving in groups:
        total |= {f"{index}_{suffix}": getattr(score, index) for index in INDICES}
        fields.append(Field("DEC", f"dec_h_{suffix}", _HUNDREDTHS, group))
        fields.append(Field("Cost", f"cost_{suffix}", number, group))
        fields.append(Field("Switches", f"switches_{suffix}", count, group))
        if saving:
            total[saving] = float(percent(before.cost - score.cost, before.cost))
            fields.append(Field("Saved, %", saving, _TENTHS, group))
    if result.feeder_seconds is not None:
        total["seconds"] = result.feeder_seconds.sum()
        fields.append(Field("Time, s", "seconds", _TENTHS, name))
    source.sort(key=lambda row: row["limit_met"])
    missed = range(np.count_nonzero(~result.feeder_feasible))
    table = _table(fields, source, "feeder_results.csv")
    return table._replace(total=_cells(fields, total), alerts=missed)


def _changes(result: Result) -> Table:
    source = list(rows(changes_sheet(result.case, result.plan)))
    decimals = 5 if result.case.network.provenance.geographic else 2
    for row in source:
        row["detail"] = f"from {row['from_branch']}" if row["from_branch"] else ""
        row["detail"] += f"in place of {row['old_type']}" if row["old_type"] else ""
        place = (f"{round(row[axis], decimals):.12g}" for axis in "xy")
        row["place"] = "" if np.isnan([row["x"], row["y"]]).any() else ", ".join(place)
        row["feeder"] = _both_feeders(row)
        row["what"] = f"{row['control']} {row['role']}"
    texts = [
        Field(heading, key)
        for heading, key in (
            ("Action", "action"),
            ("Branch", "branch"),
            ("Feeder", "feeder"),
            ("Type", "type"),
            ("Switch", "what"),
            ("Detail", "detail"),
            ("x, y", "place"),
        )
        if any(row[key] for row in source)
    ]
    cost = Field(f"One-off cost, {result.case.costs.currency}", "cost", number)
    total = ["Total", *[""] * (len(texts) - 1), number(sum(row["cost"] for row in source))]
    return _table([*texts, cost], source, "changes.csv")._replace(total=total)


def _switches(result: Result, plan: Sheet) -> Table:
    source = sorted(rows(plan), key=lambda row: -row["absence_energy_cost"])
    for row in source:
        row["feeder"], row["absence_feeder_dec_h"] = most_helped(row)
        reasons = (
            "pays for itself" * (row["yearly_cost"] > 0 and row["absence_net_cost"] > 0),
            "already paid for" * (row["yearly_cost"] == 0 and row["origin"] == row["branch"]),
            "its rating blocks a transfer" * (row["absence_end_mwh"] < 0),
            "holds a DEC limit" * row["absence_breaks_limit"],
        )
        lowers = "lowers DEC, at a cost" if row["absence_dec_h"] > 0 else "no gain on its own"
        row["why"] = "; ".join(filter(None, reasons)) or lowers
    added, unit = "Its absence would add", result.case.costs.currency

    def minutes(hours: float) -> str:
        return number(60 * hours, 2, "+")

    fields = [
        Field("Branch", "branch"),
        Field("Feeder", "feeder"),
        Field("Type", "type"),
        Field("Role", "role"),
        Field(f"Own cost, {unit}", "yearly_cost", number),
        Field("Feeder DEC, min", "absence_feeder_dec_h", minutes, added),
        Field("Network DEC, min", "absence_dec_h", minutes, added),
        Field(f"Gross, {unit}", "absence_energy_cost", _SIGNED, added),
        Field(f"Net, {unit}", "absence_net_cost", _SIGNED, added),
        Field("Why", "why"),
    ]
    return _table(fields, source, "plan.csv")


def _ties(plan: Sheet) -> Table:
    source = [row for row in rows(plan) if row["role"] == "tie"]
    for row in source:
        row["feeders"] = _both_feeders(row)
    fields = [
        Field("Branch", "branch"),
        Field("Feeders", "feeders"),
        Field("Type", "type"),
        Field("Largest transfer, kW", "transfer_kw", number),
        Field("To feeder", "transfer_to"),
        Field("What limits it", "transfer_limit"),
    ]
    return _table(fields, sorted(source, key=lambda row: -row["transfer_kw"]), "plan.csv")


def _alternatives(result: Result) -> Table:
    unit = result.case.costs.currency
    fields = [
        Field("Plan", "plan"),
        Field(f"Extra cost, {unit} a year", "extra_cost", _SIGNED),
        Field("Extra, %", "extra_cost_percent", _HUNDREDTHS),
        Field("DEC", "dec_h", _HUNDREDTHS),
        Field("Switches", "switches", number),
        Field("Changes from today", "changes", number),
        Field(f"Investment, {unit}", "investment", number),
        Field("Sites unlike the plan", "sites_unlike_plan", number),
    ]
    return _table(fields, list(rows(alternatives_sheet(result))), "alternatives.csv")


def _front(result: Result) -> Table:
    source, unit = list(rows(front_sheet(result))), result.case.costs.currency
    for row in source:
        row["note"] = ", ".join(name for name in ("chosen", "knee") if row[name])
        minutes = 60 * (source[0]["dec_h"] - row["dec_h"])
        row["minute"] = (row["cost"] - source[0]["cost"]) / minutes if minutes > 0 else None
    fields = [
        Field("Plan", "plan"),
        Field("Note", "note"),
        Field(f"Cost, {unit} a year", "cost", number),
        Field("DEC", "dec_h", _THOUSANDTHS),
        Field("END, MWh", "end_mwh", partial(number, decimals=end_decimals(result))),
        Field("Switches", "switches", number),
    ]
    if result.problem != "budget":
        fields.append(Field(f"Cost of a minute of DEC, {unit} a year", "minute", number))
    return _table(fields, source, "front.csv")


def _worse_off(result: Result) -> Table:
    """List the nodes that lose, with those of one feeder and one fate on one row."""
    nodes = node_sheet(result)
    alike: dict[tuple[str, float, float], Row] = {}
    for node in worse_off(nodes).tolist():
        row = {name: column[node] for name, column in nodes.items()}
        key = row["feeder"], round(row["dic_h_before"], 6), round(row["dic_h_after"], 6)
        first = alike.setdefault(key, row | {"nodes": 0, "customers": 0})
        first["nodes"] += 1
        first["customers"] += row["customers"]
    group = "DIC, hours a year"
    fields = [
        Field("Feeder", "feeder"),
        Field("Around node", "node"),
        Field("Nodes", "nodes", number),
        Field("Customers", "customers", number),
        Field("Today", "dic_h_before", _HUNDREDTHS, group),
        Field("Plan", "dic_h_after", _HUNDREDTHS, group),
        Field("Rise", "dic_h_change", partial(number, decimals=2, sign="+"), group),
    ]
    return _table(fields, list(alike.values()), "node_results.csv")
