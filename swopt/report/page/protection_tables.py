"""The page's audit of the fuses and reclosers, planned and in place."""

from collections.abc import Iterable

import numpy as np

from swopt.language import say
from swopt.report import wording
from swopt.report.page.table import MOST_ROWS, Field, Row, Table, make_table
from swopt.report.tables.protection import protection_sheet
from swopt.report.tables.sheets import rows
from swopt.report.wording import number
from swopt.study.result import Result


def protection_tables(result: Result) -> dict[str, Table]:
    """Return the devices that break a rule as `breaches`, and the others as `protection`.

    Both are empty where no link and no fault current is known, since nothing was checked.
    """
    sheet = protection_sheet(result)
    is_checked = (
        any(sheet["link"]) or any(sheet["broken"]) or np.isfinite(sheet["fault_max_a"]).any()
    )
    devices = list(rows(sheet)) if is_checked else []
    fault = say("Fault current, A")
    fields = [
        Field(say("Branch"), "branch", kind="branch"),
        Field(say("Feeder"), "feeder"),
        Field(say("Device"), "what"),
        Field(say("Link or pickup"), "setting"),
        Field(say("Load, A"), "load_a", number),
        Field(say("Greatest"), "fault_max_a", number, fault),
        Field(say("Least"), "fault_min_a", number, fault),
    ]
    findings = [
        Field(say("Rules that it breaks"), "rules", kind="job", below=("breach",)),
        Field(say("Suggested link"), "suggested_link"),
    ]
    return {
        "breaches": _table([*fields, *findings], (row for row in devices if row["broken"])),
        "protection": _table(fields, (row for row in devices if not row["broken"])),
    }


def _table(fields: list[Field], devices: Iterable[Row]) -> Table:
    planned_first = sorted(devices, key=lambda row: not row["planned"])
    for row in planned_first[:MOST_ROWS]:
        name = wording.WORDS[row["device"]]
        row["what"] = say("{device}, planned", device=name) if row["planned"] else name
        row["setting"] = wording.setting(row)
        row["rules"] = wording.broken_rules(row)
    return make_table(fields, planned_first, "protection.csv")
