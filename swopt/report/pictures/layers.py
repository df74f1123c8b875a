"""A map's devices, in layers that are each drawn with one marker."""

from typing import NamedTuple, Self

import numpy as np

from swopt.arrays import IntArray
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.report.pictures.symbols import SHAPES

# More fuses in place than the first are drawn faint, and more than the second only on request.
FEW_FUSES = 30
MOST_FUSES = 1500
# The dashed lines of more ties than this would bury the feeders.
MOST_TIE_LINES = 60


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

    def enlarged(self) -> Self:
        """Return the layer with markers that stand out among the others."""
        return self._replace(size=1.5 * self.size)


def shape_of(device: Device, is_tie: bool) -> str:
    """Return the key in `SHAPES` of a device."""
    if device == Device.SWITCH:
        return "tie" if is_tie else "manual"
    if device == Device.REMOTE_SWITCH:
        return "remote_tie" if is_tie else "remote"
    return device.name.lower()


def device_layers(network: Network, devices: IntArray, state: str) -> list[Layer]:
    """Return a layer for each shape among some devices, given as a `Device` code by branch."""
    branches = np.flatnonzero(devices)
    shapes = np.array([[shape_of(device, is_tie) for is_tie in (False, True)] for device in Device])
    drawn_as = shapes[devices[branches], (branches >= network.n_closed).astype(int)]
    layers = [
        Layer(name, state, branches[drawn_as == name], shape.size) for name, shape in SHAPES.items()
    ]
    return [layer for layer in layers if len(layer.branches)]


def least_marker_px(n_devices: float) -> int:
    """Return the smallest marker: one whose shape can be told, unless there are very many."""
    return 7 if n_devices <= 500 else 4
