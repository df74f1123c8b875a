"""Remarks on a work order, read off the drawing of `two_feeders` in tests/report/results.py."""

import math

import pytest

from swopt.report.tables.changes import changes_sheet
from swopt.report.tables.sheets import rows
from swopt.report.wording import remarks as in_words
from tests.investment.cases import bought, staying
from tests.report.results import switch

REMARKS = ("same_node_as", "close_to", "on_way_to_tie")
LIGHT = {node: {"peak_kw": 100} for node in ("A1", "A2", "A3", "B1", "B2")}


def jobs(types, branches=None):
    case = staying(branches, nodes=LIGHT)
    return {row["branch"]: row for row in rows(changes_sheet(case, bought(case, types)))}


def remarks(types, branches=None):
    found = jobs(types, branches)
    return {(job, name, row[name]) for job, row in found.items() for name in REMARKS if row[name]}


def test_jobs_on_two_arms_of_a_fork_name_each_other():
    found = remarks({"a2": "R630", "a5": "C100", "b2": "C100"})
    assert found == {("a2", "same_node_as", "a5"), ("a5", "same_node_as", "a2")}


@pytest.mark.parametrize(
    ("kind", "km", "partner"),
    [("F65", 0.09, "a4"), ("F65", 0.11, ""), ("F65", math.nan, ""), ("R630", 0.09, "")],
)
def test_only_like_protection_within_100_m_is_close(kind, km, partner):
    assert (
        jobs({"a2": kind}, {"a2": {"length_km": km, "failure_rate": 1}})["a2"]["close_to"]
        == partner
    )


def test_a_recloser_is_close_to_the_breaker_through_several_spans():
    spans = {"a1": {"length_km": 0.04}, "a2": {"length_km": 0.04}}
    assert remarks({"a3": "R630"}, spans) == {("a3", "close_to", "a1")}
    assert not remarks({"a3": "R630"}, spans | {"a2": {"length_km": 0.07}})


def test_a_fuse_carries_only_the_transfers_of_a_tie_with_a_switch():
    assert not remarks({"b2": "F65"})
    assert not remarks({"b2": "R630"}, {"across": switch(400)})
    assert remarks({"b2": "F65"}, {"across": switch(400)}) == {("b2", "on_way_to_tie", "across")}
    assert remarks({"b2": "F65", "across": "C100"}) == {("b2", "on_way_to_tie", "across")}


def test_a_job_counts_the_customers_beyond_it():
    found = jobs({"a2": "C100", "b2": "C100", "across": "C100"})
    assert (found["a2"]["customers"], found["b2"]["customers"]) == (550, 200)
    assert math.isnan(found["across"]["customers"])


def test_a_fuse_for_a_long_line_is_queried():
    long = {"a3": {"length_km": 21.25}}
    assert "It guards 25 km of line" in in_words(jobs({"a2": "F65"}, long)["a2"])
    assert "It guards" not in in_words(jobs({"a2": "R630"}, long)["a2"])
    assert "It guards" not in in_words(jobs({"a2": "F65"})["a2"])
