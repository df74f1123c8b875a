"""The islands of one feed that pass the rules of phases and of voltage."""

from functools import cache, cached_property

import numpy as np

from swopt.arrays import FloatArray
from swopt.electrical.flows import Flows, Switching

# A node that is already below the limit may fall this much further.
ALLOWED_FALL_PU = 0.01
# A capacitor lifts a voltage by its kvar times the reactance, and by more where voltage is low.
_LIFT_FACTOR = 2.0


def count_in_phase(switching: Switching) -> int:
    """Return how many islands, from the smallest, get all their phases through the tie."""
    phases = switching.flows.network.phases
    offered = np.bitwise_and.reduce(phases[np.append(switching.far_path, switching.feed.tie)])
    needed = phases[switching.islands]
    lacking = needed & ~(np.bitwise_and.accumulate(needed) & offered) != 0
    return int(lacking.argmax()) if lacking.any() else len(needed)


class VoltageRule:
    """No phase of a node may fall below the lesser of a limit and its usual voltage less 0.01."""

    def __init__(self, flows: Flows, min_voltage_pu: float) -> None:
        self.flows = flows
        self.floor_pu = np.fmin(min_voltage_pu, flows.usual_pu - ALLOWED_FALL_PU)

    def count_passing(self, switching: Switching, count: int) -> int:
        """Return how many of the first `count` islands pass before one fails.

        A larger island lowers the donor's voltages and raises those left behind, so all islands
        between two that pass do so too. Only capacitors break that order, and a span is split
        until its ends pass by more than those inside it can explain.
        """
        lift_pu = self._lifts_pu(switching)

        @cache
        def margin_pu(k: int) -> float:
            return self._margin_pu(switching, k)

        passed, ahead = -1, [count - 1] * (count > 0)
        while ahead:
            k = ahead[-1]
            lifts = lift_pu[passed + 1 : k + 1]
            if margin_pu(k) < 0:
                if k == passed + 1:
                    break
                ahead.append((passed + k) // 2)
            elif k == passed + 1 or lifts.sum() <= min(margin_pu(passed), margin_pu(k)):
                passed = ahead.pop()
            else:
                ahead.append(passed + max(int(lifts.argmax()), 1))
        return passed + 1

    def _margin_pu(self, switching: Switching, k: int) -> float:
        """Return how far the worst node is above its floor; with no island (−1), as usual."""
        if k < 0:
            margins = self.flows.usual_pu[:, switching.nodes] - self.floor_pu[:, switching.nodes]
            return float(np.nan_to_num(margins.min(), nan=-np.inf))
        found = switching.voltages(k)
        if found is None:
            return -np.inf
        return min(float((pu - self.floor_pu[layer, nodes]).min()) for layer, nodes, pu in found)

    def _lifts_pu(self, switching: Switching) -> FloatArray:
        """Bound what each island's capacitors, beyond the last island's, add to any voltage."""
        circuit, network = self.flows.circuit, self.flows.network
        loop = np.concatenate([switching.near_path, switching.far_path, [switching.feed.tie]])
        sources = switching.nodes[network.source[switching.nodes]]
        reactance = np.abs(circuit.x[loop]).sum() + np.abs(circuit.links.x[sources]).sum()
        added_q = np.diff(self._area_q[:, switching.islands], prepend=0)
        return _LIFT_FACTOR * reactance * np.maximum(-added_q, 0).max(axis=0)

    @cached_property
    def _area_q(self) -> FloatArray:
        """The reactive load in each closed branch's area, by layer."""
        circuit, network = self.flows.circuit, self.flows.network
        fed = network.to_node[: network.n_closed]
        q = (circuit.loads.q - circuit.loads.b)[fed]
        phases = circuit.phases[fed]
        return np.array([network.area_sum(q * (phases & phase != 0)) for phase in circuit.layers])
