"""Refuse misspelt keys and senseless values. The model, costs and classes check their own."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from swopt.config.keys import unknown_keys, wrong_value
from swopt.config.sources import GROUPS, OPERATORS, SECTIONS, defaults, options
from swopt.config.targets import check_target
from swopt.language import languages, say
from swopt.settings import FuseLink, SwitchType, check_count, check_number

# These keys under `algorithm` are the study's stopping rule, and not the constructor's.
METHOD_KEYS = ("generations", "evaluations", "by_feeder", "polish", "rounds", "group_size")

_TASKS = ("optimize", "evaluate", "fault", "simulate", "compare", "convert", "feeders")
_PROOFS = ("none", "bound", "branch")
_TEXTS = (
    "plan",
    "fault",
    "output_dir",
    "cluster",
    "network.path",
    "network.example",
    "network.edits",
    "network.length_unit",
    "tracking.uri",
    "tracking.experiment",
    "tracking.run_name",
)


def check_keys(values: Mapping[str, Any]) -> list[str]:
    """Return the keys that are unknown."""
    problems = unknown_keys("", values, {*defaults(), *GROUPS, "operators"})
    if "experiment" in values:
        problems.append(say("an experiment's file must start with the line: # @package _global_"))
    sections = {name: defaults()[name] for name in (*SECTIONS, "simulate")}
    sections |= {"operators": OPERATORS}
    for section, known in sections.items():
        if isinstance(given := values.get(section), Mapping):
            problems += unknown_keys(f"{section}.", given, known)
        else:
            wanted = say("the keys {keys}", keys=", ".join(known))
            problems.append(wrong_value(section, given, wanted))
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
    if values["max_scored"] is not None:
        problems += check_count("max_scored", values["max_scored"])
    if values["time_limit_s"] is not None:
        problems += check_number("time_limit_s", values["time_limit_s"], positive=True)
    if values["resume"] is True and values["output_dir"] is None:
        problems.append(say("resume=true needs the output_dir of the run to resume."))

    def want(key: str, holds: bool, wanted: str) -> None:
        if not holds:
            problems.append(wrong_value(key, _at(values, key), wanted))

    want("task", values["task"] in _TASKS, ", ".join(_TASKS))
    want("proof", values["proof"] in _PROOFS, ", ".join(_PROOFS))
    want("language", values["language"] in languages(), ", ".join(languages()))
    known = options("algorithm", config_dir)
    want("baseline", values["baseline"] in (None, *known), ", ".join(["null", *known]))
    for key in ("resume", "report", "proof_guides", "tracking.enabled"):
        want(key, isinstance(_at(values, key), bool), say("true or false"))
    for key in _TEXTS:
        is_text = isinstance(value := _at(values, key), str | None) and value != ""
        want(key, is_text, say("text (in quotes, in a YAML file) or null"))
    for key in ("network.built", "runs"):
        want(key, _are_paths(_at(values, key)), say("a path, or a list of paths"))
    want("protection.links", _are_links(values["protection"]["links"]), say("a file, or null"))
    want("costs.currency", isinstance(values["costs"]["currency"], str), say("text"))
    feeders = values["network"]["feeders"]
    want("network.feeders", isinstance(feeders, list | str | int | None), say("a list of names"))
    return problems + _check_task(values) + _check_catalogue(values["costs"]["catalogue"])


def _are_links(value: object) -> bool:
    """Tell whether links are a file's name, or the rows of a `Protection` that a program gave."""
    if not isinstance(value, list):
        return isinstance(value, str | None) and value != ""
    names = {field.name for field in fields(FuseLink)}
    return all(isinstance(row, dict) and row.keys() == names for row in value)


def _are_paths(value: object) -> bool:
    paths = value if isinstance(value, list) else [value]
    return value is None or all(isinstance(path, str) and path for path in paths)


def _check_task(values: Mapping[str, Any]) -> list[str]:
    task = values["task"]
    problems: list[str] = []
    if task not in _TASKS:
        return problems
    if values["plan"] is not None and task not in ("evaluate", "fault", "simulate"):
        problems.append(say("plan is read only with task=evaluate, task=fault or task=simulate."))
    runs = values["runs"]
    if task == "compare" and not (isinstance(runs, list) and len(runs) > 1):
        problems.append(say("task=compare needs two or more run folders: give runs=[A,B]."))
    if task != "compare" and runs is not None:
        problems.append(say("runs is read only with task=compare."))
    if task == "fault" and values["fault"] is None:
        problems.append(say("task=fault needs the branch that fails: give fault=BRANCH."))
    if task != "fault" and values["fault"] is not None:
        problems.append(say("fault is read only with task=fault."))
    return problems


def _at(values: Any, key: str) -> object:
    for part in key.split("."):
        values = values[part]
    return values


def _check_catalogue(catalogue: object) -> list[str]:
    if isinstance(catalogue, str) and catalogue:
        return []
    if not isinstance(catalogue, list) or not all(isinstance(row, dict) for row in catalogue):
        wanted = say("a file, or a list of {{id, rating_a, remote, price}}")
        return [wrong_value("costs.catalogue", catalogue, wanted)]
    problems = []
    for index, row in enumerate(catalogue):
        prefix = f"costs.catalogue.{index}."
        problems += unknown_keys(prefix, row, [field.name for field in fields(SwitchType)])
        missing = [key for key in ("id", "rating_a", "price") if key not in row]
        problems += [say("{key} is missing.", key=prefix + key) for key in missing]
        if not isinstance(row.get("remote", False), bool):
            problems.append(wrong_value(f"{prefix}remote", row["remote"], say("true or false")))
    return problems
