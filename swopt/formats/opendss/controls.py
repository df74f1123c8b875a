"""Switch controls, fuses, reclosers and relays: where each acts, and how it normally stands."""

from collections import defaultdict
from math import nan
from typing import NamedTuple

from swopt.formats.importing.fuses import FuseLinks
from swopt.formats.importing.graph import fed_nodes, other_end
from swopt.formats.importing.journal import note, record
from swopt.formats.opendss.definitions import CONTROLS, Definitions, Stated
from swopt.formats.opendss.places import error_at
from swopt.formats.opendss.syntax import number
from swopt.language import say, say_count
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.fuse_link import smallest_link
from swopt.network.places import in_words

_DEVICES = dict(
    zip(CONTROLS, (Device.SWITCH, Device.FUSE, Device.RECLOSER, Device.BREAKER), strict=True)
)
# Models draw a device as a line of a metre or so. It does not matter which end that acts at.
DEVICE_KM = 0.005
_STATES = ("state", "action")
_DEFAULT_CURVE = "tlink"
# OpenDSS 10 scales a fuse's curve by this, where earlier versions use its rated current.
_MULTIPLIER = "curvemultiplier"


class Control(NamedTuple):
    """A device at one terminal of an element, from 0. `normal` says that its `Normal` is given."""

    name: str
    device: Device
    terminal: int
    open: bool
    normal: bool
    link: str = ""


class Controls:
    """The controls of a circuit.

    Attributes
    ----------
    on
        Those that are enabled, by the element that they switch.
    left_open
        The elements that are normally closed, and whose control's last state is open.
    """

    def __init__(self, definitions: Definitions) -> None:
        self.on: dict[str, list[Control]] = defaultdict(list)
        self.left_open: set[str] = set()
        self._disabled: list[str] = []
        self._unknown: dict[str, str] = {}
        self._links = FuseLinks()
        for name in definitions.named(*CONTROLS):
            kind = name.partition(".")[0]
            stated = definitions.stated(name)
            for key in stated.keys() - definitions.property_names(kind) - {_MULTIPLIER}:
                self._unknown.setdefault(f"{kind}.{key}", stated[key].place)
            if not definitions.is_enabled(name):
                self._disabled.append(name)
                continue
            target = stated.get("switchedobj") or stated.get("monitoredobj")
            if target is None:
                cause = say("{name} names no element to switch", name=name)
                raise error_at(definitions.place(name), cause)
            if target.value not in definitions.commands and target.value != "vsource.source":
                raise error_at(target.place, say("{element} is not defined", element=target.value))
            states = [written for key, written in stated.items() if key in _STATES]
            last = states[-1] if states else None
            # As in OpenDSS, the first state that is given stands in for a `Normal` that is not.
            is_open = _is_open(
                stated.get("normal") or definitions.first_stated(name, *_STATES) or last
            )
            if _is_open(last) and not is_open:
                self.left_open.add(target.value)
            link = self._link(name, stated) if kind == "fuse" else ""
            self.on[target.value].append(
                Control(name, _DEVICES[kind], _terminal(stated), is_open, "normal" in stated, link)
            )

    def _link(self, fuse: str, stated: dict[str, Stated]) -> str:
        values = {key: written.value for key, written in stated.items()}
        # The curve is drawn for 1 A, and scaled by one of these.
        scales = (number(values.get(key, "")) for key in (_MULTIPLIER, "ratedcurrent"))
        rating_a = next((scale for scale in scales if scale and scale != 1), nan)
        return self._links.of(fuse, values.get("fusecurve", _DEFAULT_CURVE), rating_a)

    def open_terminals(self) -> dict[str, set[int]]:
        """Return the terminals that controls normally hold open, by element."""
        held = {element: {c.terminal for c in on if c.open} for element, on in self.on.items()}
        return {element: terminals for element, terminals in held.items() if terminals}

    def is_normally_closed(self, element: str) -> bool:
        """Whether a control says so outright, whatever state the script leaves the element in."""
        return any(control.normal and not control.open for control in self.on.get(element, ()))

    def place(self, draft: Draft, rows: dict[str, BranchRow], open_at: dict[str, set[int]]) -> None:
        """Give the rows, by element, their devices. Their `open` must be set.

        A device stands at the upstream end of a branch, so one at the far end of a line gets a
        branch of its own, and so does the one open end of a line that is live from the other.
        """
        parents = {node: other_end(s.via, node) for node, s in fed_nodes(draft).items() if s.via}
        ends = _Ends(draft)
        for element in dict.fromkeys([*self.on, *open_at]):
            if (row := rows.get(element)) is None:
                continue
            controls = self.on.get(element, [])
            opened = open_at.get(element, set())
            far = _far_terminal(row, opened, parents)
            there = [control for control in controls if min(control.terminal, 1) == far]
            best = max(there, key=lambda control: control.device, default=None)
            far_link = smallest_link(control.link for control in there)
            if far is not None and opened:
                ends.open(row, far, best.device if best else Device.SWITCH).link = far_link
            elif far is not None and best:
                ends.split(row, far, best.name, best.device).link = far_link
            elif opened and element.startswith("line."):
                row.device = row.device or Device.SWITCH
            near = [control for control in controls if control not in there]
            row.device = max([row.device, *(control.device for control in near)])
            row.link = smallest_link(control.link for control in near)
        record(
            draft, "inferred", "tie", ends.ties, say("open at one end; the line is live up to it")
        )
        record(draft, "inferred", "branch", ends.devices, say("stands at the far end of its line"))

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
        self._links.explain(draft)
        for key, place in sorted(self._unknown.items()):
            note(draft, say("Did not apply {what} ({place}).", what=key, place=in_words(place)))


class _Ends:
    """Branches of no length, cut from the ends of lines."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._nodes = {node.id: node for node in draft.nodes}
        # Lines side by side, one for each phase, share the new node.
        self._between: dict[tuple[str, str, bool], str] = {}
        self.ties: list[str] = []
        self.devices: list[str] = []

    def split(self, row: BranchRow, terminal: int, name: str, device: Device) -> BranchRow:
        """Put a closed device at one terminal, and return its branch."""
        self.devices.append(name)
        return self._cut(row, terminal, name, device)

    def open(self, row: BranchRow, terminal: int, device: Device) -> BranchRow:
        """Leave only one terminal open, and return the tie, which keeps the line's name."""
        tie = self._cut(row, terminal, row.id, device)
        tie.rating_a = row.rating_a
        row.id = f"{row.id} live"
        row.open = False
        row.device = Device.NONE
        row.rating_a = nan
        self.ties.append(tie.id)
        return tie

    def _cut(self, row: BranchRow, terminal: int, name: str, device: Device) -> BranchRow:
        near, far = (row.from_node, row.to_node)[:: 1 if terminal else -1]
        if (key := (near, far, row.open)) not in self._between:
            bus = self._nodes[far]
            self._draft.nodes.append(NodeRow(f"{row.id} end", kv=bus.kv, x=bus.x, y=bus.y))
            self._between[key] = self._draft.nodes[-1].id
        row.from_node = near
        row.to_node = self._between[key]
        end = BranchRow(name, row.to_node, far, 0.0, device, open=row.open, phases=row.phases)
        end.place = row.place
        self._draft.branches.append(end)
        return end


def _far_terminal(row: BranchRow, opened: set[int], parents: dict[str, str]) -> int | None:
    """Return the terminal at which a line's supply ends, if it has a length and one."""
    if not row.length_km > DEVICE_KM:
        return None
    if row.open:
        return min(opened) if len(opened) == 1 and opened <= {0, 1} else None
    if parents.get(row.to_node) == row.from_node:
        return 1
    return 0 if parents.get(row.from_node) == row.to_node else None


def _terminal(stated: dict[str, Stated]) -> int:
    written = stated.get("switchedterm") or stated.get("monitoredterm")
    if written is None:
        return 0
    if (terminal := number(written.value)) not in (1, 2, 3):
        raise error_at(written.place, say("there is no terminal {value}", value=written.value))
    return int(terminal or 1) - 1


def _is_open(written: Stated | None) -> bool:
    """A fuse gives a state for each phase."""
    words = written.value.replace(",", " ").split() if written else []
    return bool(words) and all(word[0] in "ot" for word in words)  # "open" or "trip"
