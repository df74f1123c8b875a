"""The data from which the page's script draws its maps. A branch is its place in the excerpt."""

from collections import defaultdict
from typing import Any

import numpy as np

from swopt.arrays import FloatArray
from swopt.language import local, say
from swopt.report import wording
from swopt.report.page.colourings import colourings
from swopt.report.page.excerpt import Excerpt
from swopt.report.pictures import symbols
from swopt.report.pictures.marks import (
    MOST_NUMBERS,
    MOST_TIE_LINES,
    NUMBER_SPOTS,
    NUMBERS_LABEL,
    Marks,
)
from swopt.report.tables.sheets import node_sheet, rows
from swopt.report.tables.switches import most_helped, plan_sheet

# Positions go into the page as whole numbers up to this, which keeps it small.
_EXTENT = 1_000_000

Details = dict[int, list[str]]


def map_data(marks: Marks, excerpt: Excerpt) -> dict[str, Any]:
    """Return columns by branch, the layers of devices, and the classes of each colouring."""
    result, layout, case = marks.result, marks.layout, marks.result.case
    network, nodes, branches = case.network, node_sheet(result), excerpt.branches
    ends, place = network.to_node[excerpt.closed], excerpt.place
    corner = np.minimum(layout.start, layout.end)[branches].min(axis=0)
    extent = (np.maximum(layout.start, layout.end)[branches].max(axis=0) - corner).max() or 1.0

    def scaled(positions: FloatArray) -> list[list[int]]:
        return np.rint((positions - corner) / extent * _EXTENT).astype(int).T.tolist()

    regulators = np.flatnonzero(np.isfinite(network.regulator_pu))
    devices = [layer.branches for side in marks.layers for layer in side]
    marked = np.intersect1d(np.concatenate([regulators, *devices]), branches)
    feeders = [network.feeders[index] for index in excerpt.feeders]
    names = [marks.names[index] for index in excerpt.feeders] if marks.names else []
    return {
        "extent": _EXTENT,
        "branch": [network.branch_ids[branch] for branch in branches.tolist()],
        "node": [network.node_ids[node] for node in ends.tolist()],
        "start": scaled(layout.start[branches]),
        "end": scaled(layout.end[branches]),
        "device": dict(
            zip(
                excerpt.placed(marked),
                zip(*scaled(layout.device[marked]), strict=True),
                strict=True,
            )
        ),
        "customers": network.customers[ends].round().astype(int).tolist(),
        "kw": network.peak_kw[ends].round(1).tolist(),
        "dic": [nodes[f"dic_h_{side}"][ends].round(2).tolist() for side in ("before", "after")],
        "voltage": np.nan_to_num(case.electrical.voltage_pu[ends]).round(3).tolist()
        if case.electrical.checked
        else [],
        "feeders": [
            {
                "name": feeder.name,
                "start": int(place[feeder.start]),
                "stop": int(place[feeder.stop - 1]) + 1,
                "diagram": bool(layout.in_diagram[feeder.start]),
            }
            for feeder in feeders
        ],
        "names": [scaled(position) for position in names],
        "numbers": [(int(place[b]), step) for b, step in marks.numbers.items() if excerpt.holds(b)],
        "numbersLabel": local(NUMBERS_LABEL),
        "numberSpots": NUMBER_SPOTS,
        "mostNumbers": MOST_NUMBERS,
        "closeUp": None if marks.close_up is None else scaled(marks.close_up),
        "moves": [place[list(move)].tolist() for move in marks.moves if excerpt.holds(*move)],
        "markerRoom": marks.room / extent * _EXTENT,
        "leastMarker": marks.least_px,
        "mostTieLines": MOST_TIE_LINES,
        "feederColours": symbols.FEEDER_COLOURS,
        "outlines": symbols.OUTLINES,
        "shapes": {
            k: {"label": local(s.label), "symbol": s.symbol} for k, s in symbols.SHAPES.items()
        },
        "states": {k: (local(label), colour) for k, (label, colour) in symbols.STATES.items()},
        "layers": [
            [
                layer._asdict()
                | {"branches": excerpt.placed(layer.branches)}
                | {"faint": layer.is_faint, "clutter": layer.is_clutter}
                for layer in side
            ]
            for side in marks.layers
        ],
        "details": [
            {int(place[branch]): [*map(local, lines)] for branch, lines in details.items()}
            for details in (_details_today(marks, excerpt), _details_planned(marks, excerpt))
        ],
        "colourings": colourings(result, ends),
    }


def _details_today(marks: Marks, excerpt: Excerpt) -> Details:
    case, network = marks.result.case, marks.result.case.network
    details: Details = defaultdict(list)
    sites = excerpt.branches[case.in_place[excerpt.branches] > 0]
    for site, name in zip(sites, case.kinds.type_ids(sites, case.in_place[sites]), strict=True):
        details[site].append(say("Counts as type {type}", type=name))
    rated = (network.device > 0) & np.isfinite(network.rating_a) & (excerpt.place >= 0)
    for branch in np.flatnonzero(rated).tolist():
        details[branch].append(say("Rated {rating:,.0f} A", rating=network.rating_a[branch]))
    for job in marks.jobs.values():
        if job["action"] == "move" and excerpt.holds(
            origin := network.branch_index[job["from_branch"]]
        ):
            details[origin].append(say("Goes to {branch}", branch=job["branch"]))
    return details


def _details_planned(marks: Marks, excerpt: Excerpt) -> Details:
    case, details = marks.result.case, {}
    for row in rows(plan_sheet(marks.result)):
        if not excerpt.holds(branch := case.network.branch_index[row["branch"]]):
            continue
        lines: list[str] = [say("Type {type}", type=row["type"])]
        if (job := marks.jobs.get(branch)) and job["action"] != "remove":
            lines = [wording.job(job)]
            if job.get("step"):
                cost = wording.money(job["cost"], case.costs.currency)
                lines.append(say("Step {step}, for {cost}", step=job["step"], cost=cost))
        if np.isfinite(row["current_a"]):
            lines.append(say("Carries {current:,.0f} A", current=row["current_a"]))
        feeder, added_h = most_helped(row)
        lines.append(
            say(
                "Without it: DEC {minutes} min on feeder {feeder}, and {cost} a year more unserved",
                minutes=wording.number(60 * added_h, 1, "+"),
                feeder=feeder,
                cost=wording.money(row["absence_energy_cost"], case.costs.currency),
            )
        )
        if row["role"] == "tie":
            lines.append(say("Transfers up to {kw} kW", kw=wording.number(row["transfer_kw"])))
        details[branch] = lines
    return details
