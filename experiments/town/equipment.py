"""Today's switches, reclosers and fuses. Links follow a rule of thumb, with a few mistakes."""

from math import isnan, sqrt
from random import Random

from experiments.town import design
from experiments.town.design import Square
from experiments.town.lines import Pole

_LINKS_A = (6, 10, 15, 25, 40, 65)
_FUSED_POLES = 2
_SHARE_FUSED = 0.8
# How much of a fused lateral may lie behind a second fuse.
_INNER_SHARE = 0.6
_INNER_POLES = 4


def equip(poles: dict[Square, Pole], rng: Random) -> None:
    """Put the design's devices on the trunks, and fuses on some of the laterals."""
    for square in design.SWITCHES:
        _fit(poles[square], "switch", 400)
    for square in design.RECLOSERS:
        _fit(poles[square], "recloser", 630)

    off_trunk = [p for p in poles.values() if p.above and p.above.on_trunk and not p.on_trunk]
    laterals = [pole for pole in off_trunk if _size(pole) >= _FUSED_POLES]
    fused = [pole for pole in laterals if rng.random() < _SHARE_FUSED]
    chains = []
    for head in fused:
        inner = [p for p in head.area() if _INNER_POLES <= _size(p) < _INNER_SHARE * _size(head)]
        below_a = 0
        if inner:
            lower = rng.choice(inner)
            below_a = _fuse(lower, 0)
            chains.append((head, lower))
        _fuse(head, below_a)
    _spoil(fused, chains)


def _size(pole: Pole) -> int:
    return len(list(pole.area()))


def _fit(pole: Pole, device: str, rating_a: float) -> None:
    pole.device = device
    pole.rating_a = rating_a


def _fuse(pole: Pole, below_a: float) -> int:
    """Fit a link that covers the transformers and twice the one below. Return its rating."""
    rated_a = [
        other.kva * sqrt(3) / design.KV / len(other.phases)
        for other in pole.area()
        if not isnan(other.kva)
    ]
    link_a = next((a for a in _LINKS_A if a >= sum(rated_a) and a > 2 * below_a), _LINKS_A[-1])
    _fit(pole, "fuse", 100)
    pole.link = f"{link_a}K"
    return link_a


def _spoil(fused: list[Pole], chains: list[tuple[Pole, Pole]]) -> None:
    """Make the mistakes that crews make when they fit whatever link is on the truck."""
    upper, lower = chains[-1]
    upper.link, lower.link = lower.link, upper.link
    others = [pole for pole in fused if pole is not upper]
    max(others, key=lambda head: sum(pole.peak_kw for pole in head.area())).link = "6K"
    max(others, key=lambda head: abs(head.x) + abs(head.y)).link = "140K"
