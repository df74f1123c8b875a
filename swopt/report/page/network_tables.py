"""The page's tables of the network: its feeders, groups and nodes, and what was given of them."""

from dataclasses import asdict
from functools import partial

import numpy as np

from swopt.language import say
from swopt.report import wording
from swopt.report.page.table import (
    HUNDREDTHS,
    MOST_ROWS,
    TENTHS,
    THOUSANDTHS,
    Field,
    Row,
    Table,
    make_table,
)
from swopt.report.tables.feeders import feeder_sheet, group_sheet, saving_percent
from swopt.report.tables.limits import invests, system_limit
from swopt.report.tables.sheets import INDICES, Sheet, node_sheet, rows, worse_off
from swopt.report.understood.checks import HEADINGS, Understood
from swopt.report.wording import count, number
from swopt.report.wording.records import record_in_words
from swopt.study.result import Result

_FEEDER = Field(say("Feeder"), "feeder")
_CUSTOMERS = Field(say("Customers"), "customers", number, summed=True)
_LIMITS = {"dec_h": "dec_limit_h", "fec": "fec_limit"}


def network_tables(result: Result, understood: Understood) -> dict[str, Table]:
    """Return these tables by name."""
    records = result.case.network.provenance.records
    groups = group_sheet(result)
    checks = [
        Field(HEADINGS[key], key, {"feeder": None, "km": TENTHS}.get(key, number))
        for key in understood.feeders
    ]
    record = [
        Field(say("Action"), "action"),
        Field(say("Element"), "element"),
        Field(say("Id"), "id"),
        Field(say("Reason"), "reason", kind="prose"),
    ]
    group = [Field(say("Group"), "group"), Field(say("Feeders"), "feeders", number), _CUSTOMERS]
    group += _index_fields(result, groups, system=False) + _work_fields(result)
    return {
        "feeders": _feeders(result),
        "groups": make_table(group, rows(groups), "group_results.csv"),
        "worse": _worse_off(result),
        "calibration": _calibration(result),
        "catalogue": _catalogue(result),
        "checks": make_table(checks, rows(understood.feeders), ""),
        "records": make_table(record, map(record_in_words, records), "import_records.csv"),
    }


def _feeders(result: Result) -> Table:
    sheet = feeder_sheet(result)
    before = result.before
    baseline = result.baseline
    total: Row = {"feeder": say("Total")}
    total |= {name: np.sum(sheet[name]) for name in ("customers", "jobs", "investment")}
    total |= {column: system_limit(result, index) for index, column in _LIMITS.items()}
    scores = {"before": before, "after": result.after, "baseline": baseline and baseline.score}
    for suffix, score in scores.items():
        if score:
            total |= {f"{index}_{suffix}": getattr(score, index) for index in (*INDICES, "maifi")}
            saving = "saving_percent_baseline" if suffix == "baseline" else "saving_percent"
            total[saving] = float(saving_percent(result, before.cost, score.cost))
    fields = [_FEEDER, Field(say("Group"), "group") if any(sheet["group"]) else None, _CUSTOMERS]
    if invests(result):
        fields += _index_fields(result, sheet, system=True) + _work_fields(result)
    else:
        fields += _cost_fields(result, sheet)
        total["seconds"] = None if result.feeder_seconds is None else result.feeder_seconds.sum()
    source = sorted(rows(sheet), key=lambda row: row["limit_met"])
    return make_table(fields, source, "feeder_results.csv", total)


def _is_limited(result: Result, sheet: Sheet, index: str, system: bool) -> bool:
    whole = system and np.isfinite(system_limit(result, index))
    return bool(whole or np.isfinite(sheet[_LIMITS[index]]).any())


def _index_fields(result: Result, sheet: Sheet, system: bool) -> list[Field]:
    """Return each index today, under the plan and against its limit."""
    fields = []
    indices = ("dec_h", "fec", "maifi") if result.after.maifi > 0 else ("dec_h", "fec")
    for index in indices:
        name = wording.INDEX_NAMES[index]
        fields.append(Field(say("Today"), f"{index}_before", HUNDREDTHS, name))
        if not wording.only_today(result):
            fields.append(Field(say("Plan"), f"{index}_after", HUNDREDTHS, name))
        if index in _LIMITS and _is_limited(result, sheet, index, system):
            fields.append(Field(say("Limit"), _LIMITS[index], HUNDREDTHS, name))
    return fields


def _work_fields(result: Result) -> list[Field]:
    outlay = say("Outlay, {currency}", currency=result.case.costs.currency)
    fields = [
        Field(say("Jobs"), "jobs", count, summed=True),
        Field(outlay, "investment", number, summed=True),
    ]
    return [] if wording.only_today(result) else fields


def _cost_fields(result: Result, sheet: Sheet) -> list[Field]:
    """Return the columns of the paper's Table 4, with FEC where it changes or is limited."""
    fields = [
        Field(wording.INDEX_NAMES[index], column, HUNDREDTHS, say("Limit"))
        for index, column in _LIMITS.items()
        if _is_limited(result, sheet, index, system=True)
    ]
    moves = not np.allclose(sheet["fec_before"], sheet["fec_after"], equal_nan=True)
    with_fec = moves or _is_limited(result, sheet, "fec", True)
    name = wording.plan_name(result)
    groups: list[tuple[str, str, str]] = [(say("In place"), "before", "")]
    if result.baseline:
        groups.append((result.baseline.name, "baseline", "saving_percent_baseline"))
    if not wording.only_today(result):
        groups.append((name, "after", "saving_percent"))
    for group, suffix, saving in groups:
        fields.append(Field("DEC", f"dec_h_{suffix}", HUNDREDTHS, group))
        if with_fec:
            fields.append(Field("FEC", f"fec_{suffix}", HUNDREDTHS, group))
        fields.append(Field(say("Cost"), f"cost_{suffix}", number, group))
        fields.append(Field(say("Switches"), f"switches_{suffix}", count, group))
        if saving:
            fields.append(Field(say("Saved"), saving, partial(wording.saved, decimals=1), group))
    if result.feeder_seconds is not None:
        fields.append(Field(say("Time, s"), "seconds", TENTHS, name))
    return fields


def _worse_off(result: Result) -> Table:
    """List the nodes that lose, with those of one feeder and one fate on one row."""
    nodes = node_sheet(result)
    worse = worse_off(nodes)
    fates = [result.case.network.node_feeder, nodes["dic_h_before"], nodes["dic_h_after"]]
    _, first, fate = np.unique(
        np.array(fates).T[worse].round(6), axis=0, return_index=True, return_inverse=True
    )
    sums = {"nodes": np.bincount(fate), "customers": np.bincount(fate, nodes["customers"][worse])}
    source = (
        {name: column[worse[first[at]]] for name, column in nodes.items()}
        | {name: column[at] for name, column in sums.items()}
        for at in np.argsort(first)[:MOST_ROWS]
    )
    group = say("DIC, hours a year")
    fields = [
        _FEEDER,
        Field(say("Around node"), "node", kind="node"),
        Field(say("Nodes"), "nodes", number),
        _CUSTOMERS,
        Field(say("Today"), "dic_h_before", HUNDREDTHS, group),
        Field(say("Plan"), "dic_h_after", HUNDREDTHS, group),
        Field(say("Rise"), "dic_h_change", partial(number, decimals=2, sign="+"), group),
    ]
    return make_table(fields, source, "node_results.csv")._replace(length=len(first))


def _calibration(result: Result) -> Table:
    case = result.case
    feeders = result.case.network.feeders
    sheet = {
        "feeder": [feeder.name for feeder in feeders],
        "dec": [feeder.dec_hist for feeder in feeders],
        "fec": [feeder.fec_hist for feeder in feeders],
        "dec_other": case.dec_other,
        "fec_other": case.fec_other,
        "rate": case.calibration.rate_factor,
        "time": case.calibration.time_factor,
    }
    history = say("History")
    beyond = say("Beyond switches")
    factor = say("Multiplied by")
    other = [Field(name, f"{name.lower()}_other", HUNDREDTHS, beyond) for name in ("DEC", "FEC")]
    fields = [
        _FEEDER,
        Field("DEC", "dec", HUNDREDTHS, history),
        Field("FEC", "fec", HUNDREDTHS, history),
        *(other if case.dec_other.any() or case.fec_other.any() else ()),
        Field(say("Failure rates"), "rate", THOUSANDTHS, factor),
        Field(say("Crew times"), "time", THOUSANDTHS, factor),
    ]
    scaled = np.any([sheet["rate"] != 1, sheet["time"] != 1])
    return make_table(fields, rows(sheet) if scaled else (), "summary.json")


def _catalogue(result: Result) -> Table:
    costs = result.case.costs
    fields = [
        Field(say("Type"), "id"),
        Field(say("Device"), "what"),
        Field(say("Rating, A"), "rating_a", number),
        Field(say("Price, {currency}", currency=costs.currency), "price", number),
    ]
    source = []
    for kind in costs.catalogue:
        device = "remote_switch" if kind.device == "switch" and kind.remote else kind.device
        source.append(asdict(kind) | {"what": wording.WORDS[device]})
    return make_table(fields, source, "summary.json")
