"""The model against the customers' record, and the customers who have a priority."""

import numpy as np
import pytest
from pytest import approx

from swopt.report import wording, write_outputs
from swopt.report.tables import record
from swopt.report.tables.sheets import rows
from swopt.report.tables.summary import summarise
from tests.investment.cases import invested, staying
from tests.report.results import TRANSFER, read_rows, switch

NODES = ("A1", "A2", "A3", "A4", "A5", "B1", "B2")


def recorded(dic_h, fic):
    nodes = {
        node: {"dic_hist": hours, "fic_hist": count}
        for node, hours, count in zip(NODES, dic_h, fic, strict=True)
    }
    return invested(staying({"a2": switch(200), "b2": switch(200)}, nodes=nodes), {})


def test_the_correlation_is_that_of_single_customers_about_their_feeders_means():
    result = recorded([1, 7, 4, 9, 2, 30, 35], [1] * 7)
    # One entry for each customer needs no weights.
    model = []
    real = []
    for feeder in ("a1", "b1"):
        nodes = [row for row in rows(record.record_sheet(result)) if row["feeder"] == feeder]
        for column, values in (("dic_h_model", model), ("dic_h_record", real)):
            each = np.repeat([n[column] for n in nodes], [int(n["customers"]) for n in nodes])
            values.extend(each - each.mean())
    figures = summarise(result)["record"]
    assert figures["dic_correlation"] == approx(np.corrcoef(model, real)[0, 1])
    assert figures["fic_correlation"] is None


@pytest.mark.parametrize(
    ("fic", "too_few"), [([9, 9, 9, 10, 9, 20, 20], True), ([1, 5, 5, 9, 1, 2, 6], False)]
)
def test_outages_of_a_whole_feeder_are_no_evidence(fic, too_few, monkeypatch):
    monkeypatch.setattr(record, "LEAST_NODES", 1)
    summary = summarise(recorded(fic, fic))
    assert ("too few events" in wording.record(summary)) == too_few


def test_only_a_zone_far_above_the_model_is_listed():
    # The model gives A4, behind the fuse a4, an FIC of 6. The rest of its feeder has 5.
    def worse(fic):
        return summarise(recorded([np.nan] * 7, [6, 6, 6, fic, 6, 3, 3]))["record"]["worse_zones"]

    assert worse(11) == []
    assert worse(12.5) == ["a4"]


def test_a_network_with_no_record_and_no_priority_says_nothing_of_them(tmp_path):
    result = invested(staying(), TRANSFER)
    names = {path.name for path in write_outputs(result, tmp_path, pictures=False)}
    assert names.isdisjoint({"record.csv", "priority.csv"})
    assert wording.record(summarise(result)) == wording.priority(summarise(result)) == ""


def test_a_priority_node_has_its_dic_before_and_after(tmp_path):
    result = invested(staying(nodes={"A1": {"priority": 50}, "B1": {"priority": 1}}), TRANSFER)
    write_outputs(result, tmp_path, pictures=False)
    (row,) = read_rows(tmp_path / "priority.csv")
    # Of A1's five faults a year, three now cost it 0.2 h and not 1.3 h.
    assert [float(row[key]) for key in ("dic_h_before", "dic_h_after")] == approx([6.5, 3.2])
    assert "Its DIC goes from 6.50 to 3.20 h" in wording.priority(summarise(result))


def test_a_priority_node_that_nothing_changes_has_one_dic():
    result = invested(staying(nodes={"A1": {"priority": 50}}), {})
    assert "Its DIC is 6.50 h" in wording.priority(summarise(result))
