"""Set runs side by side, and find what they share and where they differ."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any, NamedTuple

from swopt.language import say
from swopt.report.compare.saved_run import Job, SavedRun
from swopt.report.tables.sheets import difference

# Keys that say where and how a run was carried out, and cannot change its plan.
_INCIDENTAL = (
    "output_dir",
    "working_dir",
    "tracking",
    "choices.tracking",
    "jobs",
    "cluster",
    "resume",
    "report",
    "language",
    "caps",
)
# Where runs chose different files in these groups, the choice says all that their keys would.
_CHOSEN_WHOLE = ("algorithm", "operators")


class Figure(NamedTuple):
    """One figure of every run, None where it has none. `key` is its path in `summary.json`."""

    key: str
    name: str
    decimals: int
    values: list[float | None]

    @property
    def change(self) -> float | None:
        """The last run's figure less the first's, if both have one."""
        first = self.values[0]
        last = self.values[-1]
        return None if first is None or last is None else float(difference(last, first))


class SharedJob(NamedTuple):
    """A job, and by run that run's own row for it, or None where it is not in the plan."""

    job: Job
    by_run: list[Job | None]

    @property
    def in_all(self) -> bool:
        """Whether every run has the job."""
        return all(self.by_run)


@dataclass(frozen=True)
class Comparison:
    """Runs side by side. Every list has an entry for each run, in order.

    Attributes
    ----------
    labels
        A, B, C and so on.
    keys
        The keys that differ, each with its values as text; None where a run lacks it.
    jobs
        First those that some run lacks; then by step.
    """

    runs: Sequence[SavedRun]
    labels: list[str]
    figures: list[Figure]
    keys: dict[str, list[str | None]]
    jobs: list[SharedJob]

    def labels_with(self, shared: SharedJob) -> list[str]:
        """Return the labels of the runs that have a job."""
        return [label for label, job in zip(self.labels, shared.by_run, strict=True) if job]

    def values(self, key: str) -> list[float | None]:
        """Return one figure of every run."""
        return [_number_at(run.summary, key) for run in self.runs]


def compare(runs: Sequence[SavedRun]) -> Comparison:
    """Return the comparison of two or more runs."""
    labels = [_label(index) for index in range(len(runs))]
    return Comparison(runs, labels, _figures(runs), _differing_keys(runs), _shared_jobs(runs))


def _label(index: int) -> str:
    rounds, letter = divmod(index, len(ascii_uppercase))
    return ascii_uppercase[letter] + (str(rounds + 1) if rounds else "")


def _figures(runs: Sequence[SavedRun]) -> list[Figure]:
    unit = "/".join(dict.fromkeys(str(run.summary.get("currency", "")) for run in runs))
    wanted = (
        ("budget", say("Budget, {unit}", unit=unit), 0),
        ("investment", say("Outlay, {unit}", unit=unit), 0),
        ("before.dec_h", say("DEC today, h"), 3),
        ("after.dec_h", say("DEC with the plan, h"), 3),
        ("before.fec", say("FEC today"), 3),
        ("after.fec", say("FEC with the plan"), 3),
        ("after.maifi", say("MAIFI with the plan"), 3),
        ("after.end_mwh", say("END with the plan, MWh"), 2),
        ("after.cost", say("Cost with the plan, {unit} a year", unit=unit), 0),
        ("worth.net_present_value", say("Net present value, {unit}", unit=unit), 0),
        ("worse_off.customers", say("Customers who end up worse off"), 0),
        ("seconds", say("Time of the search, s"), 1),
    )
    figures = [Figure("jobs", say("Jobs"), 0, [len(run.jobs) for run in runs])]
    for key, name, decimals in wanted:
        values = [_number_at(run.summary, key) for run in runs]
        if any(values):
            figures.append(Figure(key, name, decimals, values))
    return figures


def _number_at(summary: Mapping[str, Any], key: str) -> float | None:
    value: Any = summary
    for part in key.split("."):
        value = value.get(part) if isinstance(value, Mapping) else None
    return value if isinstance(value, int | float) and math.isfinite(value) else None


def _differing_keys(runs: Sequence[SavedRun]) -> dict[str, list[str | None]]:
    """Return the keys that differ. Those that some run lacks, as an older one may, come last."""
    configs = [dict(_flattened(run.config)) for run in runs]
    hidden: tuple[str, ...] = _INCIDENTAL
    if len({config.get("choices.algorithm") for config in configs}) > 1:
        hidden += _CHOSEN_WHOLE + tuple(f"choices.operators/{name}" for name in _operators(runs))
    differing = {}
    for key in dict.fromkeys(key for config in configs for key in config):
        values = [config.get(key) for config in configs]
        is_hidden = any(f"{key}.".startswith(f"{name}.") for name in hidden)
        # A key that is unset in one run and unknown to another does not differ.
        if not is_hidden and len({value or "null" for value in values}) > 1:
            differing[key.removeprefix("choices.")] = values
    return dict(sorted(differing.items(), key=lambda item: None in item[1]))


def _operators(runs: Sequence[SavedRun]) -> set[str]:
    return {name for run in runs for name in run.config.get("operators") or ()}


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield values as text, by their dotted keys. A catalogue's types go by their ids."""
    for name, value in values.items():
        key = f"{prefix}{name}"
        if isinstance(value, list) and value and all(_has_id(item) for item in value):
            yield from _flattened({item["id"]: item for item in value}, f"{key}.")
        elif isinstance(value, Mapping):
            yield from _flattened(value, f"{key}.")
        else:
            yield key, _as_typed(value)


def _has_id(item: object) -> bool:
    return isinstance(item, Mapping) and "id" in item


def _as_typed(value: object) -> str:
    """Return a value as on the command line, so that 200000 and 200000.0 read the same."""
    if isinstance(value, list):
        return "[" + ",".join(map(_as_typed, value)) + "]"
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _shared_jobs(runs: Sequence[SavedRun]) -> list[SharedJob]:
    """Match jobs that do the same thing with the same type on the same branch."""
    found: dict[tuple[str, ...], SharedJob] = {}
    for index, run in enumerate(runs):
        for job in run.jobs:
            identity = (job.action, job.branch, job.type, job.from_branch)
            shared = found.setdefault(identity, SharedJob(job, [None] * len(runs)))
            shared.by_run[index] = job
    return sorted(found.values(), key=lambda shared: (shared.in_all, _first_step(shared)))


def _first_step(shared: SharedJob) -> float:
    steps = (job.step for job in shared.by_run if job and not math.isnan(job.step))
    return min(steps, default=math.inf)
