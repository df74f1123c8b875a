"""Refuse misspelt keys and senseless values. The model, costs and classes check their own."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from swopt.config.keys import unknown_keys
from swopt.config.sources import OPERATORS, options
from swopt.config.targets import check_target
from swopt.settings import Costs, Model, SwitchType, check_count, check_number
from swopt.tracking.address import Tracking

# These keys under `algorithm` are the study's stopping rule, and not the constructor's.
METHOD_KEYS = ("generations", "evaluations", "rounds", "group_size")

_SECTIONS = {
    "network": ["path", "example", "feeders", "length_unit"],
    "model": [field.name for field in fields(Model)],
    "costs": [field.name for field in fields(Costs)],
    "tracking": [field.name for field in fields(Tracking)],
    "operators": list(OPERATORS),
}
_TOP = (
    "task", "plan", "baseline", "effort", "seed", "jobs", "cluster", "time_limit_s", "output_dir",
    "resume", "report", "problem", "algorithm", *_SECTIONS,
)  # fmt: skip
_TASKS = ("optimize", "evaluate", "convert", "feeders")
_TEXTS = (
    "plan", "output_dir", "cluster", "network.path", "network.example", "tracking.uri",
    "tracking.experiment", "tracking.run_name",
)  # fmt: skip


def check_keys(values: Mapping[str, Any]) -> list[str]:
    """Return the keys that are unknown or missing."""
    problems = unknown_keys("", values, (*_TOP, "experiment"))
    if "experiment" in values:
        problems.append("an experiment's file must start with the line: # @package _global_")
    for section, known in _SECTIONS.items():
        if not isinstance(given := values.get(section), Mapping):
            problems.append(f"{section} is {given!r}; it must hold {', '.join(known)}.")
            continue
        problems += unknown_keys(f"{section}.", given, known)
        problems += [
            f"{section}.{key} is missing; give it, or build on a file that has it with `defaults:`."
            for key in known
            if key not in given and key != "length_unit"
        ]
    if problems:
        return problems
    for name, operator in values["operators"].items():
        if operator is not None:
            problems += check_target(f"operators.{name}", operator)
    # The algorithm holds copies of the operators, whose problems would be listed twice.
    problems = problems or check_target(
        "algorithm", values["algorithm"], also=METHOD_KEYS, supplied=("seed", "termination")
    )
    return problems + check_target("problem", values["problem"], supplied=("case", "feeders"))


def check_values(values: Mapping[str, Any], config_dir: Path) -> list[str]:
    """Return what is wrong with the values of a config whose keys are right."""
    problems = check_count("seed", values["seed"], least=0)
    problems += check_number("effort", values["effort"], positive=True)
    if values["jobs"] is not None:
        problems += check_count("jobs", values["jobs"])
    if values["time_limit_s"] is not None:
        problems += check_number("time_limit_s", values["time_limit_s"], positive=True)
    if values["task"] not in _TASKS:
        problems.append(f"task is {values['task']!r}; give {', '.join(_TASKS)}.")
    elif values["plan"] is not None and values["task"] != "evaluate":
        problems.append("plan is read only with task=evaluate.")
    if values["baseline"] not in (None, *(known := options("algorithm", config_dir))):
        problems.append(f"baseline is {values['baseline']!r}; give null or {', '.join(known)}.")
    if values["resume"] is True and values["output_dir"] is None:
        problems.append("resume=true needs the output_dir of the run to resume.")
    for key in ("resume", "report", "tracking.enabled"):
        if not isinstance(value := _at(values, key), bool):
            problems.append(f"{key} is {value!r}; give true or false.")
    for key in _TEXTS:
        if (value := _at(values, key)) is not None and not (isinstance(value, str) and value):
            problems.append(f"{key} is {value!r}; give text (in quotes, in a YAML file) or null.")
    if not isinstance(currency := values["costs"]["currency"], str):
        problems.append(f"costs.currency is {currency!r}; give text.")
    if not isinstance(feeders := values["network"]["feeders"], list | str | int | None):
        problems.append(f"network.feeders is {feeders!r}; give a list of names.")
    return problems + _check_catalogue(values["costs"]["catalogue"])


def _at(values: Any, key: str) -> object:
    for part in key.split("."):
        values = values[part]
    return values


def _check_catalogue(catalogue: object) -> list[str]:
    if isinstance(catalogue, str) and catalogue:
        return []
    if not isinstance(catalogue, list) or not all(isinstance(row, dict) for row in catalogue):
        wanted = "a file, or a list of {id, rating_a, remote, price}"
        return [f"costs.catalogue is {catalogue!r}; give {wanted}."]
    problems = []
    for index, row in enumerate(catalogue):
        prefix = f"costs.catalogue.{index}."
        problems += unknown_keys(prefix, row, [field.name for field in fields(SwitchType)])
        problems += [
            f"{prefix}{k} is missing." for k in ("id", "rating_a", "price") if k not in row
        ]
        if not isinstance(row.get("remote", False), bool):
            problems.append(f"{prefix}remote is {row['remote']!r}; give true or false.")
    return problems
