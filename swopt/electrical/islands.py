"""The islands of one feed that pass the rules of phases and of voltage."""

from functools import cache, cached_property, partial

import numpy as np

from swopt.arrays import ComplexArray, FloatArray
from swopt.electrical.flows import Flows, Switching
from swopt.electrical.sweep import NOMINAL_PU, TOLERANCE_PU

# A node that is already below the limit may fall this much further.
ALLOWED_FALL_PU = 0.01
# A factor on drops that are estimated at nominal voltage, with one ratio of r to x.
_CAUTION = 2.0
# Far from collapse, a flow is nearer to its solution than its last step was long.
_TOLERANCES_PU, _SETTLES_FAST_PU = (3e-3, 1e-4, TOLERANCE_PU), 0.75
_FAR_BELOW_PU = 0.05
# A node that a source or a regulator holds exactly at the limit is not below it.
_ROUNDING_PU = 1e-9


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
        self.floor_pu = np.fmin(min_voltage_pu, flows.usual_pu - ALLOWED_FALL_PU) - _ROUNDING_PU

    def count_passing(self, switching: Switching, count: int) -> int:
        """Return how many of the first `count` islands pass before one fails.

        A larger island lowers the donor's voltages and raises those left behind, so all islands
        between two that pass do so too. Capacitors break that order, and so do loads on one phase,
        which lift another. So an island that stands out of it by more than the margin is solved.
        """
        margin_pu = cache(partial(self._margin_pu, switching, self.floor_pu[switching.part.nodes]))
        drops_pu = self._drops_pu(switching)
        burden = np.maximum.accumulate(drops_pu.max(axis=1))
        # Sizes count islands, so 0 is none. Those `ahead` are solved, and not yet vouched for.
        passed, ahead = 0, [count] * (count > 0)
        while ahead:
            size = ahead[-1]
            if size == passed + 1:
                if margin_pu(size) < 0:
                    break
                passed = ahead.pop()
            elif margin_pu(size) < 0:
                ahead.append(_crossing(burden, passed, size, margin_pu(passed), margin_pu(size)))
            else:
                between = drops_pu[passed + 1 : size]
                excess = np.maximum(
                    _CAUTION * (between - drops_pu[size]) - margin_pu(size),
                    _CAUTION * (drops_pu[passed] - between) - margin_pu(passed),
                ).max(axis=1)
                if excess.max() > 0:
                    ahead.append(passed + 1 + int(excess.argmax()))
                else:
                    passed = ahead.pop()
        return passed

    def _margin_pu(self, switching: Switching, floor_pu: FloatArray, size: int) -> float:
        """Return how far the worst node is above its floor, solving only until that is clear."""
        if size == 0:
            usual = (self.flows.usual_pu[switching.part.nodes] - floor_pu).min()
            return float(np.nan_to_num(usual, nan=-np.inf))
        for tolerance_pu in _TOLERANCES_PU:
            if (pu := switching.voltages_pu(size - 1, tolerance_pu)) is None:
                return -np.inf
            margin = float((pu - floor_pu).min())
            if margin < -_FAR_BELOW_PU or (
                abs(margin) > tolerance_pu and pu.min() > _SETTLES_FAST_PU
            ):
                break
        return margin

    def _drops_pu(self, switching: Switching) -> FloatArray:
        """Estimate each size's drop around the loop: on each phase, and from its kvar alone."""
        circuit, links = self.flows.circuit, switching.part.links
        loop = np.concatenate([switching.near_path, switching.far_path, [switching.feed.tie]])
        z = circuit.z[loop].sum() + links.z[links.up < 0].sum()
        power = np.pad(self._area_power[switching.islands], ((1, 0), (0, 0)))
        angles = NOMINAL_PU[: power.shape[1]]
        induced = circuit.mutual[loop].sum() * (power.conj() @ angles)[:, None] / angles
        return np.hstack([(z * power.conj() + induced).real, z.imag * power.imag])

    @cached_property
    def _area_power(self) -> ComplexArray:
        """The load in each closed branch's area, by phase."""
        (_, power, shunt), network = self.flows.circuit.loads, self.flows.network
        by_phase = (power - 1j * shunt)[network.to_node[: network.n_closed]].T
        return np.column_stack(
            [network.area_sum(s.real) + 1j * network.area_sum(s.imag) for s in by_phase]
        )


def _crossing(burden: FloatArray, low: int, high: int, above_pu: float, below_pu: float) -> int:
    """Guess the size between two at which the margin, taken as linear in the burden, is nil."""
    if not np.isfinite(above_pu - below_pu) or burden[high] == burden[low]:
        return (low + high) // 2
    wanted = burden[low] + (burden[high] - burden[low]) * above_pu / (above_pu - below_pu)
    # Keeping off both ends bounds the number of flows where the margin is far from linear.
    inset = max((high - low) // 8, 1)
    return int(np.clip(np.searchsorted(burden, wanted), low + inset, high - inset))
