"""The impedance that gives a line's drop on its own phases, when they carry equal currents.

With mean self and mutual terms zs and zm, that is zs on one phase, zs − zm / 2 on two, and the
positive sequence zs − zm on three. Three phases also have a zero sequence, zs + 2 zm.
"""

from math import isclose, isnan, nan, pi

import numpy as np

from swopt.formats.opendss.engine import Elements

Figures = tuple[complex, complex, float]

_BLANK = complex(nan, nan)
UNKNOWN = _BLANK, _BLANK, nan
# What the engine makes up for a line that gives none, whatever its unit of length.
_DEFAULT_R1, _DEFAULT_X1, _DEFAULT_C1 = 0.058, 0.1206, 3.4


class Impedances:
    """Lines' series ohms, zero-sequence ohms and shunt siemens, for each unit of length."""

    def __init__(self, lines: Elements) -> None:
        self._lines = lines
        self._sequences = list(
            zip(*map(lines.floats, ("r1", "x1", "r0", "x0", "c1", "basefreq")), strict=True)
        )
        self._known: dict[object, Figures] = {}

    def of(self, line: int, phases: tuple[int, ...], code: object = None) -> Figures:
        """Return a line's three figures, given each conductor's phase.

        Lines with the same `code`, other than None, have the same matrices.
        """
        r1, x1, r0, x0, c1, hertz = self._sequences[line]
        if isnan(r1):
            key = (code, phases) if code else line
            if key not in self._known:
                self._known[key] = self.from_matrices(line, phases)
            return self._known[key]
        if r1 and isclose(r1 * _DEFAULT_X1, x1 * _DEFAULT_R1):
            return UNKNOWN
        z1, z0 = complex(r1, x1), complex(r0, x0)
        # The engine gives a line of one conductor its positive sequence.
        share = (3 - len(set(phases) - {0})) / 6 if len(phases) > 1 else 0
        zero = z0 if {1, 2, 3} <= set(phases) else _BLANK
        return z1 + share * (z0 - z1), zero, _siemens(c1, hertz)

    def from_matrices(self, line: int, phases: tuple[int, ...]) -> Figures:
        """Return the same from the matrices that the engine holds now."""
        r, x, c = (np.array(self._lines.array(line, f"{part}matrix")) for part in "rxc")
        size = len(phases)
        if not r.size == x.size == c.size == size * size:
            return UNKNOWN
        z, live = (r + 1j * x).reshape(size, size), np.array(phases) > 0
        with np.errstate(all="ignore"):
            for neutral in np.flatnonzero(~live):  # Kron's reduction: a neutral is at zero volts.
                if z[neutral, neutral]:
                    z = z - np.outer(z[:, neutral], z[neutral]) / z[neutral, neutral]
            ohms = _own_phases(z[np.ix_(live, live)])
            nf = _own_phases(c.reshape(size, size)[np.ix_(live, live)]).real
        zero = complex(z[np.ix_(live, live)].sum() / 3) if live.sum() == 3 else _BLANK
        return ohms, zero, _siemens(nf, self._sequences[line][-1])


def _own_phases(matrix: np.ndarray) -> complex:
    own = np.trace(matrix)
    return complex((own - (matrix.sum() - own) / 2) / len(matrix))


def _siemens(nf: float, hertz: float) -> float:
    """The default is for 1,000 feet, and would make a line in metres a great capacitor."""
    made_up = (_DEFAULT_C1, 3.1, 2.8)  # As three, two and one phases show it.
    return nan if any(isclose(nf, value) for value in made_up) else 2 * pi * hertz * 1e-9 * nf
