"""One simulation, for the command and the Python API alike: read, simulate, write, record."""

import hashlib
import math
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from swopt.config.assembly import feeder_names
from swopt.config.schema import Config
from swopt.execution.runner import Runner
from swopt.language import say
from swopt.network.choice import find_feeders
from swopt.network.network import Network
from swopt.pipeline import (
    Caller,
    given_plan,
    open_executor,
    open_folder,
    open_run,
    prepare,
    write_folder,
)
from swopt.reliability.case import Case
from swopt.reliability.plans import PlanEntry
from swopt.report.simulation.outputs import write_simulation
from swopt.report.simulation.tables import headline_figures
from swopt.simulation.result import FIGURES, SimulationResult
from swopt.simulation.run import check_simulable, simulate_years
from swopt.tracking.content import Metric, artifacts
from swopt.tracking.names import metric_names
from swopt.tracking.tracker import Tracker


def carry_out_simulation(
    config: Config,
    caller: Caller | None = None,
    *,
    network: Network | Case | None = None,
    entries: Sequence[PlanEntry] | None = None,
) -> tuple[SimulationResult, Path | None]:
    """Simulate, and return the result and the folder that it was written to, if any.

    `network` and `entries` stand in for the config's network and plan.
    """
    caller = caller or Caller()
    with Tracker(config.tracking, caller.stop) as tracker, ExitStack() as resources:
        case = prepare(config, network)
        caller.show_network(case)

        # All that can be refused is built before any folder or MLflow run is made.
        check_simulable(case, config.simulation)
        notes = _notes_on_feeders(config, case.network)
        plan = None
        inputs: dict[str, str] = {}
        if config.plan or entries is not None:
            plan = given_plan(case, config, entries)
            inputs[say("the plan")] = hashlib.sha256(plan.tobytes()).hexdigest()
        executor = open_executor(config, resources)

        folder, store = open_folder(config, case.given, config.task, caller, resources, inputs)
        open_run(tracker, config, case.given, config.task, caller)
        runner = Runner(executor, config.time_limit_s, caller.progress, store, caller.stop)
        result = simulate_years(case, plan, config.simulation, config.seed, runner)
        result = replace(result, notes=notes)

        if tracker.recording:
            tracker.log(_metrics(result))
        files: list[Path] = []
        if folder:
            write = partial(write_simulation, result)
            folder, files = write_folder(write, folder, config, caller.stop)
        tracker.close(files=artifacts(files, folder) if folder else [])
    return result, folder


def _notes_on_feeders(config: Config, network: Network) -> tuple[str, ...]:
    """Check the feeders that the config names, and say that a simulation is not held to them."""
    names = feeder_names(config, network)
    if names is None:
        return ()
    find_feeders(network, names)
    note = say(
        "Every feeder that was read is simulated, and not only those named (network.feeders). If "
        "part of a group was not read, its figures cannot be held against the group's limits."
    )
    return (note,)


def _metrics(result: SimulationResult) -> list[Metric]:
    """Return the whole network's figures and, if there are several groups, those of each."""
    figures = headline_figures(result)
    if len(result.groups) > 1:
        names = metric_names(risk.group.name for risk in result.groups)
        for name, risk in zip(names, result.groups, strict=True):
            for figure in FIGURES:
                figures[f"group/{name}/{figure}"] = getattr(risk.after, figure)
                figures[f"group/{name}/before/{figure}"] = getattr(risk.before, figure)
    return [(name, float(value), 0) for name, value in figures.items() if math.isfinite(value)]
