"""Write a comparison's tables."""

from pathlib import Path

from swopt.formats.tables.writing import write_csv
from swopt.report.compare.comparison import Comparison

FIGURES = "compare.csv"
JOBS = "compare_jobs.csv"
PAGE = "report.html"
FILES = (FIGURES, JOBS, PAGE)

_JOB_COLUMNS = ("action", "branch", "type", "device", "feeder", "from_branch", "cost")


def write_tables(comparison: Comparison, folder: Path) -> None:
    """Write the figures and the keys that differ, and the jobs, with a column for each run."""
    rows: list[list[object]] = [["run", "folder", *(str(run.folder) for run in comparison.runs)]]
    rows += [["figure", figure.key, *figure.values] for figure in comparison.figures]
    rows += [["key", key, *values] for key, values in comparison.keys.items()]
    write_csv(folder / FIGURES, ["kind", "name", *comparison.labels], rows)

    jobs = [
        [*(getattr(shared.job, name) for name in _JOB_COLUMNS), *map(bool, shared.by_run)]
        for shared in comparison.jobs
    ]
    write_csv(folder / JOBS, [*_JOB_COLUMNS, *comparison.labels], jobs)
