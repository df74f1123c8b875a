"""Which files of an output folder are ours."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

from swopt.network.essential import PRIORITY_EDITS

SUMMARY = "summary.json"
_NAMES = (
    "plan.csv",
    "feeder_results.csv",
    "group_results.csv",
    "node_results.csv",
    "changes.csv",
    "years.csv",
    "priority.csv",
    PRIORITY_EDITS,
    "transfers.csv",
    "protection.csv",
    "record.csv",
    "front.csv",
    "feeder_fronts.csv",
    "alternatives.csv",
    "convergence.csv",
    "import_records.csv",
    "plan.geojson",
    "plan.kml",
    "plan.xlsx",
    "simulation_groups.csv",
    "simulation_nodes.csv",
    "simulation_spread.csv",
    "simulation.xlsx",
    "simulation.png",
    "compensation.png",
    "map.png",
    "convergence.png",
    "front.png",
    "report.html",
    SUMMARY,
)
_PLAN_FOLDERS = ("plans", "work_orders", "alternatives")
_NUMBERED_PLAN = re.compile(rf"({'|'.join(_PLAN_FOLDERS)})/[0-9]+\.csv")


def output_paths(folder: Path) -> list[Path]:
    """Return the paths that a run may write or remove in a folder.

    Of the numbered plans, these are the ones that exist now.
    """
    folder = Path(folder)
    plans = (path for name in _PLAN_FOLDERS for path in sorted((folder / name).glob("*.csv")))
    numbered = [path for path in plans if _is_ours(path.relative_to(folder).as_posix())]
    return [folder / name for name in _NAMES] + numbered


def among(paths: Iterable[Path], others: Iterable[Path]) -> list[Path]:
    """Return the paths that name the same file as one of the others, by whatever link or case."""
    files = {_identity(Path(path)) for path in others} - {None}
    return [path for path in paths if _identity(path) in files] if files else []


def listed_files(folder: Path) -> set[str]:
    """Return the outputs that the folder's summary lists. Any other name in it is ignored."""
    try:
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
        return {name for name in summary["files"] if _is_ours(name)}
    except (OSError, ValueError, TypeError, KeyError):
        return set()


def _is_ours(name: str) -> bool:
    return name in _NAMES or bool(_NUMBERED_PLAN.fullmatch(name))


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
