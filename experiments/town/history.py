"""Make up each customer's record by drawing a few years of faults, with no help from swopt."""

from random import Random

from experiments.town import design
from experiments.town.design import Square
from experiments.town.lines import Pole, in_town

_YEARS = 5
# Sustained faults for each km and year, and the mean hours that one lasts.
_TOWN_RATE = 0.3
_TOWN_HOURS = 1.3
_COUNTRY_RATE = 0.4
_COUNTRY_HOURS = 1.8
# One fused lateral runs under trees, so that the record shows something that the model cannot.
_UNDER_TREES = 6
# Outages of low voltage and for planned work, at each transformer.
_LOCAL_RATE = 1.4
_LOCAL_HOURS = 1.5


def record_history(poles: dict[Square, Pole], rng: Random) -> None:
    """Give each pole its mean yearly hours without supply, and its interruptions."""
    fuses = [pole for pole in poles.values() if pole.device == "fuse" and not in_town(pole.square)]
    wooded = max(fuses, key=lambda fuse: sum(pole.customers for pole in fuse.area()))
    for pole in poles.values():
        if pole.square == design.SUBSTATION:
            continue
        guard = _guard(pole)
        is_urban = in_town(pole.square)
        rate = (_TOWN_RATE if is_urban else _COUNTRY_RATE) * pole.length_km
        rate *= _UNDER_TREES if guard is wooded else 1
        _draw(list(guard.area()), rate, _TOWN_HOURS if is_urban else _COUNTRY_HOURS, rng)
        _draw([pole], _LOCAL_RATE * rng.uniform(0.3, 1.7), _LOCAL_HOURS, rng)


def _guard(pole: Pole) -> Pole:
    """Return the pole whose fuse, recloser or breaker clears a fault on this one's branch."""
    while pole.above and pole.above.above and pole.device not in ("fuse", "recloser"):
        pole = pole.above
    return pole


def _draw(darkened: list[Pole], rate: float, mean_h: float, rng: Random) -> None:
    """Add the outages of a Poisson process to the record of the poles that it darkens."""
    year = rng.expovariate(rate)
    while year < _YEARS:
        hours = mean_h * rng.uniform(0.3, 1.7)
        for pole in darkened:
            pole.fic += 1 / _YEARS
            pole.dic_h += hours / _YEARS
        year += rng.expovariate(rate)
