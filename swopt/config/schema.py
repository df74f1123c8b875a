"""A run's config, checked once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import yaml

from swopt.config.checks import check_keys, check_values
from swopt.config.home import expand_home
from swopt.config.inputs import WORKING_DIR, has_relative_inputs
from swopt.config.loader import Merged
from swopt.config.money import Dumper
from swopt.config.objects import Objects
from swopt.config.overrides import Override
from swopt.config.plugins import open_plugin_folder
from swopt.config.sources import warn_of_hidden_files
from swopt.config.values import resolve
from swopt.errors import refuse
from swopt.formats.native.catalogue import read_catalogue
from swopt.formats.native.links import read_links
from swopt.language import say
from swopt.messages import told_in
from swopt.settings import Costs, FuseLink, Model, Protection, Simulation, SwitchType
from swopt.tracking.address import Tracking


@dataclass(frozen=True)
class Config:
    """The keys of `configs/config.yaml`, ready to use.

    Attributes
    ----------
    values
        Every key as resolved, with the sections that name classes.
    choices
        The file chosen in each group.
    config_dir
        The user's own configs; their classes are in the folder above it.
    files
        The input files that the config names, besides the network.
    multirun, swept
        Whether the files ask for a sweep, and the arguments that they add to one.
    objects
        The algorithm, problem or operators that a program gave as objects.
    caps
        What bounds a search, once its method is known. They follow from the keys.
    """

    values: Mapping[str, Any]
    choices: Mapping[str, str]
    config_dir: Path
    files: tuple[Path, ...]
    multirun: bool
    swept: Sequence[str]
    model: Model
    costs: Costs
    protection: Protection
    simulation: Simulation
    tracking: Tracking
    network_path: Path | None
    edits: Path | None
    built: tuple[Path, ...]
    sites: Path | None
    decisions: Path | None
    runs: tuple[Path, ...]
    plan: Path | None
    output_dir: Path | None
    task: str
    fault: str | None
    language: str
    baseline: str | None
    proof: str
    proof_guides: bool
    effort: float
    max_scored: int | None
    seed: int
    jobs: int | None
    cluster: str | None
    time_limit_s: float | None
    resume: bool
    report: bool
    objects: Objects
    caps: Mapping[str, object] = field(default_factory=dict)

    @property
    def has_result(self) -> bool:
        """Whether the task ends with a plan and its score, to be written and tracked."""
        return self.task in ("optimize", "evaluate")

    @property
    def settings(self) -> tuple[Model, Costs, Protection]:
        """What a `Case` takes, besides the network."""
        return self.model, self.costs, self.protection

    def public(self) -> dict[str, Any]:
        """Return the values and choices with no credentials, to be shown or saved."""
        values = {"choices": dict(self.choices), **self.values}
        uri = self.tracking.uri and self.tracking.shown
        values["tracking"] = {**values["tracking"], "uri": uri}
        if self.caps:
            values["caps"] = dict(self.caps)
        return values

    def to_yaml(self) -> str:
        """Return `public` as YAML, with the folder that any relative path starts from."""
        values = self.public()
        if has_relative_inputs(values):
            values[WORKING_DIR] = str(Path.cwd())
        return yaml.dump(values, Dumper=Dumper, allow_unicode=True, sort_keys=False)


def load_config(
    overrides: Sequence[Override], config_dir: Path | None = None, objects: Objects | None = None
) -> Config:
    """Compose and check a config. The user's own configs are in `./configs` unless given."""
    config_dir = (config_dir or Path("configs")).absolute()
    open_plugin_folder(config_dir.parent)
    objects = objects or {}
    resolved = resolve(overrides, config_dir, objects)
    with told_in(resolved.values.get("language")):
        warn_of_hidden_files(resolved.choices, config_dir)
        return _checked(resolved, config_dir, objects)


def _checked(resolved: Merged, config_dir: Path, objects: Objects) -> Config:
    values = resolved.values
    refuse(say("The config"), check_keys(values))
    _make_whole(values, "max_scored")
    _make_whole(values["simulate"], "years")
    if values["proof"] is None:
        values["proof"] = "none"
    refuse(say("The config"), check_values(values, config_dir))

    sites = _problem_file(values["problem"], "sites")
    decisions = _problem_file(values["problem"], "decisions")
    plan = _path(values["plan"])
    work_orders = _paths(values["network"]["built"])
    links = values["protection"]["links"]
    links = _path(links) if isinstance(links, str) else None
    costs = values["costs"]
    prices = _path(costs["catalogue"]) if isinstance(costs["catalogue"], str) else None
    catalogue = read_catalogue(prices) if prices else tuple(map(_switch_type, costs["catalogue"]))
    plain = {key.name: values[key.name] for key in fields(Config) if key.name in values}
    built: dict[str, Any] = {
        "model": Model(**values["model"]),
        "costs": Costs(**{**costs, "catalogue": catalogue}),
        "protection": Protection(**values["protection"] | {"links": _links(links, values)}),
        "simulation": Simulation(**values["simulate"]),
        "tracking": Tracking(**values["tracking"]),
        "network_path": _path(values["network"]["path"]),
        "edits": _path(values["network"]["edits"]),
        "built": work_orders,
        "sites": sites,
        "decisions": decisions,
        "runs": _paths(values["runs"]),
        "plan": plan,
        "output_dir": _path(values["output_dir"]),
        "objects": objects,
    }
    files = tuple(path for path in (plan, prices, sites, decisions, links, *work_orders) if path)
    return Config(
        values=values,
        choices=resolved.choices,
        config_dir=config_dir,
        files=files,
        multirun=resolved.multirun,
        swept=resolved.swept,
        **(plain | built),
    )


def _make_whole(section: dict[str, Any], key: str) -> None:
    """Take a count that is written as 2e6."""
    if isinstance(section[key], float) and section[key].is_integer():
        section[key] = int(section[key])


def _problem_file(problem: dict[str, Any], key: str) -> Path | None:
    """Return the file that a key of the problem names, and spell out any `~` for the problem."""
    if not isinstance(problem.get(key), str):
        return None
    path = _path(problem[key])
    problem[key] = str(path)
    return path


def _paths(texts: str | list[str] | None) -> tuple[Path, ...]:
    listed = texts if isinstance(texts, list) else [texts]
    return tuple(filter(None, map(_path, listed)))


def _path(text: object) -> Path | None:
    if text is None:
        return None
    path = expand_home(str(text))
    return path.absolute() if str(path).startswith("~") else path


def _links(path: Path | None, values: Mapping[str, Any]) -> tuple[FuseLink, ...] | None:
    """Return the links of a file, or those that a program listed; None for the K links."""
    if path:
        return read_links(path)
    rows = values["protection"]["links"] or ()
    links = [FuseLink(**row | {"selective_a": tuple(row["selective_a"])}) for row in rows]
    return tuple(links) or None


def _switch_type(row: Mapping[str, Any]) -> SwitchType:
    remote = row.get("remote", False)
    device: Any = row.get("device") or "switch"  # `Costs` checks it.
    interrupt_ka = row.get("interrupt_ka")
    return SwitchType(str(row["id"]), row["rating_a"], remote, row["price"], device, interrupt_ka)
