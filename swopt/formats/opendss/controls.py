"""Switch controls, fuses, reclosers and relays: where each acts, and how it normally stands."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import nan
from typing import NamedTuple

from swopt.formats.importing.graph import fed_nodes
from swopt.formats.importing.journal import note, record
from swopt.formats.opendss.definitions import CONTROLS, Definitions, Stated
from swopt.formats.opendss.engine import property_names
from swopt.formats.opendss.places import error_at, in_words
from swopt.formats.opendss.syntax import number
from swopt.language import say, say_count
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow

_DEVICES = dict(
    zip(CONTROLS, (Device.SWITCH, Device.FUSE, Device.RECLOSER, Device.BREAKER), strict=True)
)
# Models draw a device as a line of a metre or so. It does not matter which end that acts at.
DEVICE_KM = 0.005


class Control(NamedTuple):
    """A device at one terminal of an element, from 0."""

    name: str
    device: Device
    terminal: int
    open: bool


class Controls:
    """The controls of a circuit.

    Attributes
    ----------
    on
        Those that are enabled, by the element that they switch.
    """

    def __init__(self, definitions: Definitions) -> None:
        self.on: dict[str, list[Control]] = defaultdict(list)
        self._disabled: list[str] = []
        self._unknown: dict[str, str] = {}
        for name in definitions.named(*CONTROLS):
            kind, stated = name.partition(".")[0], definitions.stated(name)
            for key in stated.keys() - property_names(kind):
                self._unknown.setdefault(f"{kind}.{key}", stated[key].place)
            if "enabled" in stated and stated["enabled"].value[:1] in ("n", "f"):
                self._disabled.append(name)
                continue
            target = stated.get("switchedobj") or stated.get("monitoredobj")
            if target is None:
                cause = say("{name} names no element to switch", name=name)
                raise error_at(definitions.place(name), cause)
            if target.value not in definitions.commands and target.value != "vsource.source":
                raise error_at(target.place, say("{element} is not defined", element=target.value))
            control = Control(name, _DEVICES[kind], _terminal(stated), _is_open(stated))
            self.on[target.value].append(control)

    def open_terminals(self) -> Iterator[tuple[str, int]]:
        """Yield each element and terminal that a control normally holds open."""
        for element, controls in self.on.items():
            yield from ((element, control.terminal) for control in controls if control.open)

    def place(self, draft: Draft, rows: dict[str, BranchRow], open_at: dict[str, set[int]]) -> None:
        """Give the rows, by element, their devices. Their `open` must be set.

        A device stands at the upstream end of a branch, so one at the far end of a line gets a
        branch of its own, and so does the one open end of a line that is live from the other.
        """
        fed = fed_nodes(draft)
        nodes = {node.id: node for node in draft.nodes}
        live, beyond = [], []
        for element in dict.fromkeys([*self.on, *open_at]):
            if (row := rows.get(element)) is None:
                continue
            controls, opened = self.on.get(element, []), open_at.get(element, set())
            ends = row.from_node, row.to_node
            far = None
            if row.length_km > DEVICE_KM and len(opened) == 1:
                far = min(*opened, 1)
            elif row.length_km > DEVICE_KM and not row.open:
                far = next((t for t in (0, 1) if ends[t] in fed and fed[ends[t]].via is row), None)
            there = [control for control in controls if min(control.terminal, 1) == far]
            near = [control.device for control in controls if control not in there]
            if far is None or not (there or opened):
                is_switch = bool(opened) and element.startswith("line.")
                row.device = max(row.device, *near, Device.SWITCH if is_switch else Device.NONE)
                continue

            best = max(there, key=lambda control: control.device, default=None)
            end = BranchRow(best.name if best else "", f"{row.id}.end", ends[far], 0.0)
            end.device = best.device if best else Device.SWITCH
            end.phases, end.place = row.phases, row.place
            if opened:  # The tie keeps the name by which the script would close it.
                end.id, end.open, end.rating_a = row.id, True, row.rating_a
                row.id, row.open, row.device, row.rating_a = (
                    f"{row.id}.line",
                    False,
                    Device.NONE,
                    nan,
                )
            row.device = max(row.device, *near, Device.NONE)
            row.from_node, row.to_node = ends[1 - far], end.from_node
            there_node = nodes[ends[far]]
            node = NodeRow(end.from_node, kv=there_node.kv)
            draft.nodes.append(replace(node, x=there_node.x, y=there_node.y))
            draft.branches.append(end)
            (live if opened else beyond).append(end.id)
        record(draft, "inferred", "tie", live, say("open at one end; the line is live up to it"))
        record(draft, "inferred", "branch", beyond, say("stands at the far end of its line"))

    def explain(self, draft: Draft, rows: dict[str, BranchRow]) -> None:
        """Name the controls that are left out, given the medium-voltage rows by element."""
        if n := record(draft, "ignored", "element", self._disabled, say("it is disabled")):
            text = say_count(
                "Ignored {n:,} disabled fuse, recloser, relay or switch control.",
                "Ignored {n:,} disabled fuses, reclosers, relays or switch controls.",
                n,
            )
            note(draft, text)
        lost = [c.name for element, on in self.on.items() if element not in rows for c in on]
        if n := record(draft, "ignored", "element", lost, say("it is on no branch of a feeder")):
            text = say_count(
                "{n:,} fuse, recloser, relay or switch control is on no branch of a feeder: it "
                "is on a source, a load, a generator or low voltage.",
                "{n:,} fuses, reclosers, relays or switch controls are on no branch of a feeder: "
                "they are on sources, loads, generators or low voltage.",
                n,
            )
            note(draft, text)
        for key, place in sorted(self._unknown.items()):
            note(draft, say("Did not apply {what} ({place}).", what=key, place=in_words(place)))


def _terminal(stated: dict[str, Stated]) -> int:
    written = stated.get("switchedterm") or stated.get("monitoredterm")
    if written is None:
        return 0
    if (terminal := number(written.value)) not in (1, 2, 3):
        raise error_at(written.place, say("there is no terminal {value}", value=written.value))
    return int(terminal or 1) - 1


def _is_open(stated: dict[str, Stated]) -> bool:
    """`Normal` decides, or else the last state given. A fuse gives one for each phase."""
    states = [written for key, written in stated.items() if key in ("state", "action")]
    written = stated.get("normal") or (states[-1] if states else None)
    words = written.value.replace(",", " ").split() if written else []
    return bool(words) and all(word[0] in "ot" for word in words)  # "open" or "trip"
