"""What a crew and a protection engineer read, on `two_feeders` with impedances and a small load.

Every branch is a reactance of 1 Ω in both sequences. The source has none, so it is taken to give
5 kA at 13.8 kV.
"""

import json
from functools import partial
from math import nan

import pytest
from pytest import approx

from swopt.network.device import Device
from swopt.network.draft import FeederRow
from swopt.network.network import EssentialCustomer
from swopt.reliability.fault import explain
from swopt.report import wording, write_outputs
from swopt.report.fault import print_fault
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.protection import protection_sheet
from swopt.report.tables.sheets import rows
from tests.investment.cases import invested, staying
from tests.report.results import read_rows
from tests.report.test_console import printed
from tests.report.test_field_files import table
from tests.report.test_investment import said

VOLTS = 13_800 / 3**0.5
SOURCE_OHM = VOLTS / 5000
KW_PER_A = 3**0.5 * 13.8 * 0.92
LOADS = {node: {"peak_kw": 40} for node in ("A1", "A2", "A3", "A4", "A5", "B1", "B2")}
LINE = {"r_ohm": 0, "x_ohm": 1, "r0_ohm": 0, "x0_ohm": 1}
# The pole at each branch's upstream end.
POLES = {"a1": "P0", "a2": "P1", "a5": "P1", "a3": "P2", "a4": "P2", "b1": "P0", "b2": "Q1"}


def network(changes=None, **provenance):
    branches = {name: LINE | {"pole": pole} for name, pole in POLES.items()}
    branches["a4"]["link"] = "6K"
    for name, fields in (changes or {}).items():
        branches[name] |= fields
    return staying(branches, nodes=LOADS, **provenance)


def jobs(result):
    return {job["branch"]: job for job in rows(work_sheet(result))}


def test_a_recloser_has_its_fault_currents_and_its_window_in_every_file(tmp_path):
    write_outputs(invested(network(geographic=True), {"b2": "R630"}), tmp_path, pictures=False)
    expected = {
        "fault_max_a": VOLTS / (SOURCE_OHM + 1),
        "fault_min_a": VOLTS / abs(40 / 3 + 1j * (SOURCE_OHM + 1)),
        "pickup_min_a": 1.5 * 40 / KW_PER_A,
        "pickup_max_a": 3**0.5 / 2 * VOLTS / (SOURCE_OHM + 2) / 1.5,
    }
    (job,) = read_rows(tmp_path / "changes.csv")
    audited = read_rows(tmp_path / "protection.csv")[-1]
    (feature,) = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    for row in (job, audited, feature["properties"]):
        assert {key: float(row[key]) for key in expected} == approx(expected)
        assert (row["pole"], row["phases"]) == ("Q1", "ABC")
    nodes = {row["node"]: row for row in read_rows(tmp_path / "node_results.csv")}
    assert float(nodes["B1"]["fault_max_a"]) == approx(expected["fault_max_a"])

    kml = (tmp_path / "plan.kml").read_text("utf-8")
    assert all(text in kml for text in ("Phase pickup: 3 to 1,280 A", "Pole Q1", "587 to 3,072 A"))
    book = pytest.importorskip("openpyxl").load_workbook(tmp_path / "plan.xlsx")
    (row,) = table(book["Work order"])
    assert (row["Phase pickup"], row["Pole"]) == ("3 to 1,280 A", "Q1")


def recloser_far_from_the_end(types):
    """Return the job for a recloser on a2, which carries 109 A and has 100 Ω in a3 beyond it."""
    branches = {name: dict(LINE) for name in POLES}
    branches["a3"] |= {"x_ohm": 100, "x0_ohm": 100}
    case = staying(branches, nodes=LOADS | {"A2": {"peak_kw": 109 * KW_PER_A - 80}})
    return jobs(invested(case, {"a2": "R630", **types}))["a2"]


def test_an_empty_window_says_how_to_set_the_recloser():
    job = recloser_far_from_the_end({})
    # √3/2 × 7,967 V over 103.6 Ω is 67 A, and 1.5 × 109 A is 163.5 A.
    assert wording.setting(job) == "at least 164 A"
    assert "Set its phase pickup at 164 A" in wording.remarks(job)
    assert "faults in its zone, of 67 A" in wording.remarks(job)


def test_a_window_that_the_plans_own_devices_open_is_given():
    job = recloser_far_from_the_end({"a3": "F65"})
    assert job["pickup_max_a"] == approx(3**0.5 / 2 * VOLTS / (SOURCE_OHM + 102) / 1.5)
    # Its zone now ends at A2, 2 Ω from the source.
    assert wording.setting(job) == "164 to 1,280 A"
    assert "counts on the plan's fuses and reclosers" in wording.remarks(job)


def short_spans(changes):
    """Return a network of 40 m spans, in which a5 has more load beyond it than a2."""
    spans = {
        name: {"pole": pole, "length_km": 0.04} | changes.get(name, {})
        for name, pole in POLES.items()
    }
    return staying(spans, nodes=LOADS | {"A5": {"peak_kw": 500}})


def test_of_two_jobs_at_one_node_the_lighter_goes_on_the_next_pole():
    result = invested(short_spans({"a4": {"device": Device.NONE}}), {"a2": "R630", "a5": "C100"})
    found = jobs(result)
    assert (found["a5"]["pole"], found["a2"]["pole"]) == ("P1", "P2")
    assert "takes that node's pole, P1" in wording.remarks(found["a5"])
    assert "goes on the next one, P2" in wording.remarks(found["a2"])
    (audited,) = rows(protection_sheet(result))
    assert audited["pole"] == "P2"


def test_no_job_is_moved_onto_a_pole_that_has_a_device():
    # Fuse a4 stands on P2, the next pole along a2, so a2 keeps P1 though it is the lighter.
    found = jobs(invested(short_spans({}), {"a2": "C100", "a5": "C100"}))
    assert (found["a2"]["pole"], found["a5"]["placing"]) == ("P1", "next_pole")

    switched = short_spans({"a5": {"device": Device.SWITCH}})
    found = jobs(invested(switched, {"a2": "C100", "a5": "R630"}))
    assert (found["a5"]["pole"], found["a2"]["pole"]) == ("P1", "")
    assert "Set a new pole for this one close to the node" in wording.remarks(found["a2"])


def test_a_device_that_replaces_another_keeps_its_pole():
    found = jobs(invested(network(), {"a3": "C100", "a4": "R630"}))
    assert (found["a4"]["pole"], found["a3"]["pole"]) == ("P2", "")
    assert "first pole toward node A3" in wording.remarks(found["a3"])


def test_a_job_names_the_device_that_its_pole_already_carries():
    found = jobs(invested(network(), {"a3": "C100", "b2": "C100"}))
    assert "already carries device a4" in wording.remarks(found["a3"])
    assert not wording.remarks(found["b2"])


def test_no_link_is_called_sound_without_a_voltage():
    case = staying({"a4": {"link": "6K"}}, nodes={"SE": {"kv": nan}})
    text = " ".join(said(invested(case, {"a5": "F65"})).split())
    assert "The links in place are unchecked where the network has no voltage." in text


def test_rules_on_distance_are_said_to_be_unchecked_without_lengths():
    unmeasured = {name: {"length_km": nan, "failure_rate": 0.1} for name in POLES}
    for case, is_said in ((network(unmeasured), True), (network(), False)):
        text = " ".join(said(invested(case, {"a5": "F65"})).split())
        assert ("has no lengths" in text) == is_said


@pytest.mark.parametrize(
    ("limits", "is_said"),
    [
        ({"dec_limit": 0.01}, True),
        ({"dec_limit": 99}, False),
        ({"dec_limit": 0.01, "dec_max": 99}, False),
    ],
)
def test_a_plan_over_a_limit_that_does_not_bind_says_so(limits, is_said):
    result = invested(staying(feeders=[FeederRow("a1", **limits)]), {})
    assert any("give it as dec_max" in note for note in wording.notes(result)) == is_said


def test_a_link_is_ordered_and_what_is_unknown_is_said_once():
    text = said(invested(staying(nodes=LOADS), {"a5": "F65", "b2": "F65"}))
    assert "F65 fuse 6K" in " ".join(text.split())
    assert text.count("unchecked") == 1
    assert "Each new fuse has a link" not in text
    assert "fault level" not in text


def test_a_fuse_that_breaks_a_rule_says_how():
    result = invested(network({"a5": {"length_km": 0.05}}), {"a5": "F65"})
    assert "it guards 50 m of line" in wording.remarks(jobs(result)["a5"])
    assert "1 new device breaks a rule of protection" in said(result)


def test_a_fault_warns_of_a_fuse_that_the_one_above_would_beat():
    def told(upper_link):
        case = network({"a2": {"device": Device.FUSE, "link": upper_link}, "a4": {"link": "10K"}})
        return printed(partial(print_fault, case=case), explain(case, "a4"))

    warning = "fuse a4 (10K) is not selective with fuse a2 (8K) above it"
    assert warning in told("8K")
    assert "Then 550 customers lose supply." in told("8K")
    assert "not selective" not in told("40K")
    assert "No new fuse may go on branch a4" in told("40K")


def test_hospitals_get_an_edit_until_they_have_a_priority(tmp_path):
    essential = (EssentialCustomer("A1", "hospital", "8610-1/01"),)
    result = invested(staying(essential=essential), {})
    write_outputs(result, tmp_path, pictures=False)
    assert [row["node"] for row in read_rows(tmp_path / "priority_edits.csv")] == ["A1"]
    assert "1 hospital" in said(result)
    weighed = staying(essential=essential, nodes={"A1": {"priority": 11}})
    assert "hospital" not in said(invested(weighed, {}))
