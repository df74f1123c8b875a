"""What the maps show on top of the lines. The picture and the page share it."""

from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.language import say
from swopt.network.device import Device
from swopt.report import wording
from swopt.report.pictures.layout import lay_out
from swopt.report.pictures.symbols import SHAPES, STATES
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.sheets import rows
from swopt.study.result import Result

# More of these would bury the rest of a map.
MOST_FUSES, MOST_TIE_LINES, MOST_NUMBERS, _MOST_ARROWS, _MOST_NAMES = 1500, 60, 60, 20, 60
# A close-up helps between so many jobs.
_FEW_JOBS, _MOST_CLOSE = 7, 500
# More fuses than this are drawn faint.
FEW_FUSES = 30

NUMBERS_LABEL = say("Step of the work order, where there is room")
# Where a step's number may stand, right of and below its job, in widths of a number. Best first.
NUMBER_SPOTS = [
    (round(radius * np.cos(angle), 2), round(radius * np.sin(angle), 2))
    for radius in (1.1, 1.9)
    for angle in np.radians([-45, -135, 45, 135, -90, 0, 180, 90])
]


class Layer(NamedTuple):
    """The devices of one shape and state. `size` is relative to the map's marker size."""

    shape: str
    state: str
    branches: IntArray
    size: float

    @property
    def is_work(self) -> bool:
        """Whether the work order touches these devices."""
        return self.state not in ("fixed", "stay")

    @property
    def is_faint(self) -> bool:
        """Whether they are fuses in place, and too many to draw like the rest."""
        return self.shape == "fuse" and not self.is_work and len(self.branches) > FEW_FUSES

    @property
    def is_clutter(self) -> bool:
        """Whether they are too many to draw at all, unless asked for."""
        return self.is_faint and len(self.branches) > MOST_FUSES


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
    """

    def __init__(self, result: Result) -> None:
        self.result = result
        case, index = result.case, result.case.network.branch_index
        self.layout = lay_out(case.network)
        self.titles = say("In place"), say("Plan")
        self.sides = [1] if case.costs.existing == "stay" else [0, 1]
        if wording.only_today(result):
            self.sides = [0]
        self.jobs: dict[int, dict[str, Any]] = {}
        self.moves = []
        before, after = np.full((2, case.network.n_branches), "stay", dtype="U7")
        for job in rows(work_sheet(result)):
            action, branch = job["action"], index[job["branch"]]
            self.jobs.setdefault(branch, job)
            if action == "move":
                self.moves.append((index[job["from_branch"]], branch))
                before[self.moves[-1][0]] = action
            elif action != "install":
                before[branch] = action
            if action != "remove":
                after[branch] = action
        self.moves = self.moves if len(self.moves) <= _MOST_ARROWS else []
        self.layers = _layers(result, case.in_place, before), _layers(result, result.plan, after)

    @cached_property
    def names(self) -> list[FloatArray]:
        """Where each feeder's name goes; nowhere if there is one feeder, or too many to read."""
        case = self.result.case
        marked, feeders = (self.result.plan > 0) | (case.in_place > 0), case.network.feeders
        if self.numbers:
            marked = np.isin(np.arange(len(marked)), list(self.numbers))
        few = 1 < len(feeders) <= _MOST_NAMES
        return [self.layout.label(feeder, marked) for feeder in feeders] if few else []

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
        """How wide a marker can be, in the layout's units, before the markers hide each other.

        That is 0.4 of the usual distance from a switch to its third neighbour, on the fuller map.
        """
        plan = max(self.result.case.in_place, self.result.plan, key=np.count_nonzero)
        points = self.layout.device[plan > 0]
        if len(points) <= 3:
            return float(self.layout.extent.max())
        gaps = np.linalg.norm(points[:: len(points) // 200 + 1, None] - points, axis=2)
        return 0.4 * float(np.median(np.partition(gaps, 3, axis=1)[:, 3]))

    @property
    def least_px(self) -> int:
        """The smallest marker: one whose shape can be told, unless there are very many."""
        return 7 if max(self.result.before.switches, self.result.after.switches) <= 500 else 4


def _layers(result: Result, plan: IntArray, states: np.ndarray) -> list[Layer]:
    network, device = result.case.network, result.case.devices(plan)
    manual, remote = device == Device.SWITCH, device == Device.REMOTE_SWITCH
    tie = np.arange(len(plan)) >= network.n_closed
    shapes = {
        "fuse": device == Device.FUSE,
        "recloser": device == Device.RECLOSER,
        "breaker": device == Device.BREAKER,
        "manual": manual & ~tie,
        "remote": remote & ~tie,
        "tie": manual & tie,
        "remote_tie": remote & tie,
    }
    states = np.where(network.is_site | (states != "stay"), states, "fixed")
    # A few changes among many devices that stay would be hard to find at the same size.
    changes = np.count_nonzero(~np.isin(states, ("fixed", "stay")))
    rare = np.count_nonzero(plan) > 4 * changes or result.case.costs.existing == "stay"
    in_state = {state: states == state for state in STATES}
    layers = []
    for state, (shape, where) in product(STATES, shapes.items()):
        if len(branches := np.flatnonzero(where & in_state[state])):
            layer = Layer(shape, state, branches, SHAPES[shape].size)
            if rare and layer.is_work:
                layer = layer._replace(size=1.5 * layer.size)
            layers.append(layer)
    # Of the work, many cheap fuses must not hide a recloser.
    heights = {"fuse": 1, "recloser": 3}
    return sorted(layers, key=lambda layer: layer.is_work * heights.get(layer.shape, 2))
