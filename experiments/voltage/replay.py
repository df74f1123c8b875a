"""Transfers replayed in OpenDSS, on the whole unbalanced circuit with its low voltage."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import opendssdirect

from swopt.arrays import FloatArray
from swopt.electrical.flows import path_up
from swopt.formats import read_network
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.reliability.transfers import all_transfers

UNSAFE_PU, SAFE_PU = 0.90, 0.95
_LOWERED_PU = 0.001


class Replay(NamedTuple):
    """What OpenDSS makes of a network's transfers.

    Attributes
    ----------
    usual_gap_pu
        The most by which a node's usual voltage is higher in swopt.
    allowed, unsafe, lowest_pu
        The transfers that swopt allows, those that leave a node that they lower below 0.90 pu
        or without a phase, and the lowest voltage of any node that they lower.
    safe, kept
        Those that pass by current and lower no node below 0.95 pu, and how many swopt allows.
    """

    usual_gap_pu: float
    allowed: int
    unsafe: int
    lowest_pu: float
    safe: int
    kept: int


class Engine:
    """A circuit at the hour of its peak, with generation off and its controls at work."""

    def __init__(self, master: Path, network: Network, peak_hour: int | None) -> None:
        self.network, self._dss = network, opendssdirect.NewContext()
        self._dss.Basic.AllowChangeDir(False)
        self._dss(f'redirect "{master.resolve()}"')
        for kind in ("generator", "pvsystem", "storage"):
            self._dss(f"batchedit {kind}..* enabled=no")
        self._dss("set maxiterations=100 maxcontroliter=200")
        self._when = f"mode=daily hour={peak_hour - 1} number=1 stepsize=1h" if peak_hour else ""
        self.usual = self._solve()

    def lowest_lowered_pu(self, island: int, tie: int) -> float:
        """Return the lowest phase of a medium-voltage node that a transfer lowers."""
        ids, dss = self.network.branch_ids, self._dss
        opened = ids[island] if ids[island].startswith("transformer.") else f"line.{ids[island]}"
        dss.Circuit.SetActiveElement(f"line.{ids[tie]}")
        element = dss.CktElement
        ends = [end for end in (1, 2) if element.IsOpen(end, 0)]
        close = [f"close line.{ids[tie]} {end}" for end in ends] + [f"enable line.{ids[tie]}"]
        undo = [f"open line.{ids[tie]} {end}" for end in ends] or [f"disable line.{ids[tie]}"]
        members = self._parallel_to(opened)
        dss("\n".join([*close, *(f"open {name} {end}" for name, end in members)]))
        switched = self._solve()
        dss("\n".join([*undo, *(f"close {name} {end}" for name, end in members)]))
        lowered = (
            pu for node, pu in switched.items() if pu < self.usual.get(node, 0) - _LOWERED_PU
        )
        return min(lowered, default=np.inf)

    def usual_by_node(self) -> FloatArray:
        """Return each of the network's nodes' lowest live phase."""
        return np.array(
            [
                min(
                    (pu for p in "123" if (pu := self.usual.get(f"{n}.{p}", 0)) > 0.1),
                    default=np.nan,
                )
                for n in self.network.node_ids
            ]
        )

    def _parallel_to(self, name: str) -> list[tuple[str, int]]:
        """Return the elements that the import merged into one branch, each with a terminal."""
        dss, found = self._dss, []
        dss.Circuit.SetActiveElement(name)
        buses = {bus.split(".")[0] for bus in dss.CktElement.BusNames()}
        dss.Circuit.SetActiveBus(min(buses))
        for other in filter(None, dss.Bus.AllPDEatBus()):
            dss.Circuit.SetActiveElement(other)
            same = {bus.split(".")[0] for bus in dss.CktElement.BusNames()} == buses
            if same and not dss.CktElement.IsOpen(1, 0):
                found.append((other, 1))
        return found

    def _solve(self) -> dict[str, float]:
        """Return the medium voltages by bus and phase, which are 0 without a solution."""
        dss = self._dss
        try:
            dss(f"set {self._when or 'mode=snapshot'}\nsolve")
            solved = dss.Solution.Converged()
        except opendssdirect.DSSException:
            solved = False
        ours = set(self.network.node_ids)
        voltages = zip(dss.Circuit.AllNodeNames(), dss.Circuit.AllBusMagPu(), strict=True)
        return {name: pu * solved for name, pu in voltages if name.rpartition(".")[0] in ours}


def replay(master: Path, peak_hour: int | None = None, samples: int = 12) -> Replay:
    """Replay today's transfers, each feed's highest island, and a sample of its others."""
    case = Case(read_network(master))
    network = case.network
    engine = Engine(master, network, peak_hour)
    trials = {(t.island, t.tie): True for t in all_transfers(case, case.in_place) if t.island >= 0}
    for feed, rated_top in zip(case.grid.feeds, case.rated_top, strict=True):
        path = path_up(network, feed["near"])
        islands = path[path > feed["fork"]][:-1]
        islands = islands[(islands >= rated_top) & network.is_site[islands]]
        spread = np.linspace(0, len(islands) - 1, min(samples, len(islands))).astype(int)
        for island in [*islands[spread], *islands[islands >= feed["top"]][-1:]]:
            trials[island, feed["tie"]] = island >= feed["top"]

    lowest = np.array([engine.lowest_lowered_pu(*trial) for trial in trials])
    allowed, safe = np.array(list(trials.values()), dtype=bool), lowest >= SAFE_PU
    return Replay(
        float(np.nanmax(case.electrical.voltage_pu - engine.usual_by_node())),
        int(allowed.sum()),
        int((lowest[allowed] < UNSAFE_PU).sum()),
        float(lowest[allowed].min(initial=np.inf)),
        int(safe.sum()),
        int((safe & allowed).sum()),
    )
