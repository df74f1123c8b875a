"""The report's map: today's devices and the plan's, with what the tooltips say of them."""

from collections import defaultdict

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.investment.fuse_sites import BARS, NO_BAR, fuse_bars, offers_fuses
from swopt.language import joined, say
from swopt.reliability.grid import FUSE
from swopt.report import wording
from swopt.report.page import colourings
from swopt.report.page.colourings import Colouring
from swopt.report.page.excerpt import Excerpt, choose_excerpt
from swopt.report.page.map_data import NetworkMap, Reading, Side
from swopt.report.page.table import Row
from swopt.report.page.work_tables import site_facts
from swopt.report.pictures.marks import Marks
from swopt.report.pictures.symbols import STATES
from swopt.report.tables.protection import protection_sheet
from swopt.report.tables.sheets import node_sheet, rows
from swopt.report.tables.switches import most_helped, plan_sheet
from swopt.study.result import Result

_CHANGE = ("#08589e", "#74b3d8", colourings.GREY, "#f2a46b", "#b5311c")
_VOLTAGE = ("#7a0c2e", "#d7301f", "#f5a94e", "#b8cf6a", "#4fae9b", "#2b6cb0")
# The classes of voltage start at these steps from the least that a transfer may leave.
_VOLTAGE_STEPS_PU = (-0.03, 0, 0.02, 0.04, 0.07)
_USUAL_LEAST_VOLTAGE_PU = 0.93

Details = dict[int, list[str]]


def plan_map(marks: Marks) -> NetworkMap:
    """Return the two sides of a result's map.

    Of too large a network it holds the feeders that miss a limit, then those of the work order,
    then the other planned ones.
    """
    result = marks.result
    network = result.case.network
    excerpt = choose_excerpt(
        network,
        np.flatnonzero(~result.feeder_feasible),
        network.branch_feeders[list(marks.jobs)].ravel(),
        np.array(result.planned, dtype=int),
    )
    costs = result.case.costs
    captions = [wording.headline(score, costs) for score in (result.before, result.after)]
    details = (_details_today(marks, excerpt), _details_planned(marks, excerpt))
    return NetworkMap(
        network,
        marks.layout,
        excerpt,
        sides=list(map(Side, marks.titles, captions, marks.layers, details)),
        shown=marks.sides,
        states=STATES,
        names=marks.names,
        room=marks.room,
        least_px=marks.least_px,
        colourings=_colourings(result, network.to_node[excerpt.closed]),
        node_readings=_node_readings(result),
        line_remarks=_why_no_fuse(result),
        numbers=marks.numbers,
        moves=marks.moves,
        close_up=marks.close_up,
    )


def _colourings(result: Result, nodes: IntArray) -> dict[str, Colouring]:
    """Return each way to colour the lines that feed these nodes, on both sides of the map."""
    case = result.case
    sheet = node_sheet(result)
    found = {}
    for key, name, title in (
        ("dic_h", "DIC", say("DIC, hours a year")),
        ("fic", "FIC", say("FIC, interruptions a year")),
    ):
        values = np.array([sheet[f"{key}_{side}"][nodes] for side in ("before", "after")])
        if np.isfinite(values).any():
            found[name.lower()] = colourings.by_quantiles(name, title, values)
    if not wording.only_today(result):
        found["change"] = _by_change(sheet["dic_h_change"][nodes])
    if case.electrical.checked:
        least_pu = case.model.min_voltage_pu or _USUAL_LEAST_VOLTAGE_PU
        found["voltage"] = colourings.by_edges(
            say("voltage"),
            say("Voltage at peak load, with nothing switched, pu"),
            np.array([case.electrical.voltage_pu[nodes]] * 2),
            [round(least_pu + step, 3) for step in _VOLTAGE_STEPS_PU],
            _VOLTAGE,
        )
    currents = case.fault_currents
    for key, name, title, by_node in (
        ("fault", say("greatest fault"), say("Greatest fault current, A"), currents.max_a),
        ("least_fault", say("least fault"), say("Least fault current, A"), currents.min_a),
    ):
        if np.isfinite(by_node[nodes]).any():
            found[key] = colourings.by_quantiles(name, title, np.array([by_node[nodes]] * 2))
    return found


def _by_change(change_h: FloatArray) -> Colouring:
    changed = np.abs(change_h[change_h != 0])
    edge = colourings.two_figures(np.median(changed)) if len(changed) else 1.0
    is_large = np.abs(change_h) > edge
    classes = 2 + np.sign(change_h).astype(int) * (1 + is_large)
    labels = [
        say("better by over {edge:,g}", edge=edge),
        say("better"),
        say("same"),
        say("worse"),
        say("worse by over {edge:,g}", edge=edge),
    ]
    title = say("Change in DIC under the plan, hours a year")
    both_sides = np.array([classes] * 2)
    return colourings.by_classes(say("change in DIC"), title, labels, _CHANGE, both_sides)


def _node_readings(result: Result) -> list[Reading]:
    case = result.case
    nodes = case.network.to_node[: case.network.n_closed]
    sheet = node_sheet(result)
    dic_h = [sheet["dic_h_before"][nodes], sheet["dic_h_after"][nodes]]
    text = say("DIC {today} h today, {plan} h under the plan", today="{0}", plan="{1}")
    readings = [Reading(text, dic_h, [2, 2])]
    if case.electrical.checked:
        text = say("Voltage {pu} pu at peak load", pu="{0}")
        readings.append(Reading(text, [case.electrical.voltage_pu[nodes]], [3]))
    currents = case.fault_currents
    if np.isfinite(currents.max_a).any():
        text = say("Fault current at the node: {least} to {most} A", least="{0}", most="{1}")
        readings.append(Reading(text, [currents.min_a[nodes], currents.max_a[nodes]], [0, 0]))
    return readings


def _why_no_fuse(result: Result) -> dict[str, IntArray]:
    """Return each answer to "why no fuse here?", with the branches that it is true of."""
    case = result.case
    if not offers_fuses(case):
        return {}
    _, max_fuses = result.coordination
    bars = fuse_bars(case, max_fuses)
    is_free = bars == NO_BAR
    answers: dict[str, BoolArray] = {
        say("No new fuse may go here: {reason}.", reason=reason): bars == place
        for place, reason in enumerate(BARS.values())
    }
    if result.banned is not None:
        is_banned = np.asarray(result.banned[:, case.kinds.role == FUSE].all(axis=1))
        answers[say("Your decisions forbid a fuse here.")] = is_banned
        is_free &= ~is_banned
    answers[say("No rule bars a new fuse here.")] = is_free
    return {answer: np.flatnonzero(is_true) for answer, is_true in answers.items()}


def _details_today(marks: Marks, excerpt: Excerpt) -> Details:
    case = marks.result.case
    network = case.network
    details: Details = defaultdict(list)
    sites = excerpt.branches[case.in_place[excerpt.branches] > 0]
    for site, name in zip(sites, case.kinds.type_ids(sites, case.in_place[sites]), strict=True):
        details[site].append(say("Counts as type {type}", type=name))
    rated = (network.device > 0) & np.isfinite(network.rating_a) & (excerpt.place >= 0)
    for branch in np.flatnonzero(rated).tolist():
        details[branch].append(say("Rated {rating:,.0f} A", rating=network.rating_a[branch]))
    for device in rows(protection_sheet(marks.result)):
        branch = network.branch_index[device["branch"]]
        if excerpt.holds(branch) and not device["planned"]:
            details[branch] += filter(None, [_setting(device), device["breach"]])
    for job in marks.jobs.values():
        if job["action"] == "move":
            origin = network.branch_index[job["from_branch"]]
            details[origin].append(say("Goes to {branch}", branch=job["branch"]))
    return details


def _details_planned(marks: Marks, excerpt: Excerpt) -> Details:
    case = marks.result.case
    currency = case.costs.currency
    details = {}
    for row in rows(plan_sheet(marks.result)):
        branch = case.network.branch_index[row["branch"]]
        if not excerpt.holds(branch):
            continue
        lines: list[str] = [say("Type {type}", type=row["type"])]
        job = marks.jobs.get(branch)
        if job and job["action"] != "remove":
            lines = [wording.job(job)]
            if job.get("step"):
                cost = wording.money(job["cost"], currency)
                lines.append(say("Step {step}, for {cost}", step=job["step"], cost=cost))
            if job["device"] == "recloser" and _setting(job):
                lines.append(_setting(job))
            lines.append(joined(" · ", site_facts(job)))
            if remarks := wording.remarks(job):
                lines.append(remarks)
        if np.isfinite(row["current_a"]):
            lines.append(say("Carries {current:,.0f} A", current=row["current_a"]))
        lines.append(_without_it(row, currency))
        if row["role"] == "tie":
            lines.append(say("Transfers up to {kw} kW", kw=wording.number(row["transfer_kw"])))
        details[branch] = lines
    return details


def _setting(row: Row) -> str:
    if not wording.setting(row):
        return ""
    if row["link"]:
        return say("Link {link}", link=row["link"])
    return say("Phase pickup: {pickup}", pickup=wording.setting(row))


def _without_it(row: Row, currency: str) -> str:
    """Say what the absence of a device would add. That of a fuse may add no unserved energy."""
    feeder, added_h = most_helped(row)
    minutes = wording.number(60 * added_h, 1, "+")
    if row["absence_energy_cost"] <= 0:
        return say(
            "Without it: DEC {minutes} min on feeder {feeder}", minutes=minutes, feeder=feeder
        )
    return say(
        "Without it: DEC {minutes} min on feeder {feeder}, and {cost} a year more unserved",
        minutes=minutes,
        feeder=feeder,
        cost=wording.money(row["absence_energy_cost"], currency),
    )
