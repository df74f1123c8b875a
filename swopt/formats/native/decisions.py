"""Read a planner's decisions: the jobs that a plan must have, and those that it may not."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from swopt.formats.native.layouts import BRANCHES, DEVICES, PLAN
from swopt.formats.tables.layout import Column, Layout
from swopt.formats.tables.numbers import Numbers
from swopt.formats.tables.spreadsheet import accept, read_table
from swopt.formats.tables.units import KM, fold
from swopt.formats.tables.words import (
    check_filled,
    read_keywords,
    read_texts,
    refuse_cells,
)
from swopt.language import say
from swopt.network.device import Device

REQUIRE = "require"
FORBID = "forbid"

_LAYOUT = Layout(
    "decisions",
    "decision|decisões|decisão",
    ("branch", "decision"),
    {
        "branch": PLAN.columns["branch"],
        "decision": Column("decisão"),
        "type": PLAN.columns["type"],
        "device": BRANCHES.columns["device"],
        "within_km": Column("within|radius|distance|raio|distância|num raio de|até", KM),
    },
)
_WORDS = {
    REQUIRE: "require|required|exigir|exigido|exigida|obrigar|obrigatório|obrigatória",
    FORBID: "forbid|forbidden|ban|banned|proibir|proibido|proibida|vetar|vetado|vetada",
}
_DECISIONS = {"": ""} | {
    fold(word): decision for decision, words in _WORDS.items() for word in words.split("|")
}
# No plan places a breaker.
_DEVICES = {
    word: "" if device == Device.NONE else device.name.lower()
    for word, device in DEVICES.items()
    if device != Device.BREAKER
}


class Decision(NamedTuple):
    """One row of the table, not yet matched to a network.

    Attributes
    ----------
    decision
        `require` or `forbid`.
    type
        The catalogue's id of what is required.
    device
        What is forbidden: `switch` (a manual one), `remote_switch`, `recloser` or `fuse`. Blank
        forbids all work.
    within_km
        How far a ban reaches along the lines; 0 for its own branch alone.
    place
        Where the row stands in its file, in words.
    """

    branch: str
    decision: str
    type: str = ""
    device: str = ""
    within_km: float = 0.0
    place: str = ""


def read_decisions(path: str | Path) -> tuple[Decision, ...]:
    """Read decisions from a CSV file or a workbook. A header alone decides nothing."""
    table = read_table(path, _LAYOUT)
    check_filled(table, "branch")
    check_filled(table, "decision")
    branches = read_texts(table, "branch")
    decisions = read_keywords(table, "decision", _DECISIONS, say("require or forbid"))
    types = read_texts(table, "type")
    devices = read_keywords(
        table, "device", _DEVICES, say("switch, remote_switch, recloser or fuse")
    )

    within_km = np.zeros(len(branches))
    if "within_km" in table.columns:
        within_km = np.nan_to_num(Numbers(table, ["within_km"]).read("within_km"))
    negative = np.flatnonzero(within_km < 0).tolist()
    refuse_cells(table, "within_km", negative, lambda _: say("negative; give zero or more"))

    accept(say("The table of decisions {path}", path=path), table)
    columns = (branches, decisions, types, devices, within_km.tolist(), table.places)
    return tuple(map(Decision, *columns))
