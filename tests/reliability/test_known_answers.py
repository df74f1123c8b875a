"""The evaluator against figures worked out elsewhere."""

import csv

import numpy as np
import pytest
from pytest import approx

from swopt.formats import read_network
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Model
from tests.data import CASES, shared


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(
    ("folder", "expected"),
    [
        pytest.param(path.parent, row, id=f"{path.parent.name}-{row['plan']}")
        for path in sorted(CASES.glob("*/expected.csv"))
        for row in rows(path)
    ],
)
def test_expected_rows(folder, expected):
    case = Case(read_network(folder))
    plan = case.in_place
    if expected["plan"] != "in_place":
        listed = rows(folder / "plans" / f"{expected['plan']}.csv")
        plan = case.plan_from({row["branch"]: row["type"] for row in listed})
    score = case.score(plan)
    assert score.cost == approx(float(expected["cost"]), abs=1e-4)
    for index in ("end_mwh", "dec_h", "fec"):
        assert getattr(score, index) == approx(float(expected[index]), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "fec", "dec_h", "end_mwh"),
    [("bus2_case_e", 0.248, 0.77, 8.844), ("bus4_case_a", 0.300, 3.47, 54.293)],
)
def test_published_rbts_indices(name, fec, dec_h, end_mwh):
    # Allan, Billinton, Sjarief, Goel and So (1991), to the digits that they print.
    score = Case(read_network(shared(f"rbts/{name}")), Model(load_factor=1, transfer_h=0)).before
    assert (round(score.fec, 3), round(score.dec_h, 2)) == (fec, dec_h)
    assert round(score.end_mwh, 3) == end_mwh


@pytest.mark.parametrize(
    ("name", "end_kwh", "within_kwh"),
    [
        ("R3", 11_135.23, 0.005),
        ("R4", 4_242.33, 0.005),
        ("R5", 14_110.97, 0.005),
        ("R7", 1_518_308.94, 0.005),
        ("pr76zb2", 7_202.21, 0.005),
        ("pr112zb2", 15_958.25, 0.005),
        ("bauru", 166_295_156.6, 0.05),
    ],
)
def test_benchmark_end_with_no_switches(name, end_kwh, within_kwh):
    case = Case(read_network(shared(f"switch/{name}.switch")))
    score = case.score(case.empty)
    assert 1000 * score.end_mwh == approx(end_kwh, abs=within_kwh)
    assert np.isnan(score.fec)


def test_chain_100_000_deep():
    n = 100_000
    draft = Draft(Provenance("chain"), [NodeRow("0", source=True)])
    draft.nodes += [NodeRow(str(i + 1), peak_kw=1, customers=1) for i in range(n)]
    draft.branches = [BranchRow(f"b{i}", str(i), str(i + 1), failure_rate=1 / n) for i in range(n)]
    draft.branches[n // 2].device = Device.SWITCH
    draft.branches.append(BranchRow("tie", str(n), "0", device=Device.SWITCH, open=True))
    case = Case(build_network(draft))
    # Each half has half a fault a year. It waits 1.3 h for its own; for the other half's, the near
    # half waits 0.2 h and the far half 0.3 h.
    dic_h, fic = case.node_indices(case.in_place)
    assert dic_h[[1, n // 2, n // 2 + 1, n]] == approx([0.75, 0.75, 0.8, 0.8])
    assert fic[[1, n]] == approx([1, 1])
    assert case.before.dec_h == approx(0.775)
    assert case.before.end_mwh == approx(0.6 * n * 0.775 / 1000)
    assert case.score(case.empty).dec_h == approx(1.3)
