"""Depth-first numbering, and the strict check of a draft."""

from math import inf, isnan

import pytest

from swopt.errors import InputError
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Provenance


def branch(name, a, b, **fields):
    return BranchRow(name, a, b, **{"length_km": 1.0, **fields}, place=f"row {name}")


def draft(nodes=(), branches=(), feeders=()):
    """S-A, A-B-D and A-C; S-E; a tie D-E. Rows are out of order, and some point upstream."""
    return Draft(
        Provenance("test"),
        [NodeRow("S", source=True, kv=13.8), NodeRow("B", kv=4.16), *map(NodeRow, "ACDE"), *nodes],
        [
            branch("tie", "D", "E", open=True),
            branch("d", "D", "B"),
            branch("a", "A", "S", device=Device.FUSE),
            branch("e", "S", "E"),
            branch("b", "A", "B"),
            branch("c", "C", "A"),
            *branches,
        ],
        list(feeders),
    )


def refusal(faulty):
    with pytest.raises(InputError) as error:
        build_network(faulty)
    return str(error.value)


def test_branches_are_numbered_depth_first_with_ties_last():
    network = build_network(draft(feeders=[FeederRow("e", "East", dec_hist=3)]))
    assert network.branch_ids == ("a", "b", "d", "c", "e", "tie")
    assert network.parent.tolist() == [-1, 0, 1, 0, -1]
    assert network.area_end.tolist() == [4, 3, 3, 4, 5]
    assert "".join(network.node_ids[n] for n in network.from_node) == "SABASD"
    assert "".join(network.node_ids[n] for n in network.to_node) == "ABDCEE"
    assert [(f.name, f.start, f.stop) for f in network.feeders] == [("a", 0, 4), ("East", 4, 5)]
    assert isnan(network.feeders[0].dec_hist) and network.feeders[1].dec_hist == 3


def test_each_feeder_starts_with_a_breaker_and_voltage_is_inherited():
    network = build_network(draft())
    assert network.device.tolist() == [Device.BREAKER, 0, 0, 0, Device.BREAKER, 0]
    kv = dict(zip(network.node_ids, network.kv, strict=True))
    assert kv == {"S": 13.8, "A": 13.8, "B": 4.16, "C": 13.8, "D": 4.16, "E": 13.8}


@pytest.mark.parametrize(
    ("nodes", "branches", "expected"),
    [
        ([], [branch("z", "C", "D")], "row z, branch z: closes the loop C-A-B-D-C"),
        ([], [branch("z", "B", "A")], "row z, branch z: closes the loop B-A-B"),
        ([], [branch("z", "C", "E")], "closes the loop C-A-S-E-C"),
        ([NodeRow("T", source=True)], [branch("z", "E", "T")], "joins the sources T and S"),
        ([NodeRow("T", source=True)], [branch("z", "S", "T")], "joins the sources T and S"),
        ([NodeRow("F", place="row 9")], [], "row 9, node F: is unfed"),
        ([NodeRow("F")], [branch("z", "E", "F", open=True)], "node F: is unfed"),
        ([NodeRow("F"), NodeRow("G")], [branch("z", "F", "G")], "nor to G"),
        ([], [branch("z", "E", "Q")], "row z, branch z: to names the unknown node Q"),
        ([], [branch("z", "", "E", open=True)], "from is blank"),
        ([], [branch("z", "E", "E", open=True)], "from node E to itself"),
        ([NodeRow("A", place="row 9")], [], "row 9, node A: duplicate id"),
        ([], [branch("b", "C", "E", open=True)], "branch b: duplicate id"),
        ([NodeRow("F")], [BranchRow("z", "E", "F")], "needs length_km or failure_rate"),
        ([NodeRow("F", peak_kw=-1)], [branch("z", "E", "F")], "peak_kw is -1, which is negative"),
        ([NodeRow("F", kv=0)], [branch("z", "E", "F")], "kv is 0"),
        ([NodeRow("F", kv=13800)], [branch("z", "E", "F")], "not volts"),
        ([NodeRow("F")], [branch("z", "E", "F", rating_a=0)], "rating_a is 0"),
        ([NodeRow("F")], [branch("z", "E", "F", repair_h=inf)], "repair_h is inf"),
        ([NodeRow("F")], [branch("z", "E", "F", length_km=1e300)], "length_km is 1e+300"),
    ],
)
def test_one_mistake_is_one_problem_that_names_its_row(nodes, branches, expected):
    message = refusal(draft(nodes, branches))
    assert expected in message
    assert "has 1 problem:" in message


@pytest.mark.parametrize(
    ("feeders", "expected"),
    [
        ([FeederRow("b")], "feeder b: no closed branch at a source"),
        ([FeederRow("a"), FeederRow("a")], "duplicate id"),
        ([FeederRow("a", "X"), FeederRow("e", "X")], "duplicate name X"),
        ([FeederRow("a", "e")], "duplicate name e"),
        ([FeederRow("a", load_factor=60)], "load_factor is 60"),
    ],
)
def test_feeder_rows_are_checked(feeders, expected):
    assert expected in refusal(draft(feeders=feeders))


def test_all_problems_are_listed_at_once():
    faulty = draft([NodeRow("F", customers=-2)], [branch("y", "C", "D"), branch("z", "E", "Q")])
    assert "has 4 problems" in refusal(faulty)


def test_a_network_needs_a_source_and_a_closed_branch():
    assert "no closed branch" in refusal(Draft(Provenance("x"), [NodeRow("S", source=True)]))
    unfed = Draft(Provenance("x"), [NodeRow("A"), NodeRow("B")], [branch("b", "A", "B")])
    assert "no node is a source" in refusal(unfed)


def test_many_long_loops_give_a_short_message():
    nodes = [NodeRow(str(n), source=n == 0) for n in range(2001)]
    chain = [branch(f"b{n}", str(n), str(n + 1)) for n in range(2000)]
    chords = [branch(f"c{n}", "0", str(n)) for n in range(1001, 2001)]
    message = refusal(Draft(Provenance("x"), nodes, chain + chords))
    assert "has 1000 problems" in message
    assert len(message) < 10_000
