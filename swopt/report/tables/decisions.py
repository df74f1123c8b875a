"""The plan by years, and what the planner's decisions cost."""

from collections import Counter
from typing import Any

from swopt.report.tables.changes import work_sheet
from swopt.report.tables.sheets import Sheet, difference, per_result
from swopt.study.result import Result

_FIGURES = ("dec_h", "fec", "end_mwh", "cost")


@per_result
def year_sheet(result: Result) -> Sheet:
    """Return `years.csv`: each year's money and jobs, and the indices at its end."""
    years = result.years
    jobs: Counter[int] = Counter(work_sheet(result)["year"])
    return {
        "year": [year.number for year in years],
        "budget": [year.budget for year in years],
        "spent": [year.spent for year in years],
        "carried_over": [year.carried_over for year in years],
        "jobs": [jobs[year.number] for year in years],
        "dec_h": [year.score.dec_h for year in years],
        "fec": [year.score.fec for year in years],
        "end_mwh": [year.score.end_mwh for year in years],
    }


def decision_figures(result: Result) -> dict[str, Any] | None:
    """Count the decisions, and set the plan against the best one found without them, if known."""
    if not result.decisions:
        return None
    counts = Counter(decision.decision for decision in result.decisions)
    without = None
    added = None
    if result.decided and result.undecided:
        without = {name: getattr(result.undecided, name) for name in _FIGURES}
        added = {
            name: difference(getattr(result.decided, name), without[name]) for name in _FIGURES
        }
    return {
        "required": counts["require"],
        "bans": counts["forbid"],
        "without": without,
        "added": added,
    }
