"""What a result's maps show on top of the lines. The picture and the page share it."""

from functools import cached_property
from typing import Any

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.language import say
from swopt.report import wording
from swopt.report.pictures.layers import Layer, device_layers, least_marker_px
from swopt.report.pictures.layout import lay_out
from swopt.report.pictures.symbols import STATES
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.sheets import rows
from swopt.study.result import Result

# More arrows than this would bury the rest of a map.
_MOST_ARROWS = 20
# A close-up helps between so many jobs: fewer cannot crowd, and more crowd it too.
_FEW_JOBS = 7
_MOST_CLOSE = 500


class Marks:
    """The marks of a result's two maps. Side 0 is today's, and side 1 the plan's.

    Attributes
    ----------
    sides
        The maps to show at first. Where all that is in place stays, the plan's shows both.
    jobs
        The rows of the work order, by branch and in its order.
    moves
        The branches from and to which switches move, if they are few enough for arrows.
    layers
        The devices of each side.
    """

    def __init__(self, result: Result) -> None:
        case = result.case
        self.result = result
        self.layout = lay_out(case.network)
        self.titles = (say("In place"), say("Plan"))
        self.sides = [1] if case.costs.existing == "stay" else [0, 1]
        if wording.only_today(result):
            self.sides = [0]

        self.jobs: dict[int, dict[str, Any]] = {}
        moves = []
        before = np.full(case.network.n_branches, "stay", dtype="U7")
        after = before.copy()
        for job in rows(work_sheet(result)):
            action = job["action"]
            branch = case.network.branch_index[job["branch"]]
            self.jobs.setdefault(branch, job)
            if action == "move":
                origin = case.network.branch_index[job["from_branch"]]
                moves.append((origin, branch))
                before[origin] = action
            elif action != "install":
                before[branch] = action
            if action != "remove":
                after[branch] = action
        self.moves = moves if len(moves) <= _MOST_ARROWS else []
        self.layers = (_layers(result, case.in_place, before), _layers(result, result.plan, after))

    @cached_property
    def names(self) -> list[FloatArray]:
        """Where each feeder's name goes: clear of the numbered jobs, or else of all switches."""
        case = self.result.case
        marked = (self.result.plan > 0) | (case.in_place > 0)
        if self.numbers:
            marked = np.isin(np.arange(len(marked)), list(self.numbers))
        return self.layout.labels(case.network.feeders, marked)

    @cached_property
    def numbers(self) -> dict[int, int]:
        """Each job's step, by branch; none where the work has no order.

        Where not all numbers fit, the first have their way: remote devices, and then by step.
        """
        jobs = sorted(self.jobs.items(), key=lambda item: item[1]["control"] != "remote")
        return {branch: job["step"] for branch, job in jobs if job.get("step")}

    @cached_property
    def close_up(self) -> FloatArray | None:
        """The corners of a box round most of the numbered jobs, if they crowd a part of the map."""
        jobs = self.layout.device[list(self.numbers)]
        if not _FEW_JOBS < len(jobs) <= _MOST_CLOSE:
            return None
        distances = np.linalg.norm(jobs - np.median(jobs, axis=0), axis=1)
        crowd = jobs[distances <= 1.3 * np.quantile(distances, 0.75)]
        widest = self.layout.extent.max()
        margin = 0.08 * np.ptp(crowd, axis=0).max() + widest / 200
        box = np.array([crowd.min(axis=0) - margin, crowd.max(axis=0) + margin])
        return box if np.ptp(box, axis=0).max() < 0.4 * widest else None

    @cached_property
    def room(self) -> float:
        """How wide a marker can be on the fuller of the two maps, in the layout's units."""
        plan = max(self.result.case.in_place, self.result.plan, key=np.count_nonzero)
        return self.layout.marker_room(plan > 0)

    @property
    def least_px(self) -> int:
        """The size of the smallest marker."""
        return least_marker_px(max(self.result.before.switches, self.result.after.switches))


def _layers(result: Result, plan: IntArray, states: np.ndarray) -> list[Layer]:
    """Return a plan's devices by state and shape, in the order in which they are drawn."""
    case = result.case
    devices = case.devices(plan)
    states = np.where(case.network.is_site | (states != "stay"), states, "fixed")
    layers = [
        layer
        for state in STATES
        for layer in device_layers(case.network, np.where(states == state, devices, 0), state)
    ]
    # A few changes among many devices that stay would be hard to find at the same size.
    n_changes = np.count_nonzero(~np.isin(states, ("fixed", "stay")))
    if np.count_nonzero(plan) > 4 * n_changes or case.costs.existing == "stay":
        layers = [layer.enlarged() if layer.is_work else layer for layer in layers]
    # The work lies on top, and its many cheap fuses must not hide a recloser.
    heights = {"fuse": 1, "recloser": 3}
    return sorted(layers, key=lambda layer: layer.is_work * heights.get(layer.shape, 2))
