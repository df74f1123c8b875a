"""Parameters of the model, costs, protection and simulation. The paper's Tables 2 and 3 give the
defaults of the first two.
"""

import math
from collections import Counter
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal

from swopt.errors import refuse
from swopt.language import say

MAX_CATALOGUE_TYPES = 100
# Beyond any real value, and far from where sums of them would overflow.
_MOST_MONEY = 1e15
_MOST_HOURS = 8760.0
_MOST_FAULTS = 1000.0
# More is a fault level in amperes, given by mistake.
_MOST_FAULT_KA = 200.0
# With a wider spread, the mean of a lognormal factor rests on draws too rare to simulate.
_MOST_SIGMA = 3.0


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

    A recloser is remote and a fuse is not, whatever `remote` is given. A fuse's `rating_a` is the
    largest link that fits its cutout. `interrupt_ka` is the greatest fault that a recloser breaks.
    """

    id: str
    rating_a: float
    remote: bool
    price: float
    device: Literal["switch", "recloser", "fuse"] = "switch"
    interrupt_ka: float | None = None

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
    """Prices.

    Attributes
    ----------
    energy_price, customer_hour_price
        For each MWh that is not supplied, and each hour that a customer is without supply.
    move_cost
        One-off, for each switch that is moved.
    upkeep
        The share of a device's outlay that is spent on it each year.
    wire_price_lv, wire_price_mv
        The charge for use of the wires, for each MWh sold at low and at medium voltage. A
        customer's compensation is in proportion to it.
    compensation_paid
        What the utility really paid in a year, to which a simulation's compensation is scaled.
    """

    energy_price: float = 200.0
    interest_rate: float = 0.10
    years: float = 15
    currency: str = "R$"
    catalogue: tuple[SwitchType, ...] = PAPER_CATALOGUE
    existing: Literal["replace", "keep", "stay"] = "replace"
    move_cost: float = 1000.0
    customer_hour_price: float = 0.0
    upkeep: float = 0.0
    wire_price_lv: float = 300.0
    wire_price_mv: float = 80.0
    compensation_paid: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "catalogue", tuple(self.catalogue))
        problems = [
            *check_number("costs.energy_price", self.energy_price, most=_MOST_MONEY),
            *check_number(say("costs.interest_rate (0.10 is 10%)"), self.interest_rate, most=1),
            *check_number("costs.years", self.years, positive=True),
            *check_number(say("costs.upkeep (0.02 is 2%)"), self.upkeep, most=1),
            *_check_catalogue(self.catalogue),
        ]
        for name in ("move_cost", "customer_hour_price", "wire_price_lv", "wire_price_mv"):
            problems += check_number(f"costs.{name}", getattr(self, name), most=_MOST_MONEY)
        if self.compensation_paid is not None:
            paid = self.compensation_paid
            problems += check_number("costs.compensation_paid", paid, most=_MOST_MONEY)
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

    @property
    def yearly_share(self) -> float:
        """What an outlay of 1 costs each year: its annuity and its upkeep."""
        return self.annuity + self.upkeep


@dataclass(frozen=True)
class FuseLink:
    """One line of a table of fuse links, which runs from the smallest to the largest.

    Attributes
    ----------
    melt_a
        The least current that melts it in 0.1 s.
    selective_a
        For each link of the table as the one above, the greatest fault that this one clears
        first. It is 0 where the two are never selective.
    """

    name: str
    rating_a: float
    melt_a: float
    selective_a: tuple[float, ...]


@dataclass(frozen=True)
class Protection:
    """The rules for reclosers and fuses, and how fault currents are reckoned.

    Attributes
    ----------
    rules
        `count` limits only the number of devices in series. `graded` also asks that each planned
        fuse has a link that carries its load, sees its faults and is selective.
    source_ka
        The fault level of a source that has no impedance of its own.
    fault_ohm
        The resistance to ground of the least fault.
    selectivity
        Links must be selective up to the least fault (`ground`) or the greatest (`all`).
    load_margin
        The least ratio of a link's rating, or a recloser's pickup, to the peak current.
    reach
        The least ratio of the least fault in a fuse's zone to its link's rating.
    fuse_min_km, recloser_min_km
        The least line that a fuse guards, and the least between reclosers in series.
    links
        The links in stock; None for the K links.
    """

    rules: Literal["count", "graded"] = "count"
    source_ka: float = 5.0
    fault_ohm: float = 40 / 3
    selectivity: Literal["ground", "all"] = "ground"
    load_margin: float = 1.5
    reach: float = 4.0
    fuse_min_km: float = 0.15
    recloser_min_km: float = 0.5
    links: tuple[FuseLink, ...] | None = None

    def __post_init__(self) -> None:
        problems = check_number(
            "protection.source_ka", self.source_ka, positive=True, most=_MOST_FAULT_KA
        )
        for name in ("fault_ohm", "load_margin", "reach", "fuse_min_km", "recloser_min_km"):
            problems += check_number(f"protection.{name}", getattr(self, name))
        if self.rules not in ("count", "graded"):
            problems.append(_wrong("protection.rules", self.rules, say("count or graded")))
        if self.selectivity not in ("ground", "all"):
            wanted = say("ground or all")
            problems.append(_wrong("protection.selectivity", self.selectivity, wanted))
        if self.links is not None:
            object.__setattr__(self, "links", tuple(self.links))
        refuse(say("The protection"), problems)

    @property
    def is_graded(self) -> bool:
        """Whether a search keeps the rules that rest on fault currents."""
        return self.rules == "graded"


@dataclass(frozen=True)
class Simulation:
    """How years of faults are simulated.

    Attributes
    ----------
    duration_sigma
        The sigma of the lognormal factor on each fault's crew times.
    dec_limit, fec_limit
        The regulator's yearly limits, for feeders that have none of their own.
    """

    years: int = 2000
    duration_sigma: float = 1.1
    dec_limit: float | None = None
    fec_limit: float | None = None

    def __post_init__(self) -> None:
        problems = check_count("simulate.years", self.years)
        problems += check_number("simulate.duration_sigma", self.duration_sigma, most=_MOST_SIGMA)
        for name in ("dec_limit", "fec_limit"):
            if getattr(self, name) is not None:
                problems += check_number(f"simulate.{name}", getattr(self, name), positive=True)
        refuse(say("The simulation"), problems)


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
        problems += _check_type(kind)
    return problems


def _check_type(kind: SwitchType) -> list[str]:
    def place(key: str) -> str:
        return say("costs.catalogue type {id}: {key}", id=str(kind.id), key=key)

    problems = check_number(place("rating_a"), kind.rating_a, positive=True)
    problems += check_number(place("price"), kind.price, most=_MOST_MONEY)
    if kind.device not in ("switch", "recloser", "fuse"):
        problems.append(_wrong(place("device"), kind.device, say("switch, recloser or fuse")))
    if kind.interrupt_ka is not None:
        problems += check_number(
            place("interrupt_ka"), kind.interrupt_ka, positive=True, most=_MOST_FAULT_KA
        )
    return problems
