"""A whole unbalanced circuit in OpenDSS, with its low voltage, on which transfers are made."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
import opendssdirect

from swopt.arrays import FloatArray
from swopt.network.network import Network

_LIMIT_PU = 0.93
# What counts as lowering a node, and one that is under the limit with nothing switched.
_LOWERED_PU, _LOWERED_FURTHER_PU = 0.001, 0.01
_DEAD_PU = 0.1


class Engine:
    """A circuit at the hour of its peak, with generation off and its controls at work."""

    def __init__(self, master: Path, network: Network, peak_hour: int | None) -> None:
        self._network = network
        self._dss = dss = opendssdirect.NewContext()
        dss.Basic.AllowChangeDir(False)
        dss(f'redirect "{master.resolve()}"')
        for kind in ("generator", "pvsystem", "storage"):
            dss(f"batchedit {kind}..* enabled=no")
        dss("set maxiterations=100 maxcontroliter=200")
        self._mode = "snapshot"
        if peak_hour:
            self._mode = f"daily hour={peak_hour - 1} number=1 stepsize=1h"
        self._open_ties()
        dss("makebuslist")
        index = {name: node for node, name in enumerate(network.node_ids)}
        ends = (name.rpartition(".") for name in dss.Circuit.AllNodeNames())
        self._node = np.array([index.get(bus, -1) if k in "123" else -1 for bus, _, k in ends])
        self._usual = self._solve()
        self._live = (self._node >= 0) & (self._usual > _DEAD_PU)
        self._taps = [
            f"edit transformer.{control.Transformer()} wdg={control.TapWinding()} tap={tap}"
            for control in dss.RegControls
            for tap in [self._tap(control.Transformer(), control.TapWinding())]
        ]

    def usual_pu(self) -> FloatArray:
        """Return the lowest live phase of each of the network's nodes."""
        lowest = np.full(len(self._network.node_ids), np.nan)
        np.fmin.at(lowest, self._node[self._live], self._usual[self._live])
        return lowest

    def lowest_lowered_pu(self, island: int, tie: int, locked: Iterable[int] = ()) -> float:
        """Return the lowest phase that a transfer lowers, with some regulators locked at neutral.

        It is 0 if a node loses a phase, or there is no solution.
        """
        dss = self._dss
        do = [f"close {name} 1" for name in self._members(tie)]
        do += [f"open {name} 1" for name in self._members(island)]
        opposite = {"close": "open", "open": "close"}
        undo = [f"{opposite[verb]} {rest}" for verb, rest in (c.split(" ", 1) for c in do)]
        units = {name for branch in locked for name in self._members(branch)}
        for control in dss.RegControls:
            if (unit := f"transformer.{control.Transformer()}") in units:
                name = f"regcontrol.{control.Name()}"
                do += [f"edit {name} maxtapchange=0", f"edit {unit} taps=[1 1]"]
                undo.append(f"edit {name} maxtapchange={control.MaxTapChange()}")
        dss("\n".join(do))
        switched = self._solve()
        dss("\n".join([*undo, *self._taps]))
        fall = np.where(self._usual < _LIMIT_PU, _LOWERED_FURTHER_PU, _LOWERED_PU)
        lowered = self._live & (switched < self._usual - fall)
        return float(switched[lowered].min(initial=np.inf))

    def _open_ties(self) -> None:
        """Open every tie at its first terminal only, so that the list of nodes never changes."""
        dss, network = self._dss, self._network
        for name in network.branch_ids[network.n_closed :]:
            dss.Lines.Name(name)
            buses = (dss.Lines.Bus1(), dss.Lines.Bus2())
            first, second = (bus.lower().replace("_open", "") for bus in buses)
            dss(f"edit line.{name} bus1={first} bus2={second} enabled=yes")
        dss("makebuslist")
        for tie in range(network.n_closed, network.n_branches):
            for name in self._members(tie):
                dss(f"close {name} 2\nopen {name} 1")

    def _members(self, branch: int) -> list[str]:
        """Return the elements that the import merged into one branch."""
        dss, network, found = self._dss, self._network, []
        ends = {network.node_ids[end[branch]] for end in (network.from_node, network.to_node)}
        dss.Circuit.SetActiveBus(min(ends))
        for name in filter(None, dss.Bus.AllPDEatBus()):
            dss.Circuit.SetActiveElement(name)
            same = {bus.split(".")[0] for bus in dss.CktElement.BusNames()} == ends
            if same and (branch >= network.n_closed or not dss.CktElement.IsOpen(1, 0)):
                found.append(name.lower())
        if not found:
            raise ValueError(f"OpenDSS has no element for {network.branch_ids[branch]}")
        return found

    def _tap(self, transformer: str, winding: int) -> float:
        self._dss.Transformers.Name(transformer)
        self._dss.Transformers.Wdg(winding)
        return self._dss.Transformers.Tap()

    def _solve(self) -> FloatArray:
        """Where regulators and capacitors never settle, they are held where they stand."""
        dss = self._dss
        for controls in ("static", "off"):
            with suppress(opendssdirect.DSSException):
                dss(f"set mode={self._mode} controlmode={controls}\nsolve")
                if dss.Solution.Converged():
                    return np.array(dss.Circuit.AllBusMagPu())
                break
        return np.zeros(len(self._node))
