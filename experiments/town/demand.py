"""Give the poles their phases, transformers and customers."""

from random import Random

from experiments.town import design
from experiments.town.design import Square
from experiments.town.lines import Pole, in_town

_TOWN_KVA = (30, 45, 75, 112.5, 150)
_FARM_KVA = (5, 10, 15, 30, 45)
_SHARE_WITH_TRANSFORMER = 0.6
_KW_PER_CUSTOMER = 0.8
# A transformer's peak is at most this share of its rating.
_MOST_LOADING = 0.7
# A country lateral with no more poles than this has one phase.
_ONE_PHASE_POLES = 6


def connect_customers(poles: dict[Square, Pole], rng: Random) -> None:
    """Put a transformer on every last pole and on many others, and add the large customers."""
    for pole in poles.values():
        if pole.above is None:
            continue
        is_rural = not in_town(pole.square)
        if pole.above.phases != "ABC":
            pole.phases = pole.above.phases
        elif is_rural and not pole.on_trunk and len(list(pole.area())) <= _ONE_PHASE_POLES:
            pole.phases = rng.choice("ABC")
        if pole.below and rng.random() > _SHARE_WITH_TRANSFORMER:
            continue
        pole.customers = rng.randint(2, 14) if is_rural else rng.randint(15, 70)
        pole.peak_kw = round(pole.customers * _KW_PER_CUSTOMER * rng.uniform(0.8, 1.3), 1)
        sizes = _FARM_KVA if is_rural else _TOWN_KVA
        pole.kva = next(kva for kva in sizes if kva * _MOST_LOADING >= pole.peak_kw)

    for square in design.FACTORIES:
        _supply_at_medium_voltage(poles[square], peak_kw=rng.randrange(250, 450, 10), kva=750)
    hospital = poles[design.HOSPITAL]
    _supply_at_medium_voltage(hospital, peak_kw=280, kva=500)
    hospital.priority = 1000


def _supply_at_medium_voltage(pole: Pole, peak_kw: float, kva: float) -> None:
    pole.customers = 1
    pole.peak_kw = peak_kw
    pole.mv_peak_kw = peak_kw
    pole.kva = kva
