"""Each plan of a front has a work order of its own."""

import pytest

from swopt.report import write_outputs
from swopt.report.tables import work_orders
from tests.investment.cases import invested, staying
from tests.report.results import TRANSFER, awkward_result, read_rows
from tests.report.test_investment import THREE_JOBS, with_curve


def written(result, folder):
    write_outputs(result, folder, pictures=False)
    return [read_rows(folder / row["work_order"]) for row in read_rows(folder / "front.csv")]


def test_another_budgets_jobs_are_ranked_as_the_plans_own_are(tmp_path):
    result = with_curve(invested(staying(), TRANSFER), {}, TRANSFER, THREE_JOBS)
    nothing, chosen, dearer = written(result, tmp_path)
    assert nothing == []
    assert chosen == read_rows(tmp_path / "changes.csv")
    assert [(job["step"], job["branch"]) for job in dearer] == [
        ("1", "a2"),
        ("1", "across"),
        ("2", "b2"),
    ]
    # donor_switch_fits in expected.csv.
    assert float(dearer[-1]["dec_h"]) == pytest.approx(3.49)


def test_a_large_fronts_brief_work_orders_list_the_same_jobs(tmp_path, monkeypatch):
    full = written(awkward_result(), tmp_path / "full")
    monkeypatch.setattr(work_orders, "_MOST_JOBS_IN_FULL", 0)
    brief = written(awkward_result(), tmp_path / "brief")
    assert {job["action"] for jobs in brief for job in jobs} == {"install", "move", "remove"}
    for short_jobs, jobs in zip(brief, full, strict=True):
        for short, job in zip(short_jobs, jobs, strict=True):
            assert len(short) < len(job)
            assert float(short.pop("cost")) == float(job["cost"])
            assert short.items() <= job.items()
