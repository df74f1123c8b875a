"""The page of a comparison, with one map of every run's jobs."""

from collections import defaultdict
from itertools import cycle
from pathlib import Path

import numpy as np

from swopt import __version__
from swopt.language import Text, joined, say
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.report import wording
from swopt.report.compare import sentences
from swopt.report.compare.comparison import Comparison, SharedJob
from swopt.report.compare.files import FIGURES, JOBS
from swopt.report.page.document import Section, write_document
from swopt.report.page.simple_map import DeviceGroup, simple_map
from swopt.report.page.table import Field, Table, make_table
from swopt.report.pictures.symbols import ACCENT, GREEN, ORANGE, YELLOW

# For the jobs that one run alone has. The hues are Okabe and Ito's, as on the report's map.
_RUN_COLOURS = (ACCENT, ORANGE, "#cc79a7", "#56b4e9")


def write_comparison_page(
    comparison: Comparison, network: Network | None, notes: list[str], path: Path
) -> None:
    """Write the page. With no network it has no map, and `notes` should say why."""
    sections = [
        Section("compared", say("Result"), ""),
        *([Section("compared_map", say("Map"), say("Map"))] if network else []),
        Section("compared_jobs", say("Jobs"), say("Jobs")),
        Section("compared_keys", say("Keys that differ"), say("Keys that differ")),
    ]
    folders = [str(run.folder) for run in comparison.runs]
    runs = [joined(": ", pair) for pair in zip(comparison.labels, folders, strict=True)]
    network_map = None
    if network:
        groups, details = _marks(comparison, network)
        network_map = simple_map(network, say("Jobs"), groups=groups, details=details)
    write_document(
        path,
        title=say("Comparison of runs"),
        subtitle=joined(" · ", runs),
        sections=sections,
        templates=Path(__file__).with_name("assets"),
        context={
            "verdict": sentences.shared_jobs(comparison),
            "cautions": [*sentences.cautions(comparison), *notes],
            "figures": _figure_table(comparison),
            "jobs": _job_table(comparison, on_map=network is not None),
            "differing_keys": _key_table(comparison),
        },
        network_map=network_map,
        footer=f"swopt {__version__}",
    )


def _figure_table(comparison: Comparison) -> Table:
    fields = [Field(say("Result"), "name")]
    fields += [Field(label, label, _as_it_is) for label in comparison.labels]
    if len(comparison.runs) == 2:
        fields.append(Field("B − A", "change", _as_it_is))
    rows = []
    for figure in comparison.figures:
        row = {"name": figure.name, "change": wording.number(figure.change, figure.decimals, "+")}
        for label, value in zip(comparison.labels, figure.values, strict=True):
            row[label] = wording.number(value, figure.decimals)
        rows.append(row)
    return make_table(fields, rows, FIGURES)


def _as_it_is(cell: str) -> str:
    """Show a figure that is already in words. A column with a format stands to the right."""
    return cell


def _key_table(comparison: Comparison) -> Table:
    fields = [Field(say("Key"), "key")]
    fields += [Field(label, label, kind="prose") for label in comparison.labels]
    rows = [
        {"key": key} | {label: v or "-" for label, v in zip(comparison.labels, values, strict=True)}
        for key, values in comparison.keys.items()
    ]
    return make_table(fields, rows, FIGURES)


def _job_table(comparison: Comparison, on_map: bool) -> Table:
    fields = [
        Field(say("Branch"), "branch", kind="branch" if on_map else ""),
        Field(say("Feeder"), "feeder"),
        Field(say("Work"), "work", kind="prose"),
        Field(say("Cost"), "cost", wording.number),
        *(Field(label, label) for label in comparison.labels),
    ]
    rows = []
    for shared in comparison.jobs:
        row = shared.job._asdict() | {"work": sentences.work(shared.job)}
        row["feeder"] = wording.both_feeders(row)
        places = map(sentences.place_in_run, shared.by_run)
        rows.append(row | dict(zip(comparison.labels, places, strict=True)))
    return make_table(fields, rows, JOBS)


def _marks(
    comparison: Comparison, network: Network
) -> tuple[list[DeviceGroup], dict[int, list[Text]]]:
    """Return the branches that have jobs, grouped by which runs have them, and their tooltips."""
    on_branch: dict[int, list[SharedJob]] = defaultdict(list)
    for shared in comparison.jobs:
        if shared.job.branch in network.branch_index:
            on_branch[network.branch_index[shared.job.branch]].append(shared)

    colours = {say("In every run"): GREEN, say("Differs between the runs"): YELLOW}
    for label, colour in zip(comparison.labels, cycle(_RUN_COLOURS)):
        colours[say("Only in {run}", run=label)] = colour
    members: dict[str, list[int]] = defaultdict(list)
    for branch, jobs in on_branch.items():
        members[_group_name(comparison, jobs)].append(branch)

    groups = []
    for name, colour in colours.items():
        if branches := members[name]:
            devices = [_device(on_branch[branch][0]) for branch in branches]
            groups.append(DeviceGroup(name, colour, np.array(branches), np.array(devices)))
    details = {
        branch: [_tooltip(comparison, shared) for shared in jobs]
        for branch, jobs in on_branch.items()
    }
    return groups, details


def _group_name(comparison: Comparison, jobs: list[SharedJob]) -> Text:
    if all(shared.in_all for shared in jobs):
        return say("In every run")
    labels = {label for shared in jobs for label in comparison.labels_with(shared)}
    if len(labels) == 1:
        return say("Only in {run}", run=labels.pop())
    return say("Differs between the runs")


def _device(shared: SharedJob) -> Device:
    return Device.__members__.get(shared.job.device.upper(), Device.SWITCH)


def _tooltip(comparison: Comparison, shared: SharedJob) -> Text:
    runs = wording.listed(comparison.labels_with(shared))
    return joined(": ", (runs, sentences.work(shared.job)))
