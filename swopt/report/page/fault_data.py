"""The data from which the page's script shows a fault on any branch of its map."""

from typing import Any

import numpy as np

from swopt.arrays import IntArray
from swopt.language import local, say
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.reliability.fault_zones import Step, Zone, fault_zones, stage_hours
from swopt.report import wording
from swopt.report.fault import CREW_WORK, RETURN_LOAD, step_in_words
from swopt.report.page.excerpt import Excerpt
from swopt.study.result import Result

# One for each stage in which customers come back.
_COLOURS = ("#2a9d8f", "#e9c24a", "#ee8434", "#a4133c")


def fault_data(result: Result, excerpt: Excerpt) -> dict[str, Any]:
    """Return the zones of each side of the map, and by branch the wait of each stage.

    A zone is its areas, its steps and its customers. A step is the index of a sentence, followed
    by the branches that are operated.
    """
    case = result.case
    feeders = [case.network.feeders[index] for index in excerpt.feeders]
    waits_h = stage_hours(case)[excerpt.closed].round(6)
    hours, hours_of = np.unique(waits_h, axis=0, return_inverse=True)
    plans = [case.in_place] if wording.only_today(result) else [case.in_place, result.plan]
    sentences: dict[str, int] = {}
    zones = [_ZoneWriter(case, plan, excerpt, sentences).zones() for plan in plans]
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
        "hours": hours.tolist(),
        "hoursOf": hours_of.ravel().tolist(),
        "stages": [*map(local, stages)],
        "colours": _COLOURS,
        "momentary": momentary,
        "untimed": [index for index, feeder in enumerate(feeders) if feeder.rates_unknown],
    }


class _ZoneWriter:
    """Writes one plan's zones. Each new sentence is added to `sentences`, with its index."""

    def __init__(
        self, case: Case, plan: IntArray, excerpt: Excerpt, sentences: dict[str, int]
    ) -> None:
        self._zones = fault_zones(case, plan, excerpt.feeders.tolist())
        self._n_closed = case.network.n_closed
        self._devices = case.devices(plan).tolist()
        self._place = excerpt.place.tolist()
        self._sentences = sentences
        self._operations: dict[tuple[str, int, bool], int] = {}
        self._crew_work = {stage: self._index(text) for stage, text in CREW_WORK.items()}
        self._return_load = self._index(RETURN_LOAD)

    def zones(self) -> dict[int, object]:
        """Return each zone by the place of the device at its top."""
        return {
            self._place[top]: (
                [(self._place[branch], stage) for branch, stage in zone.areas],
                self._steps(zone),
                [round(customers, 2) for customers in zone.customers],
            )
            for top, zone in self._zones.items()
        }

    def _steps(self, zone: Zone) -> list[tuple[int, ...]]:
        steps: list[tuple[int, ...]] = []
        for stage in range(len(_COLOURS)):
            if stage in self._crew_work:
                steps.append((self._crew_work[stage],))
            steps += [self._operation(step) for step in zone.steps if step.stage == stage]
        ties = [step for step in zone.steps if step.branch >= self._n_closed]
        if ties:
            last_actions = {step.branch: step.action for step in ties}
            closed = [self._place[tie] for tie, last in last_actions.items() if last == "close"]
            steps.append((self._return_load, *closed))
        return steps

    def _operation(self, step: Step) -> tuple[int, int]:
        device = self._devices[step.branch]
        is_tie = step.branch >= self._n_closed
        key = (step.action, device, is_tie)
        if key not in self._operations:
            sentence = step_in_words(step.action, Device(device), "{branch}", is_tie)
            self._operations[key] = self._index(sentence)
        return self._operations[key], self._place[step.branch]

    def _index(self, sentence: str) -> int:
        return self._sentences.setdefault(local(sentence), len(self._sentences))
