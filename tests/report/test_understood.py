"""The checks with which every import begins."""

import io

import pytest
from rich.console import Console

from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.report.understood.checks import understand
from swopt.report.understood.console import print_network


def case(count=1, line=None, node=None, feeder=None, **provenance):
    """Feeders of two 1 km branches, with the load at the far end, and a tie to the source."""
    draft = Draft(Provenance("test", **provenance), [NodeRow("S", source=True, kv=10)])
    for n in range(count):
        far = NodeRow(f"B{n}", **{"peak_kw": 500, "customers": 10 + n} | (node or {}))
        draft.nodes += [NodeRow(f"A{n}"), far]
        draft.branches += [
            BranchRow(f"a{n}", "S", f"A{n}", 1),
            BranchRow(f"b{n}", f"A{n}", f"B{n}", **{"length_km": 1} | (line or {})),
            BranchRow(f"t{n}", f"B{n}", "S", 5, open=True),
        ]
    draft.feeders.append(FeederRow("a0", **feeder or {}))
    return Case(build_network(draft))


def printed(of):
    console = Console(file=io.StringIO(), width=80)
    print_network(of, console)
    return console.file.getvalue().splitlines()


def test_a_sound_network_has_figures_and_no_warning():
    understood = understand(case(line={"device": Device.FUSE, "length_km": 30}))
    assert understood.warnings == ()
    assert understood.feeders == {
        "feeder": ["a0"], "customers": [10], "km": [31], "peak_kw": [500],
        "reclosers": [0], "fuses": [1], "switches": [0], "ties": [1],
    }  # fmt: skip


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"line": {"length_km": 30}}, "No protection but the breaker on feeder a0 (31 km)"),
        # 500 kW / (√3 × 10 kV × 0.92) is 31 A, and three times that on one phase.
        ({"line": {"capacity_a": 30}}, "on branch b0: 31 A on 30 A"),
        ({"line": {"capacity_a": 90, "phases": 1}}, "on branch b0: 94 A on 90 A"),
        # 100 km × 0.8 faults × 1.3 h.
        (
            {"line": {"length_km": 99, "device": Device.FUSE}},
            "a0 (104 h): it comes from the default",
        ),
        ({"feeder": {"dec_hist": 600}}, "DEC is very high on feeder a0 (600 h)"),
        ({"line": {"length_km": 800, "failure_rate": 1, "device": Device.FUSE}}, "b0 is 800 km"),
        ({"node": {"customers": 1.2}}, "Node B0 has 1.2 customers"),
        ({"line": {"length_km": 30, "device": Device.BREAKER}}, "No protection but the breaker"),
        ({"node": {"peak_kw": 0}}, "No node has any load"),
        ({"node": {"customers": 0}}, "No node has any customers"),
        ({"node": {"peak_kw": 500_000}}, "feeder a0 (500,000 kW); check that peak_kw is in kW"),
    ],
)
def test_what_looks_wrong_is_said(changes, expected):
    (warning,) = understand(case(**changes)).warnings
    assert expected in warning


def test_warnings_come_first_and_routine_notes_are_left_to_the_files():
    odd = "[red]Odd\x1b[2J."
    lines = printed(case(notes=("Routine.", odd), warnings=(odd,)))
    assert lines[1] == "Check: [red]Odd [2J."
    assert lines[3].split() == ["a0", "10", "2.0", "500", "0", "0", "0", "1"]
    assert lines[4:] == ["import_records.csv has 1 routine note."]


def test_many_feeders_take_few_lines():
    lines = printed(case(1200, line={"length_km": 30}))
    assert len(lines) < 25
    assert "on 1,200 feeders" in lines[1]
    assert lines[-2].startswith("a1199")
