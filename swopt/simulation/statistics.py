"""Means and spreads of yearly figures, in memory that does not grow with the years."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from swopt.arrays import FloatArray

# A spread rounds its figures to this many significant digits. That is finer than the sampling
# error of any likely run, and it bounds the number of figures that there are to count.
_DIGITS = 4


class Estimate(NamedTuple):
    """A figure and its standard error. NaN is unknown."""

    value: float
    error: float


class Moments:
    """The running means and variances of an array of figures.

    Batches are merged by the update of Chan, Golub and LeVeque, which loses no precision where the
    spread is small beside the mean.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.count = 0
        self.mean = np.zeros(shape)
        self._squared_deviations = np.zeros(shape)

    def add(self, batch: FloatArray) -> None:
        """Add some years, which lie along the first axis."""
        batch_mean = batch.mean(axis=0)
        shift = batch_mean - self.mean
        batch_share = len(batch) / (self.count + len(batch))
        self._squared_deviations += ((batch - batch_mean) ** 2).sum(axis=0)
        self._squared_deviations += shift**2 * self.count * batch_share
        self.mean += shift * batch_share
        self.count += len(batch)

    @property
    def error(self) -> FloatArray:
        """The standard error of each mean. It is unknown after a single year."""
        if self.count < 2:
            return np.full_like(self.mean, np.nan)
        return np.sqrt(self._squared_deviations / (self.count - 1) / self.count)


def chance_error(chance: FloatArray, years: int) -> FloatArray:
    """Return the error of a share of years: half of Wilson's interval at one standard error.

    Unlike the usual formula, it does not claim certainty for what no simulated year has shown.
    """
    return np.sqrt(chance * (1 - chance) / years + 1 / (4 * years**2)) / (1 + 1 / years)


@dataclass(frozen=True, eq=False)
class Spread:
    """How a yearly figure is distributed: its values in rising order, and the years with each."""

    values: FloatArray = field(default_factory=lambda: np.zeros(0))
    years: FloatArray = field(default_factory=lambda: np.zeros(0))

    def with_years(self, figures: FloatArray) -> Self:
        """Return this spread with one more year for each of the figures."""
        magnitude = np.floor(np.log10(np.where(figures > 0, figures, 1.0)))
        scale = 10.0 ** (_DIGITS - 1 - magnitude)
        rounded = np.round(figures * scale) / scale
        values, position = np.unique(np.append(self.values, rounded), return_inverse=True)
        years = np.bincount(position, np.append(self.years, np.ones(len(figures))))
        return type(self)(values, years.astype(float))

    def scaled(self, factor: float) -> Self:
        """Return the spread of the figure times a factor."""
        return type(self)(self.values * factor, self.years)

    def quantile(self, share: float) -> Estimate:
        """Return the least figure that this share of the years do not exceed.

        The share of years under the true quantile has a binomial error. Half the distance between
        the quantiles that lie that far to either side is the error of the figure.
        """
        cumulative = np.cumsum(self.years)
        count = cumulative[-1]
        reach = math.sqrt(share * (1 - share) / count)
        ranks = np.clip([share - reach, share, share + reach], 0, 1) * count
        low, middle, high = self.values[np.searchsorted(cumulative, ranks)].tolist()
        return Estimate(middle, (high - low) / 2 if count > 1 else math.nan)

    def shares(self, edges: FloatArray) -> FloatArray:
        """Return the share of the years that lies between each two of these rising figures."""
        return np.histogram(self.values, edges, weights=self.years)[0] / self.years.sum()
