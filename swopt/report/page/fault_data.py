"""The data from which the page's script shows a fault on any branch of its map."""

from typing import Any

import numpy as np

from swopt.arrays import IntArray
from swopt.language import local, say
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.reliability.fault_zones import Step, fault_zones, stage_hours
from swopt.report import wording
from swopt.report.fault import CREW_WORK, step_in_words
from swopt.report.page.excerpt import Excerpt
from swopt.study.result import Result

_COLOURS = ("#2a9d8f", "#e9c24a", "#ee8434", "#a4133c")


def fault_data(result: Result, excerpt: Excerpt) -> dict[str, Any]:
    """Return the zones of each map, and by branch its area and its waits.

    A zone is its areas, its steps and its customers. A step is a sentence, by index, and a branch.
    """
    case, network, closed = result.case, result.case.network, excerpt.closed
    hours, hours_of = np.unique(stage_hours(case)[closed].round(6), axis=0, return_inverse=True)
    plans = [case.in_place] if wording.only_today(result) else [case.in_place, result.plan]
    sentences: dict[str, int] = {}
    zones = [_zones(case, plan, excerpt, sentences) for plan in plans]
    momentary = case.model.remote_h < case.model.momentary_h
    stages = (
        say("Remote switching (momentary)") if momentary else say("Remote switching"),
        say("Fault found and isolated"),
        say("Load transferred"),
        say("Repair done"),
    )
    return {
        "zones": zones,
        "sentences": list(sentences),
        "areaSize": (network.area_end[closed] - closed).tolist(),
        "hours": hours.tolist(),
        "hoursOf": hours_of.ravel().tolist(),
        "stages": [*map(local, stages)],
        "colours": _COLOURS,
        "momentary": momentary,
        "untimed": [n for n, f in enumerate(excerpt.feeders) if network.feeders[f].rates_unknown],
    }


def _zones(
    case: Case, plan: IntArray, excerpt: Excerpt, sentences: dict[str, int]
) -> dict[int, object]:
    devices, place = case.devices(plan).tolist(), excerpt.place.tolist()
    n_closed, known = case.network.n_closed, {}

    def index(text: str) -> int:
        return sentences.setdefault(local(text), len(sentences))

    def coded(step: Step) -> tuple[int, int]:
        action, device, is_tie = key = step.action, devices[step.branch], step.branch >= n_closed
        if key not in known:
            known[key] = index(step_in_words(action, Device(device), "{branch}", is_tie))
        return known[key], place[step.branch]

    crew = {stage: [(index(text), -1)] for stage, text in CREW_WORK.items()}
    return {
        place[top]: (
            [(place[branch], stage) for branch, stage in zone.areas],
            [
                line
                for stage in range(len(_COLOURS))
                for line in crew.get(stage, []) + [coded(s) for s in zone.steps if s.stage == stage]
            ],
            [round(customers, 2) for customers in zone.customers],
        )
        for top, zone in fault_zones(case, plan, excerpt.feeders.tolist()).items()
    }
