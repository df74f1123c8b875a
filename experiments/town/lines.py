"""String the lines: trunks where the design draws them, and laterals that wander off them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from math import dist, nan
from random import Random

from experiments.town import design
from experiments.town.design import FeederDesign, Square

_HEADINGS = ((1, 0), (0, 1), (-1, 0), (0, -1))
# A lateral mostly keeps to its street or its road.
_CHANCE_OF_TURNING = 0.25
_MOST_POLES_IN_A_RUN = 7
# Country roads are not straight.
_WANDER_M = 70


@dataclass(eq=False)
class Pole:
    """A node, and the branch that feeds it from the pole `above`."""

    square: Square
    x: int
    y: int
    feeder: FeederDesign | None = None
    above: "Pole | None" = None
    on_trunk: bool = False
    below: list["Pole"] = field(default_factory=list)
    # Demand
    phases: str = "ABC"
    customers: int = 0
    peak_kw: float = 0.0
    mv_peak_kw: float = nan
    kva: float = nan
    priority: float = nan
    # Equipment
    device: str = ""
    rating_a: float = nan
    link: str = ""
    # History
    dic_h: float = 0.0
    fic: float = 0.0

    @property
    def length_km(self) -> float:
        """The length of its branch."""
        above = self.above or self
        return round(dist((self.x, self.y), (above.x, above.y)) / 1000, 3)

    def area(self) -> Iterator["Pole"]:
        """Yield this pole and all that it feeds, depth first."""
        yield self
        for pole in self.below:
            yield from pole.area()


def in_town(square: Square) -> bool:
    """Tell whether a square lies in the town, which has rounded corners."""
    east, north = square
    return (east / design.TOWN_HALF_WIDTH) ** 4 + (north / design.TOWN_HALF_HEIGHT) ** 4 <= 1.05


def string_lines(rng: Random) -> dict[Square, Pole]:
    """Return every pole by its square. The first is the substation."""
    east, north = design.SUBSTATION
    substation = Pole(design.SUBSTATION, east * design.BLOCK_M, north * design.BLOCK_M)
    poles = {design.SUBSTATION: substation}
    for feeder in design.FEEDERS:
        _follow(poles, (design.SUBSTATION, *feeder.corners), feeder, rng)
    for corners in design.SPURS:
        _follow(poles, corners, poles[corners[0]].feeder, rng)
    _fill_town(poles, rng)
    for feeder in design.FEEDERS:
        _reach_farms(poles, feeder, rng)
    return poles


def _set_pole(poles: dict[Square, Pole], square: Square, above: Pole, rng: Random) -> Pole:
    wander_m = _WANDER_M if _is_open_country(square) else 0
    x, y = (round(blocks * design.BLOCK_M + rng.uniform(-wander_m, wander_m)) for blocks in square)
    pole = poles[square] = Pole(square, x, y, above.feeder, above)
    above.below.append(pole)
    return pole


def _is_open_country(square: Square) -> bool:
    east, north = square
    return abs(east) > design.TOWN_HALF_WIDTH + 1 or abs(north) > design.TOWN_HALF_HEIGHT + 1


def _follow(
    poles: dict[Square, Pole], corners: tuple[Square, ...], feeder: FeederDesign | None, rng: Random
) -> None:
    """Lay a trunk from corner to corner."""
    for start, end in pairwise(corners):
        pole = poles[start]
        heading = [(to > at) - (to < at) for at, to in zip(start, end, strict=True)]
        while pole.square != end:
            east, north = pole.square
            is_street = abs(east) <= design.TOWN_HALF_WIDTH and abs(north) < design.TOWN_HALF_HEIGHT
            step = 1 if is_street else design.COUNTRY_STEP
            pole = _set_pole(
                poles, (east + step * heading[0], north + step * heading[1]), pole, rng
            )
            pole.feeder = feeder
            pole.on_trunk = True


def _run(poles: dict[Square, Pole], pole: Pole, step: int, rng: Random) -> int:
    """Lay one run of a lateral until it meets something, and return how many poles it has."""
    heading = rng.choice(_HEADINGS)
    for count in range(_MOST_POLES_IN_A_RUN):
        east, north = pole.square
        square = (east + step * heading[0], north + step * heading[1])
        is_open = in_town(square) if step == 1 else _is_open_country(square)
        if square in poles or not is_open:
            return count
        pole = _set_pole(poles, square, pole, rng)
        if rng.random() < _CHANCE_OF_TURNING:
            heading = rng.choice(_HEADINGS)
    return _MOST_POLES_IN_A_RUN


def _fill_town(poles: dict[Square, Pole], rng: Random) -> None:
    """Reach every street corner."""

    def has_free_neighbour(pole: Pole) -> bool:
        east, north = pole.square
        around = ((east + right, north + up) for right, up in _HEADINGS)
        return any(in_town(square) and square not in poles for square in around)

    while edge := [pole for pole in poles.values() if pole.above and has_free_neighbour(pole)]:
        _run(poles, _choose_start(edge, rng), 1, rng)


def _reach_farms(poles: dict[Square, Pole], feeder: FeederDesign, rng: Random) -> None:
    count = 0
    while count < feeder.country_poles:
        own = [p for p in poles.values() if p.feeder is feeder and _is_open_country(p.square)]
        count += _run(poles, _choose_start(own, rng), design.COUNTRY_STEP, rng)


def _choose_start(candidates: list[Pole], rng: Random) -> Pole:
    """Choose where a lateral starts. Most leave a trunk."""
    weights = [4 if pole.on_trunk else 1 for pole in candidates]
    return rng.choices(candidates, weights)[0]
