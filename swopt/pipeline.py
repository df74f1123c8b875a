"""One run, for the command and the Python API alike: read, plan or score, write, record."""

import hashlib
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from swopt import __version__
from swopt.arrays import IntArray
from swopt.clock import working_clock
from swopt.compiled.ahead import compiling_ahead
from swopt.config.assembly import (
    build_limits,
    build_method,
    build_problem,
    load_network,
    needs_problem,
    with_caps,
)
from swopt.config.keys import flatten
from swopt.config.plugins import open_plugin_folder
from swopt.config.schema import Config
from swopt.execution.cluster import DaskExecutor
from swopt.execution.executor import Executor, LocalExecutor, available_cores
from swopt.execution.runner import Progress, Runner
from swopt.execution.store import FolderStore
from swopt.investment.trials import compile_trials
from swopt.language import say
from swopt.network.digest import network_digest
from swopt.network.network import Network
from swopt.output_dir import claim_folder, save_config, staging_in, writing_to
from swopt.reliability.case import Case
from swopt.reliability.fault import FaultExplanation, explain
from swopt.reliability.plans import PlanEntry, resolve_plan
from swopt.reliability.transfer_notes import transfer_notes
from swopt.report import output_paths, write_outputs
from swopt.report.folder import SUMMARY, listed_files
from swopt.study.evaluation import evaluate_plan, read_plan, unchanged
from swopt.study.problem import PlanningProblem
from swopt.study.result import Result
from swopt.tracking.content import artifacts, metrics
from swopt.tracking.tracker import Tracker

if TYPE_CHECKING:
    from swopt.study.method import Method

# Keys that cannot change the plan, and so may change when a run is resumed.
_INCIDENTAL = (
    "jobs",
    "cluster",
    "resume",
    "report",
    "output_dir",
    "tracking.",
    "network.path",
    "network.example",
    "costs.catalogue",
    "choices.tracking",
    "choices.network",
    "choices.experiment",
    "language",
    "network.edits",
    "network.built",
    "problem.curve",
)


@dataclass(frozen=True)
class Caller:
    """How a run is tied to whoever started it.

    Attributes
    ----------
    stop
        Set on Ctrl-C.
    show_answer
        Gets the plan for a budget as soon as it is final, before other budgets are searched.
    always_write
        Whether a run with no `output_dir` gets a new folder.
    label, tags
        Added to the run's name and tags in MLflow.
    """

    stop: threading.Event = field(default_factory=threading.Event)
    progress: Progress | None = None
    show_network: Callable[[Case], None] = lambda _: None
    show_answer: Callable[[Result], None] | None = None
    always_write: bool = False
    label: str = ""
    tags: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """A result, and where it was written."""

    result: Result
    folder: Path | None


def prepare(config: Config, network: Network | Case | None = None) -> Case:
    """Return the case of a network, or of the config's. A case serves again if nothing differs."""
    if isinstance(network, Case):
        if network.settings == config.settings:
            return network
        network = network.given
    return Case(network or load_network(config), *config.settings)


class Evaluator:
    """Gives the result of one plan after another, held to a config's limits."""

    def __init__(self, config: Config, case: Case) -> None:
        self.config = config
        self.case = case
        self._problem: PlanningProblem | None = None
        if needs_problem(config, case):
            problem = build_problem(config, case).prepared()
            self._problem = problem
            self._limits = problem.target
            self._planned = problem.planned
        else:
            self._limits, self._planned = build_limits(config, case)

    def __call__(self, plan: IntArray) -> Result:
        seed = self.config.seed
        return evaluate_plan(self.case, plan, self._limits, self._planned, seed, self._problem)


def carry_out(
    config: Config,
    caller: Caller | None = None,
    *,
    network: Network | Case | None = None,
    entries: Sequence[PlanEntry] | None = None,
) -> Outcome:
    """Optimize or evaluate. `network` and `entries` stand in for the config's network and plan."""
    caller = caller or Caller()
    paused_s = working_clock.paused_seconds()
    with Tracker(config.tracking, caller.stop) as tracker, ExitStack() as resources:
        if searching := config.task == "optimize":
            method = build_method(config)
            config = with_caps(config, method)
            resources.enter_context(compiling_ahead(_for_a_spare_core(method, config)))
        case = prepare(config, network)
        network = case.given
        caller.show_network(case)
        # All that can be refused is built before any folder or MLflow run is made.
        if searching:
            from swopt.study.suitability import check_suitable  # Only a search needs pymoo.

            problem = build_problem(config, case)
            for one in filter(None, (method, method.baseline)):
                check_suitable(problem, one)
            executor = open_executor(config, resources)
            # What writing a plan needs is compiled now; see `_search`.
            compile_trials(case)
            case.node_indices(case.in_place)
        else:
            plan = given_plan(case, config, entries)
            evaluator = Evaluator(config, case)

        what = config.choices["algorithm"] if searching else config.task
        folder, store = open_folder(config, network, what, caller, resources, resumable=searching)
        open_run(tracker, config, network, what, caller)

        if searching:
            runner = Runner(executor, config.time_limit_s, caller.progress, store, caller.stop)
            result = _search(problem, method, config.seed, runner, caller)
        else:
            result = evaluator(plan)
        result = replace(result, compile_seconds=working_clock.paused_seconds() - paused_s)
        if tracker.recording:
            tracker.log(metrics(result))
        files: list[Path] = []
        if folder:
            write = partial(write_outputs, result, run_folder=folder)
            folder, files = write_folder(write, folder, config, caller.stop)
        tracker.close(files=artifacts(files, folder) if folder else [])
    return Outcome(result, folder)


def explain_one(
    config: Config,
    show_network: Callable[[Case], None] = lambda _: None,
    *,
    network: Network | Case | None = None,
    entries: Sequence[PlanEntry] | None = None,
) -> tuple[FaultExplanation, Case, IntArray | None]:
    """Explain the config's fault, and return the case and any plan too. Nothing is written."""
    case = prepare(config, network)
    show_network(case)
    plan = given_plan(case, config, entries) if config.plan or entries is not None else None
    return explain(case, str(config.fault), plan), case, plan


def given_plan(case: Case, config: Config, entries: Sequence[PlanEntry] | None) -> IntArray:
    """Return the plan of the entries, or else of the config's file, or else today's."""
    if entries is not None:
        return resolve_plan(case.network, case.kinds, case.costs, entries, say("The plan"))
    return read_plan(case, config.plan) if config.plan else case.in_place


def _search(
    problem: PlanningProblem, method: "Method", seed: int, runner: Runner, caller: Caller
) -> Result:
    from swopt.study.run import run_study

    try:
        # numba compiles one function at a time. What a stopped study needs to finish is compiled
        # first, or Ctrl-C would have to wait for a thread that is compiling the search.
        problem.evaluate(problem.legalise(problem.start[problem.sites]))
    except KeyboardInterrupt:
        runner.stop.set()
        today = unchanged(problem, method.name, seed)
        return replace(today, interrupted=True, stopped_by="interrupt")
    result = run_study(problem, method, seed, runner, caller.show_answer)
    return replace(result, notes=(*result.notes, *transfer_notes(result.case, result.plan)))


def _for_a_spare_core(method: "Method", config: Config) -> list[object]:
    """Return the operators' kernels that are slow to compile, if a core here is free for them."""
    if config.cluster or min(config.jobs or 2, available_cores()) < 2:
        return []
    operators = method.operators.values()
    return [kernel for one in operators for kernel in getattr(one, "slow_to_compile", ())]


def open_executor(config: Config, resources: ExitStack) -> Executor:
    """Return this machine's threads, or the config's cluster until `resources` are closed."""
    if config.cluster is None:
        return LocalExecutor(config.jobs)
    find_plugins = partial(open_plugin_folder, config.config_dir.parent)
    return resources.enter_context(closing(DaskExecutor(config.cluster, find_plugins)))


def open_folder(
    config: Config,
    network: Network,
    what: str,
    caller: Caller,
    resources: ExitStack,
    inputs: Mapping[str, str] | None = None,
    *,
    resumable: bool = True,
) -> tuple[Path | None, FolderStore | None]:
    """Hold the run's folder, if it is to have one, and open the store that lets it resume.

    `inputs` are digests, by name, of what else must stay the same for a run to be resumed.
    """
    if not (config.output_dir or caller.always_write):
        return None, None
    folder = resources.enter_context(claim_folder(config, network, what, output_paths))
    store = None
    with writing_to(folder):
        if resumable:
            identity = _identity(config, network_digest(network)) | dict(inputs or {})
            store = FolderStore(folder / ".resume", identity, resume=config.resume)
        # An earlier run's files stay whole until this one has a result.
        if not any(path.exists() for path in output_paths(folder)):
            save_config(folder, config)
    return folder, store


def open_run(tracker: Tracker, config: Config, network: Network, what: str, caller: Caller) -> None:
    """Start the run's record in MLflow."""
    tags = {"version": __version__, "network": network.provenance.name, **caller.tags}
    tags["network_digest"] = network_digest(network)
    if network.provenance.caveat:
        tags["mlflow.note.content"] = network.provenance.caveat
    tracker.open(_run_name(config, network, what, caller.label), flatten(config.public()), tags)


def _identity(config: Config, digest: str) -> dict[str, str]:
    keys = flatten(config.public())
    identity = {key: value for key, value in keys.items() if not key.startswith(_INCIDENTAL)}
    identity["costs.catalogue"] = repr(config.costs.catalogue)
    identity["protection.links"] = repr(config.protection.links)
    for key, path in (("problem.sites", config.sites), ("problem.decisions", config.decisions)):
        if path and path.is_file():
            identity[key] = hashlib.sha256(path.read_bytes()).hexdigest()
    return identity | {say("the network"): digest, say("swopt's version"): __version__}


def _run_name(config: Config, network: Network, what: str, label: str) -> str:
    if config.tracking.run_name:
        return f"{config.tracking.run_name} {label}".strip()
    seed = f"seed={config.seed}" if config.task in ("optimize", "simulate") else ""
    # A sweep's label may repeat the algorithm or the seed.
    others = [part for part in label.split() if part not in (seed, f"algorithm={what}")]
    return " ".join(filter(None, (what, network.provenance.name, seed, *others)))


def write_folder(
    write: Callable[..., list[Path]], folder: Path, config: Config, stop: threading.Event
) -> tuple[Path, list[Path]]:
    """Call `write(folder, pictures=...)`, and return where its files ended up and their paths."""
    try:
        return _replace_outputs(write, folder, config, config.report and not stop.is_set())
    except KeyboardInterrupt:
        # The search is over, and its plan is worth the moment that the tables take.
        stop.set()
        return _replace_outputs(write, folder, config, pictures=False)


def _replace_outputs(
    write: Callable[..., list[Path]], folder: Path, config: Config, pictures: bool
) -> tuple[Path, list[Path]]:
    with staging_in(folder) as staging:
        staged = [save_config(staging.path, config)]
        try:
            staged += write(staging.path, pictures=pictures)
        except Exception:
            # A picture that fails must not cost the plan.
            if (staging.path / SUMMARY).exists():
                staging.deliver(listed_files(folder))
            raise
        place = staging.deliver(listed_files(folder))
    return place, [place / path.relative_to(staging.path) for path in staged]
