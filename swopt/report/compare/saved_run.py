"""Read what a finished run left in its folder, whichever release of swopt wrote it."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from swopt.errors import InputError, system_cause
from swopt.formats.native.layouts import ACTIONS, PLAN
from swopt.formats.tables.layout import Column, Layout
from swopt.formats.tables.numbers import Numbers
from swopt.formats.tables.spreadsheet import accept, read_table
from swopt.formats.tables.words import check_filled, read_keywords, read_texts
from swopt.language import joined, say
from swopt.network.spelling import Spellings
from swopt.report.folder import SUMMARY
from swopt.report.tables.summary import FORMAT

CONFIG = "config.yaml"
_CHANGES = "changes.csv"
_PLAN = "plan.csv"
_TEXTS = ("branch", "type", "feeder", "other_feeder", "from_branch", "control", "device", "link")
_LAYOUT = Layout(
    "changes",
    "work order",
    ("action", "branch", "type"),
    {name: Column() for name in ("action", *_TEXTS, "step", "cost")},
)


class Job(NamedTuple):
    """A row of a work order. Texts are blank, and numbers NaN, where it gives none."""

    action: str
    branch: str
    type: str
    from_branch: str
    device: str
    feeder: str
    other_feeder: str
    link: str
    step: float
    cost: float


@dataclass(frozen=True)
class SavedRun:
    """A run's `summary.json`, its `config.yaml`, which is empty if it has none, and its jobs.

    `strays` are the jobs' branches that its `plan.csv` lacks, each with a hint at the cause.
    """

    folder: Path
    summary: Mapping[str, Any]
    config: Mapping[str, Any]
    jobs: tuple[Job, ...]
    strays: tuple[str, ...] = ()


def read_run(folder: Path) -> SavedRun:
    """Read a run's folder, or raise `InputError` with what it lacks."""
    if not folder.is_dir():
        raise InputError(
            say("{folder} is not a folder; give the output_dir of a run.", folder=folder)
        )
    if not (folder / SUMMARY).is_file():
        raise InputError(_why_no_summary(folder))
    summary = _read_summary(folder / SUMMARY)
    if not (folder / _CHANGES).is_file():
        raise InputError(say("{path} is missing.", path=folder / _CHANGES))
    config = _read_mapping(folder / CONFIG) if (folder / CONFIG).is_file() else {}
    jobs = _read_jobs(folder / _CHANGES)
    return SavedRun(folder, summary, config, jobs, _strays(jobs, folder / _PLAN))


def _strays(jobs: Sequence[Job], plan: Path) -> tuple[str, ...]:
    """Find the ids that a spreadsheet or a person has changed, such as 892.0 for 892."""
    if not plan.is_file():
        return ()
    planned = set(read_texts(read_table(plan, PLAN), "branch"))
    spellings = Spellings(planned)
    return tuple(
        joined("", (job.branch, spellings.hint(job.branch)))
        for job in jobs
        if job.action != "remove" and job.branch not in planned
    )


def _why_no_summary(folder: Path) -> str:
    inner = sorted(folder.glob(f"*/{SUMMARY}"))
    if inner:
        return say(
            "{folder} is not a run, but holds some; give one of them, such as {inner}.",
            folder=folder,
            inner=inner[0].parent,
        )
    return say("{folder} has no summary.json, so no run has finished there.", folder=folder)


def _read_summary(path: Path) -> Mapping[str, Any]:
    summary = _read_mapping(path)
    if summary.get("task") == "simulate":
        raise InputError(
            say(
                "{folder} holds a simulation, which has no plan of its own; give the run that "
                "made the plan.",
                folder=path.parent,
            )
        )
    if isinstance(summary.get("format"), int) and summary["format"] > FORMAT:
        raise InputError(say("{path} is from a later swopt; upgrade to read it.", path=path))
    if not all(isinstance(summary.get(side), dict) for side in ("before", "after")):
        raise InputError(say("{path} is not the summary of a plan.", path=path))
    return summary


def _read_mapping(path: Path) -> dict[str, Any]:
    """Read a JSON or YAML file of keys and values."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        content = json.loads(text) if path.suffix == ".json" else yaml.safe_load(text)
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise InputError(
            say("{path} cannot be read: {cause}.", path=path, cause=system_cause(error))
        ) from error
    if not isinstance(content, dict):
        raise InputError(say("{path} does not hold keys and their values.", path=path))
    return content


def _read_jobs(path: Path) -> tuple[Job, ...]:
    table = read_table(path, _LAYOUT)
    check_filled(table, "branch")
    check_filled(table, "action")
    wanted = say("install, upgrade, move or remove")
    columns: dict[str, Any] = {name: read_texts(table, name) for name in _TEXTS}
    columns["action"] = read_keywords(table, "action", ACTIONS, wanted)
    numbers = Numbers(table, ("step", "cost"))
    for name in ("step", "cost"):
        blank = [math.nan] * len(table.places)
        columns[name] = numbers.read(name).tolist() if name in table.columns else blank
    accept(str(path), table)

    if "device" not in table.columns:
        # The first release planned only switches.
        controls = columns["control"]
        columns["device"] = ["remote_switch" if c == "remote" else "switch" for c in controls]
    return tuple(map(Job, *(columns[name] for name in Job._fields)))
