"""What a plan achieves and costs. NaN is unknown."""

from dataclasses import dataclass, field

import numpy as np

from swopt.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class FeederScores:
    """A plan's figures by feeder. A shared tie counts half on each side."""

    cost: FloatArray
    end_mwh: FloatArray
    dec_h: FloatArray
    fec: FloatArray
    switches: FloatArray
    maifi: FloatArray = field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True)
class Score:
    """A plan's figures on the whole network.

    `cost` is yearly: the price of the unserved energy and of the customer-hours, plus
    `switch_cost`, which is the annuity and the upkeep on the one-off `outlay`.
    """

    cost: float
    end_mwh: float
    dec_h: float
    fec: float
    switches: int
    switch_cost: float
    outlay: float
    by_feeder: FeederScores = field(repr=False, compare=False)
    maifi: float = 0.0
