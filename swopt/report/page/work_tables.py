"""The page's tables of the work to be done."""

from functools import partial

import numpy as np

from swopt.language import joined, say
from swopt.report import wording
from swopt.report.page.table import MOST_ROWS, THOUSANDTHS, Field, Row, Table, make_table
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.decisions import year_sheet
from swopt.report.tables.sheets import rows
from swopt.report.tables.work_orders import front_work_sheets
from swopt.report.wording import number
from swopt.study.result import Result


def work_tables(result: Result) -> dict[str, Table]:
    """Return these tables by name."""
    return {
        "changes": _work_order(result),
        "years": _years(result),
        "other_plan": _other_plan(result),
    }


def site_facts(job: Row) -> list[str]:
    """Say on which pole and phases a job is, and what faults it must stand, as far as is known."""
    facts: list[str] = []
    if job["pole"]:
        facts.append(say("Pole {pole}", pole=job["pole"]))
    facts.append(say("Phases {phases}", phases=job["phases"]))
    if np.isfinite(job["fault_max_a"]):
        least = job["fault_min_a"]
        facts.append(
            say("Fault {least:,.0f} to {most:,.0f} A", least=least, most=job["fault_max_a"])
        )
    return facts


def _work_order(result: Result) -> Table:
    currency = result.case.costs.currency
    geographic = result.case.network.provenance.geographic
    jobs = list(rows(work_sheet(result)))
    for job in jobs[:MOST_ROWS]:
        job["verb"] = wording.WORDS[job["action"]]
        job["job"] = wording.job(job)
        job["feeder"] = wording.both_feeders(job)
        job["place"] = joined(
            " · ", filter(None, [*site_facts(job), _coordinates(job, geographic)])
        )
        job["setting"] = wording.setting(job)
        job["remarks"] = wording.remarks(job)
    has_settings = any(job["setting"] for job in jobs[:MOST_ROWS])
    fields = [
        Field(say("Step"), "step", number) if result.steps else None,
        Field(say("Year"), "year", str) if result.years else None,
        Field(say("Branch"), "branch", kind="branch"),
        Field(say("Feeder"), "feeder"),
        # Where nothing is moved or taken out, the next column says all.
        None
        if result.case.costs.existing == "stay"
        else Field(say("Action"), "verb", kind="action"),
        Field(say("Device"), "job", kind="job", below=("place", "remarks")),
        Field(say("Link or pickup"), "setting") if has_settings else None,
        Field(say("Customers beyond it"), "customers", number),
        Field(say("One-off cost, {currency}", currency=currency), "cost", number, summed=True),
    ]
    if result.steps:
        after = say("After the step")
        fields += [
            Field(say("Spent, {currency}", currency=currency), "spent", number, after),
            Field("DEC", "dec_h", THOUSANDTHS, after),
            Field("FEC", "fec", THOUSANDTHS, after),
            Field(
                "END, MWh", "end_mwh", partial(number, decimals=wording.end_decimals(result)), after
            ),
        ]
    total = {"branch": say("Total"), "cost": sum(job["cost"] for job in jobs)}
    table = make_table(fields, jobs, "changes.csv", total)
    return table._replace(for_scripts=("branch", "type", "device", "action"))


def _years(result: Result) -> Table:
    money = say("Money, {currency}", currency=result.case.costs.currency)
    end = say("At the end of the year")
    fields = [
        Field(say("Year"), "year"),
        Field(say("Jobs"), "jobs", number),
        Field(say("Budget"), "budget", number, money),
        Field(say("Spent in the year"), "spent", number, money),
        Field(say("Carried over"), "carried_over", number, money),
        Field("DEC", "dec_h", THOUSANDTHS, end),
        Field("FEC", "fec", THOUSANDTHS, end),
    ]
    if not result.years:
        return make_table(fields, [], "")
    today = {"year": say("Today"), "dec_h": result.before.dec_h, "fec": result.before.fec}
    return make_table(fields, [today, *rows(year_sheet(result))], "years.csv")


def _other_plan(result: Result) -> Table:
    """Return the headings of the table that `plans.js` fills with another plan's jobs."""
    currency = result.case.costs.currency
    has_steps = result.case.costs.existing == "stay" and front_work_sheets(result).in_full
    fields = [
        Field(say("Step"), "step", number) if has_steps else None,
        Field(say("Branch"), "branch"),
        Field(say("Feeder"), "feeder"),
        Field(say("Action"), "verb"),
        Field(say("Device"), "job"),
        Field(say("One-off cost, {currency}", currency=currency), "cost", number, summed=True),
        Field(say("Also in the chosen plan"), "shared"),
    ]
    return make_table(fields, [], "", {"branch": say("Total"), "cost": 0})


def _coordinates(job: Row, geographic: bool) -> str:
    """Return coordinates as maps and GPS units take them, with a point in every language."""
    if np.isnan([job["x"], job["y"]]).any():
        return ""
    if geographic:
        return f"{round(job['y'], 5):.12g}, {round(job['x'], 5):.12g}"
    return f"x={round(job['x'], 2):.12g}, y={round(job['y'], 2):.12g}"
