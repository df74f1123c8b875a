"""How a table of decisions is read, and which ones are refused. The network is `two_feeders`."""

import numpy as np
import pytest

import swopt
from problems.distances import within_reach
from problems.invest import Invest
from swopt.errors import InputError
from swopt.formats.native.decisions import read_decisions
from swopt.network.device import Device
from tests.investment.cases import staying

HEADER = "branch,decision,type,device,within_km"


@pytest.fixture
def table(tmp_path):
    def write(*rows, header=HEADER):
        path = tmp_path / "decisions.csv"
        path.write_text("\n".join([header, *rows]), encoding="utf-8")
        return path

    return write


def covered(case, branch, km):
    network = case.network
    return {network.branch_ids[b] for b in within_reach(network, network.branch_index[branch], km)}


def test_a_table_in_portuguese_with_metres_reads_as_the_english_one(table):
    header = "Trecho;Decisão;Tipo;Dispositivo;Raio (m)"
    rows = read_decisions(table("a2;Exigir;R630;;", "a5;proibido;;Fusível;1250,5", header=header))
    assert [row[:5] for row in rows] == [
        ("a2", "require", "R630", "", 0),
        ("a5", "forbid", "", "fuse", 1.2505),
    ]


@pytest.mark.parametrize(
    ("branch", "km", "expected"),
    [
        ("a2", 0, {"a2"}),
        # a2 and a5 both start at A1. a1 and b1 start 1.25 km away, where the tie `loop` ends too.
        ("a2", 1.2, {"a2", "a5"}),
        ("a2", 1.25, {"a2", "a5", "a1", "b1", "loop"}),
        ("a3", 1.25, {"a3", "a4", "across", "loop"}),
        ("across", 1.25, {"across", "loop", "a3", "a4", "b2"}),
    ],
)
def test_a_ban_reaches_along_the_lines_from_where_its_device_would_stand(branch, km, expected):
    assert covered(staying(), branch, km) == expected


def test_a_ban_of_one_device_leaves_the_others_and_a_ban_of_all_work_closes_the_site(table):
    case = staying()
    problem = Invest(case, decisions=table("a2,forbid,,fuse,0.1", "b2,forbid,,,"))
    ids = [case.network.branch_ids[site] for site in problem.sites]
    fuse = case.kinds.numbers["F65"]
    assert "b2" not in ids
    assert case.kinds.allowed[case.network.branch_index["a5"], fuse]
    assert not problem.allowed[ids.index("a5"), fuse]
    assert problem.allowed[ids.index("a5"), case.kinds.numbers["C100"]]
    assert problem.allowed[ids.index("a3"), fuse]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["a2,maybe,,,"], "line 2: decision is 'maybe'; give require or forbid"),
        (["a2,,,,"], "line 2: decision is blank"),
        (["a2,forbid,,breaker,"], "line 2: device is 'breaker'"),
        (["a2,forbid,,,-1"], "line 2: within_km is negative"),
        (["A2,forbid,,,"], r"line 2: branch A2 is not in the network \(did you mean a2"),
        (["a2,require,,,"], "line 2: a required job needs a type.*C100"),
        (["a2,require,C200,fuse,"], "line 2: type C200 is not a fuse"),
        (["a2,require,C200,,1"], "line 2: a required job stands on its own branch"),
        (["a2,require,C200,,", "a2,require,C400,,"], "line 3 requires C400.*line 2 requires"),
        (["a2,require,C200,,", "a2,forbid,,,"], "line 2 requires C200.*line 3 forbids"),
        (["a2,forbid,,fuse,1", "a5,require,F65,,"], "line 3 requires F65.*line 2 forbids"),
        (["a1,require,C600,,"], "line 2: branch a1 is fixed or has a protective device"),
        (["a4,require,C100,,"], "line 2: branch a4 has a fuse, which only a recloser"),
        (["across,require,F65,,"], "line 2: branch across is a tie"),
        (["a2,require,C100,,"], "line 2: branch a2 carries 122.8 A"),
        (["a2,require,R630,,", "a3,require,R630,,"], "line 2; .*line 3: .*2 in series"),
        (["a2,require,R630,,", "b2,require,A600,,"], "cost 80,000.00.*75,000.00.*line 2.*line 3"),
    ],
)
def test_a_decision_that_cannot_be_followed_is_refused_with_its_rows(table, rows, message):
    with pytest.raises(InputError, match=message):
        Invest(staying(), budget=75_000, max_reclosers=1, decisions=table(*rows))


def test_a_recloser_below_a_fuse_needs_that_fuse_replaced_first(table):
    case = staying({"a2": {"device": Device.FUSE}})
    with pytest.raises(InputError, match=r"line 2: .*fuse upstream.*in place of the fuse on a2"):
        Invest(case, decisions=table("a3,require,R630,,"))

    both = table("a3,require,R630,,", "a2,require,R630,,")
    result = swopt.optimize(case, problem="invest", budget=90_000, decisions=both, curve=False)
    order = [case.network.branch_ids[site] for step in result.steps for site in step.sites]
    assert order == ["a2", "a3"]


def test_a_job_on_a_feeder_that_is_not_planned_is_refused(table):
    case = staying()
    with pytest.raises(InputError, match="b2 is on a feeder that is not planned"):
        Invest(case, [case.network.feeders[0].name], decisions=table("b2,require,C200,,"))


def test_a_stretch_of_unknown_length_is_refused(table):
    case = staying({"a5": {"length_km": np.nan, "failure_rate": 1.0}})
    with pytest.raises(InputError, match="line 2: within_km needs the lengths"):
        Invest(case, decisions=table("a2,forbid,,,1"))


def test_the_type_of_a_ban_is_not_dropped_in_silence(table):
    (note,) = Invest(staying(), decisions=table("a2,forbid,C200,,")).notes
    assert "its type, C200, is not used" in note


def test_the_exact_solver_refuses_decisions(table):
    with pytest.raises(InputError, match=r"does not take problem\.decisions"):
        swopt.optimize(staying().given, "exact", ties=False, decisions=table("a2,forbid,,,"))


def test_a_given_plan_is_held_to_the_decisions(table):
    case = staying()
    keys = {"problem": "invest", "decisions": table("a2,require,C200,,", "a5,forbid,,fuse,")}
    assert swopt.evaluate(case, {"a2": "C200", "a5": "C100"}, **keys).feasible
    result = swopt.evaluate(case, {"a5": "F65"}, **keys)
    assert result.broken == (
        "The plan lacks required jobs on a2.",
        "The plan has forbidden work on a5.",
    )
    shares = result.after.dec_h / result.before.dec_h + result.after.fec / result.before.fec
    assert result.objectives["index"] == pytest.approx(shares)
