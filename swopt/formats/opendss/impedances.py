"""A line's impedances, as if its phases were transposed.

With mean self and mutual terms zs and zm, the positive sequence is zs − zm and the zero sequence
zs + 2 zm. A line of one phase has only zs, which holds its earth return and is both sequences.
"""

from math import isclose, isnan, nan, pi

import numpy as np

from swopt.formats.opendss.elements import Elements

Figures = tuple[complex, complex, float]

_BLANK = complex(nan, nan)
UNKNOWN = _BLANK, _BLANK, nan
# What the engine makes up for a line that gives none, whatever its unit of length.
_DEFAULT_R1 = 0.058
_DEFAULT_X1 = 0.1206
_DEFAULT_C1 = 3.4


class Impedances:
    """Lines' series ohms, zero-sequence ohms and shunt siemens, for each unit of length.

    A reactance that is given at another `basefreq` is brought to the circuit's frequency.
    """

    def __init__(self, lines: Elements, hertz: float) -> None:
        self._lines = lines
        self._hertz = hertz
        self._sequences = list(
            zip(*map(lines.floats, ("r1", "x1", "r0", "x0", "c1", "basefreq")), strict=True)
        )
        self._known: dict[object, Figures] = {}

    def of(self, line: int, phases: tuple[int, ...], code: object = None) -> Figures:
        """Return a line's three figures, given each conductor's phase.

        Lines with the same `code`, other than None, have the same matrices.
        """
        r1, x1, r0, x0, c1, base_hertz = self._sequences[line]
        if isnan(r1):
            key = (code, phases, base_hertz) if code else line
            if key not in self._known:
                self._known[key] = self.from_matrices(line, phases, self._hertz / base_hertz)
            return self._known[key]
        if r1 and isclose(r1 * _DEFAULT_X1, x1 * _DEFAULT_R1):
            return UNKNOWN
        z1 = complex(r1, x1 * self._hertz / base_hertz)
        z0 = complex(r0, x0 * self._hertz / base_hertz)
        # The engine gives a line of one conductor its positive sequence.
        return z1, z0 if len(phases) > 1 else z1, _siemens(c1, self._hertz)

    def from_matrices(self, line: int, phases: tuple[int, ...], x_factor: float = 1.0) -> Figures:
        """Return the same from the matrices that the engine holds now."""
        r, x, c = map(np.array, *self._lines.arrays([line], "rmatrix", "xmatrix", "cmatrix"))
        size = len(phases)
        if not r.size == x.size == c.size == size * size:
            return UNKNOWN
        z = (r + 1j * x * x_factor).reshape(size, size)
        live = np.array(phases) > 0
        with np.errstate(all="ignore"):
            for neutral in np.flatnonzero(~live):  # Kron's reduction: a neutral is at zero volts.
                if z[neutral, neutral]:
                    z = z - np.outer(z[:, neutral], z[neutral]) / z[neutral, neutral]
            ohms, zero = sequence_ohms(z[np.ix_(live, live)])
            nf, _ = sequence_ohms(c.reshape(size, size)[np.ix_(live, live)])
        return ohms, zero, _siemens(nf.real, self._hertz)


def sequence_ohms(matrix: np.ndarray) -> tuple[complex, complex]:
    """Return the positive sequence and the zero one."""
    if (size := len(matrix)) == 1:
        return complex(matrix[0, 0]), complex(matrix[0, 0])
    own = np.trace(matrix) / size
    mutual = (matrix.sum() - np.trace(matrix)) / size / (size - 1)
    return complex(own - mutual), complex(own + 2 * mutual)


def _siemens(nf: float, hertz: float) -> float:
    """The default is for 1,000 feet, and would make a line in metres a great capacitor."""
    made_up = (_DEFAULT_C1, 2.8)  # As several phases show it, and as one does.
    return nan if any(isclose(nf, value) for value in made_up) else 2 * pi * hertz * 1e-9 * nf
