"""Parameters of the reliability model and of costs. Defaults are the paper's Tables 2 and 3."""

import math
from collections import Counter
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal

from swopt.errors import refuse
from swopt.language import say

MAX_CATALOGUE_TYPES = 100
# Beyond any real value, and far from where sums of them would overflow.
_MOST_MONEY, _MOST_HOURS, _MOST_FAULTS = 1e15, 8760.0, 1000.0


def check_number(
    name: str, value: object, *, positive: bool = False, most: float = math.inf
) -> list[str]:
    """Return what is wrong with a setting that must be a finite number from zero to `most`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0 if positive else number >= 0) and number <= most:
            return []
    wanted = say("above zero") if positive else say("zero or more")
    if most < math.inf:
        wanted = say("{least}, at most {most:g}", least=wanted, most=most)
    return [_wrong(name, value, say("a number, {bounds}", bounds=wanted))]


def check_count(name: str, value: object, *, least: int = 1) -> list[str]:
    """Return what is wrong with a setting that must be a whole number, `least` or more."""
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least:
        return []
    return [_wrong(name, value, say("a whole number, {least} or more", least=least))]


def _wrong(name: str, value: object, wanted: str) -> str:
    return say("{name} is {value}; give {wanted}.", name=name, value=repr(value), wanted=wanted)


@dataclass(frozen=True)
class Model:
    """Failure data for branches that give none, and how load and current are reckoned."""

    failure_rate_per_km: float = 0.8
    locate_h: float = 0.2
    transfer_h: float = 0.1
    repair_h: float = 1.0
    remote_h: float = 0.0
    load_factor: float = 0.6
    power_factor: float = 0.92
    calibrate: bool = True
    min_voltage_pu: float | None = 0.93
    momentary_h: float = 0.0
    temporary_ratio: float = 0.0
    other_share: float = 0.0

    def __post_init__(self) -> None:
        rate = self.failure_rate_per_km
        problems = check_number("model.failure_rate_per_km", rate, most=_MOST_FAULTS)
        for name in ("locate_h", "transfer_h", "repair_h", "remote_h", "momentary_h"):
            problems += check_number(f"model.{name}", getattr(self, name), most=_MOST_HOURS)
        for name in ("load_factor", "power_factor"):
            problems += check_number(f"model.{name}", getattr(self, name), positive=True, most=1)
        if not isinstance(self.calibrate, bool):
            problems.append(_wrong("model.calibrate", self.calibrate, say("true or false")))
        if self.min_voltage_pu is not None:
            problems += check_number("model.min_voltage_pu", self.min_voltage_pu, most=1)
        problems += check_number("model.temporary_ratio", self.temporary_ratio, most=_MOST_FAULTS)
        if check_number("", self.other_share) or self.other_share >= 1:
            wanted = say("a share, zero or more and less than 1 (0.2 is 20%)")
            problems.append(_wrong("model.other_share", self.other_share, wanted))
        refuse(say("The model"), problems)


@dataclass(frozen=True)
class SwitchType:
    """One line of the catalogue. `price` is one-off, bought and installed.

    A recloser is remote and a fuse is not, whatever `remote` is given.
    """

    id: str
    rating_a: float
    remote: bool
    price: float
    device: Literal["switch", "recloser", "fuse"] = "switch"

    def __post_init__(self) -> None:
        if self.device in ("recloser", "fuse"):
            object.__setattr__(self, "remote", self.device == "recloser")


PAPER_CATALOGUE = (
    SwitchType("C100", 100.0, False, 2817.0),
    SwitchType("C200", 200.0, False, 3817.0),
    SwitchType("C400", 400.0, False, 5017.0),
    SwitchType("C600", 600.0, False, 6185.0),
    SwitchType("A400", 400.0, True, 25000.0),
    SwitchType("A600", 600.0, True, 35000.0),
)


@dataclass(frozen=True)
class Costs:
    """Prices. `energy_price` is per MWh not supplied; `move_cost` is one-off."""

    energy_price: float = 200.0
    interest_rate: float = 0.10
    years: float = 15
    currency: str = "R$"
    catalogue: tuple[SwitchType, ...] = PAPER_CATALOGUE
    existing: Literal["replace", "keep", "stay"] = "replace"
    move_cost: float = 1000.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "catalogue", tuple(self.catalogue))
        problems = [
            *check_number("costs.energy_price", self.energy_price, most=_MOST_MONEY),
            *check_number(say("costs.interest_rate (0.10 is 10%)"), self.interest_rate, most=1),
            *check_number("costs.years", self.years, positive=True),
            *check_number("costs.move_cost", self.move_cost, most=_MOST_MONEY),
            *_check_catalogue(self.catalogue),
        ]
        if not problems and self.years < 1 / _MOST_HOURS:
            years = repr(self.years)
            problems.append(say("costs.years is {years}, which is less than an hour.", years=years))
        if self.existing not in ("replace", "keep", "stay"):
            problems.append(_wrong("costs.existing", self.existing, say("replace, keep or stay")))
        refuse(say("The costing"), problems)

    @property
    def annuity(self) -> float:
        """The share of a one-off cost that is paid each year: i / (1 − (1 + i)^−n)."""
        if self.interest_rate == 0:
            return 1 / self.years
        return self.interest_rate / -math.expm1(-self.years * math.log1p(self.interest_rate))


@dataclass(frozen=True)
class Weights:
    """What a share of today's DEC, FEC and END each count for in a plan's gain."""

    dec: float = 1.0
    fec: float = 1.0
    end: float = 0.0

    def __post_init__(self) -> None:
        problems = [
            problem
            for name, weight in vars(self).items()
            for problem in check_number(f"problem.{name}_weight", weight, most=_MOST_MONEY)
        ]
        if not problems and not any(vars(self).values()):
            problems.append(
                say("dec_weight, fec_weight and end_weight are all zero; raise at least one.")
            )
        refuse(say("The weighting"), problems)


def _check_catalogue(catalogue: tuple[SwitchType, ...]) -> list[str]:
    if not catalogue:
        return [say("costs.catalogue is empty; list at least one switch type.")]
    if len(catalogue) > MAX_CATALOGUE_TYPES:
        return [
            say(
                "costs.catalogue has {count} types; the limit is {most}.",
                count=len(catalogue),
                most=MAX_CATALOGUE_TYPES,
            )
        ]
    problems: list[str] = [
        say(
            "costs.catalogue lists {name} {count} times; give each type its own id.",
            name=repr(name),
            count=count,
        )
        for name, count in Counter(kind.id for kind in catalogue).items()
        if count > 1
    ]
    for kind in catalogue:
        rating, price, device = (
            say("costs.catalogue type {id}: {key}", id=str(kind.id), key=key)
            for key in ("rating_a", "price", "device")
        )
        problems += check_number(rating, kind.rating_a, positive=True)
        problems += check_number(price, kind.price, most=_MOST_MONEY)
        if kind.device not in ("switch", "recloser", "fuse"):
            problems.append(_wrong(device, kind.device, say("switch, recloser or fuse")))
    return problems
