"""Small results for the report's tests, on `two_feeders` with some rows changed.

    SE -a1- A1 -a2- A2 -a3- A3 ~across~ B2 -b2- B1 -b1- SE
            |a5     |a4 (fuse)  ~loop~ A5
            A5      A4

Each branch fails once a year, but a2 twice. Loads in kW: A1 1000, A2 1500, A3 1000, A4 200,
A5 300, B1 1000, B2 1500.
"""

import csv
from dataclasses import replace

import numpy as np

from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Costs
from swopt.study.evaluation import evaluate_plan
from swopt.study.limits import make_limits
from swopt.study.result import Baseline, Convergence, Curve, Point
from tests.data import CASES

KW_PER_A = 3**0.5 * 13.8 * 0.92
ANNUITY = 0.1 / (1 - 1.1**-15)
TRANSFER = {"a2": "C200", "across": "C200"}
AWKWARD = {
    "a2": "<b>x</b>",
    "across": "=1+1",
    "a3": '</script><i id="injected">, "é"',
    "A3": "<!--@A3",
    "a1": "[bold]$x^{$[/]<br>",
}


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def switch(rating_a, remote=False):
    return {"device": Device.REMOTE_SWITCH if remote else Device.SWITCH, "rating_a": rating_a}


def draft(branches=None, nodes=None, ids=None, **provenance):
    """Return the network's rows, with the fields given by id changed, and then the ids."""

    def named(name):
        return (ids or {}).get(name, name)

    made = Draft(Provenance(**{"name": "two"} | provenance))
    for row in read_rows(CASES / "two_feeders" / "nodes.csv"):
        figures = {k: float(row[k]) for k in ("kv", "peak_kw", "customers", "x", "y") if row[k]}
        figures |= (nodes or {}).get(row["node"], {})
        made.nodes.append(NodeRow(named(row["node"]), bool(row["source"]), **figures))
    for row in read_rows(CASES / "two_feeders" / "branches.csv"):
        fields = {
            "length_km": float(row["length_km"]),
            "device": Device[row["device"].upper() or "NONE"],
            "open": bool(row["open"]),
        } | (branches or {}).get(row["branch"], {})
        made.branches.append(
            BranchRow(*(named(row[k]) for k in ("branch", "from", "to")), **fields)
        )
    return made


def make_case(branches=None, existing="replace", **changes):
    return Case(build_network(draft(branches, **changes)), costs=Costs(existing=existing))


def evaluated(case, types=None, **limits):
    """Return the result of a plan, or of the switches in place."""
    planned = range(len(case.network.feeders))
    plan = case.in_place if types is None else case.plan_from(types)
    return evaluate_plan(case, plan, make_limits(case, planned, **limits), planned)


def with_everything(case, plans):
    """Return a result that has every optional part. Its plan is the second of `plans`."""
    points = tuple(Point(plan, case.score(plan)) for plan in map(case.plan_from, plans))
    curve = Curve(np.array([1, 20, 400]), np.array([np.inf, 5000.0, 4000.0]))
    own_front = np.array([[100.0, 5.0], [200.0, 3.0]])
    return replace(
        evaluated(case, plans[1]),
        algorithm="memetic",
        problem="cost_vs_dec",
        feeder_seconds=np.array([1.5, 0.25]),
        baseline=Baseline("constructive", points[0].score, np.array([0.1, 0.1])),
        convergence=Convergence("cost", curve, {0: curve, 1: curve}),
        front=points,
        feeder_fronts={0: own_front, 1: own_front},
        alternatives=points[2:],
    )


def awkward_result():
    """Return a full result with a move, whose ids and notes look like markup and formulas."""
    case = make_case(
        {"a5": switch(100)},
        "keep",
        ids=AWKWARD,
        name="<u>net</u>",
        caveat="Made up <s>here</s>.",
        notes=("[red]Read <em>so</em>.",),
        geographic=True,
    )
    a2, a3, tie = (AWKWARD[name] for name in ("a2", "a3", "across"))
    plans = [{"a5": "C100"}, {a2: "C200", a3: "C100", tie: "C200"}, {a2: "A400", tie: "A400"}]
    return with_everything(case, plans)


def many_feeders(count, costs=None, **node_fields):
    """Return a case of feeders of two branches each, with no coordinates."""
    made = Draft(Provenance("many"), [NodeRow("S", source=True)])
    for n in range(count):
        made.nodes += [NodeRow(f"{name}{n}", **node_fields) for name in "AB"]
        made.branches += [
            BranchRow(f"a{n}", "S", f"A{n}", 1),
            BranchRow(f"b{n}", f"A{n}", f"B{n}", 1),
        ]
        made.feeders.append(FeederRow(f"a{n}", f"F{n}"))
    return Case(build_network(made), costs=costs)
