"""Draw some years of outages, and add them up month by month.

A year has twelve equal months, and an outage belongs to the month in which it starts.
"""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import kernel
from swopt.reliability.fault_zones import BY_REMOTE
from swopt.simulation.compensation import owed_for_month
from swopt.simulation.outages import Effects, FeederOutages

MONTHS = 12

# The columns of a year's totals.
N_TOTALS = 4
CUSTOMER_HOURS, CUSTOMER_INTERRUPTIONS, END_MWH, COMPENSATION = range(N_TOTALS)

# About how many outages or months are drawn at once. This many take some tens of megabytes, and a
# small part of a second, after which a task can hear that it should stop.
_MOST_DRAWN = 500_000


class Draws(NamedTuple):
    """Outages in order of time. Those of month `m` are `month_start[m]:month_start[m + 1]`.

    Attributes
    ----------
    cause
        By outage, its place among the feeder's causes.
    crew_factor
        By outage, what the crews' mean times are multiplied by.
    """

    month_start: IntArray
    cause: IntArray
    crew_factor: FloatArray


class Years(NamedTuple):
    """What some years brought under each plan.

    Attributes
    ----------
    totals
        Shape (n_plans, n_years, n_groups, N_TOTALS).
    owed
        The compensation of all these years together, shape (n_plans, n_nodes).
    """

    totals: FloatArray
    owed: FloatArray


@dataclass(frozen=True, eq=False)
class Simulator:
    """Simulates a whole network under one or more plans, which all meet the same faults."""

    feeders: tuple[FeederOutages, ...]
    n_groups: int
    n_nodes: int
    duration_sigma: float
    seed: int

    # A cluster gets it once, and not with each task.
    sent_once = True

    def simulate(self, years: range, stopped: Callable[[], bool] = bool) -> Years | None:
        """Return what these years bring, or None if `stopped` says so before they are over."""
        n_plans = len(self.feeders[0].effects)
        totals = np.zeros((n_plans, len(years), self.n_groups, N_TOTALS))
        owed = np.zeros((n_plans, self.n_nodes))
        for feeder in self.feeders:
            rng = self._generator(feeder, years.start)
            at_once = math.ceil(_MOST_DRAWN / (feeder.causes["per_year"].sum() + MONTHS))
            for start in range(0, len(years), at_once):
                if stopped():
                    return None
                stop = min(start + at_once, len(years))
                draws = draw(feeder.causes["per_year"], stop - start, self.duration_sigma, rng)
                for plan, effects in enumerate(feeder.effects):
                    feeder_totals, owed_by_load = add_up(feeder, effects, draws)
                    totals[plan, start:stop, feeder.group] += feeder_totals
                    owed[plan, feeder.nodes] += owed_by_load
        return Years(totals, owed)

    def _generator(self, feeder: FeederOutages, first_year: int) -> np.random.Generator:
        """Return random numbers that depend on neither the machine nor the other feeders."""
        name = hashlib.sha256(feeder.name.encode("utf-8", "replace")).digest()
        key = (int.from_bytes(name[:8]), first_year)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


def draw(per_year: FloatArray, n_years: int, sigma: float, rng: np.random.Generator) -> Draws:
    """Draw outages from Poisson processes with these yearly rates.

    Given how many outages a Poisson process has in some years, each is as likely in any month.
    """
    n_months = MONTHS * n_years
    cause = np.repeat(np.arange(len(per_year)), rng.poisson(per_year * n_years))
    # Integers of 16 bits or fewer are sorted in linear time.
    month = rng.integers(n_months, size=len(cause), dtype=np.min_scalar_type(n_months))
    month_start = np.append(0, np.cumsum(np.bincount(month, minlength=n_months)))
    # With this location, the lognormal factor has a mean of 1.
    crew_factor = rng.lognormal(-(sigma**2) / 2, sigma, len(cause))
    return Draws(month_start, cause[np.argsort(month, kind="stable")], crew_factor)


def add_up(feeder: FeederOutages, effects: Effects, draws: Draws) -> tuple[FloatArray, FloatArray]:
    """Return each year's totals, shape (n_years, N_TOTALS), and all that each load is owed."""
    totals = np.zeros((len(draws.month_start) // MONTHS, N_TOTALS))
    owed = np.zeros(len(feeder.nodes))
    dic_h, fic, dmic_h = np.zeros((3, len(feeder.nodes)))
    _add_up(feeder.causes, effects, feeder.accounts, draws, dic_h, fic, dmic_h, totals, owed)
    return totals, owed


@kernel
def _add_up(
    causes: np.ndarray,
    effects: Effects,
    accounts: np.ndarray,
    draws: Draws,
    dic_h: FloatArray,
    fic: FloatArray,
    dmic_h: FloatArray,
    totals: FloatArray,
    owed: FloatArray,
) -> None:
    """Fill in `totals` and `owed`. `dic_h`, `fic` and `dmic_h` hold each load's current month."""
    for month in range(len(draws.month_start) - 1):
        year = month // MONTHS
        for outage in range(draws.month_start[month], draws.month_start[month + 1]):
            index = draws.cause[outage]
            cause = causes[index]
            for at in range(effects.first[index], effects.stop[index]):
                stretch = effects.stretches[at]
                hours = cause.wait_h[stretch.stage]
                if stretch.stage != BY_REMOTE:  # Remote switching waits for no crew.
                    hours *= draws.crew_factor[outage]
                totals[year, CUSTOMER_HOURS] += stretch.customers * hours
                totals[year, CUSTOMER_INTERRUPTIONS] += stretch.customers * cause.interruptions
                totals[year, END_MWH] += stretch.mean_mw * hours
                for load in range(stretch.start, stretch.stop):
                    dic_h[load] += hours
                    fic[load] += cause.interruptions
                    dmic_h[load] = max(dmic_h[load], hours)

        for at in range(len(accounts)):
            load = accounts[at].load
            amount = owed_for_month(accounts[at], dic_h[load], fic[load], dmic_h[load])
            if amount > 0:
                owed[load] += amount
                totals[year, COMPENSATION] += amount
        for load in range(len(dic_h)):
            dic_h[load] = 0.0
            fic[load] = 0.0
            dmic_h[load] = 0.0
