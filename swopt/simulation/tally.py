"""Turn years' totals into the figures of each group and of the whole network, batch by batch."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from swopt.arrays import FloatArray
from swopt.reliability.case import Case, per_customer
from swopt.simulation.compensation import OVER
from swopt.simulation.groups import Group
from swopt.simulation.result import CHANCES, FIGURES, WITH_SPREAD, Estimates, Figures, Risk
from swopt.simulation.statistics import Moments, Spread, chance_error
from swopt.simulation.years import (
    COMPENSATION,
    CUSTOMER_HOURS,
    CUSTOMER_INTERRUPTIONS,
    END_MWH,
    Years,
)

_BEFORE, _AFTER, _CHANGE = range(3)
_OWED = FIGURES.index("compensation")
_CHANCES = [FIGURES.index(name) for name in CHANCES]


class Tally:
    """The years so far. Its *areas* are the groups and then, last, the whole network."""

    def __init__(self, case: Case, groups: Sequence[Group]) -> None:
        self._groups = groups
        whole = groups[0] if len(groups) == 1 else Group("", tuple(range(len(case.customers))))
        self._areas = [*groups, whole]
        self._customers = np.array([case.customers[list(a.feeders)].sum() for a in self._areas])
        self._moments = Moments((3, len(self._areas), len(FIGURES)))
        self._spreads: dict[tuple[int, int, str], Spread] = defaultdict(Spread)

        self._owed = np.zeros((2, len(case.network.node_ids)))
        for group in groups:
            if not group.has_both_limits:
                self._owed[:, np.isin(case.network.node_feeder, group.feeders)] = np.nan
        self._owed[:, case.network.source] = np.nan

    @property
    def years(self) -> int:
        """How many years were added."""
        return self._moments.count

    @property
    def compensation_today(self) -> float:
        """The whole network's mean yearly compensation with today's devices."""
        return float(self._moments.mean[_BEFORE, -1, _OWED])

    def add(self, years: Years) -> None:
        """Add some years. Their first plan is today's, and their last is the one to judge."""
        before = self._figures(years.totals[0])
        after = self._figures(years.totals[-1])
        self._moments.add(np.stack([before, after, after - before], axis=1))
        self._owed += years.owed[[0, -1]]
        for side, figures in ((_BEFORE, before), (_AFTER, after)):
            for area in range(len(self._areas)):
                for name in WITH_SPREAD:
                    yearly = figures[:, area, FIGURES.index(name)]
                    if not np.isnan(yearly[0]):
                        key = (side, area, name)
                        self._spreads[key] = self._spreads[key].with_years(yearly)

    def node_compensation(self, scale: float) -> FloatArray:
        """Return each node's mean yearly compensation before and after, shape (2, n_nodes)."""
        return self._owed * scale / self.years

    def risks(self, scale: float) -> list[Risk]:
        """Return the figures of each area, with all compensation multiplied by `scale`."""
        mean = self._moments.mean.copy()
        error = self._moments.error
        mean[..., _OWED] *= scale
        error[..., _OWED] *= scale
        error[:_CHANGE, :, _CHANCES] = chance_error(mean[:_CHANGE, :, _CHANCES], self.years)

        def estimates(side: int, area: int) -> Estimates:
            spreads = {
                name: self._spreads[side, area, name].scaled(scale if name == "compensation" else 1)
                for name in WITH_SPREAD
                if (side, area, name) in self._spreads
            }
            means = dict(zip(FIGURES, mean[side, area].tolist(), strict=True))
            return Estimates(**means, error=Figures(*error[side, area].tolist()), spreads=spreads)

        return [
            Risk(
                group,
                customers=float(self._customers[area]),
                before=estimates(_BEFORE, area),
                after=estimates(_AFTER, area),
                change=estimates(_CHANGE, area),
            )
            for area, group in enumerate(self._areas)
        ]

    def _figures(self, totals: FloatArray) -> FloatArray:
        """Return each year's `FIGURES` under one plan, shape (n_years, n_areas, n_figures)."""
        totals = np.concatenate([totals, totals.sum(axis=1, keepdims=True)], axis=1)
        dec_h = per_customer(totals[..., CUSTOMER_HOURS], self._customers)
        fec = per_customer(totals[..., CUSTOMER_INTERRUPTIONS], self._customers)
        has_limits = [group.has_both_limits for group in self._groups]
        figures = {
            "dec_h": dec_h,
            "fec": fec,
            "end_mwh": totals[..., END_MWH],
            "compensation": _where_known(totals[..., COMPENSATION], has_limits),
            "p_dec_over": _is_over(dec_h, [group.dec_limit_h for group in self._groups]),
            "p_fec_over": _is_over(fec, [group.fec_limit for group in self._groups]),
        }
        return np.stack([figures[name] for name in FIGURES], axis=-1)


def _is_over(index: FloatArray, limits: list[float]) -> FloatArray:
    """Return 1 for each year and area that is over its limit, and 0 for the others."""
    by_group = index[:, :-1] > np.array(limits) * OVER
    over = np.column_stack([by_group, by_group.any(axis=1)])
    return _where_known(over.astype(float), (~np.isnan(limits)).tolist())


def _where_known(by_area: FloatArray, known_by_group: list[bool]) -> FloatArray:
    """Return NaN for the groups whose figure is unknown, and for the network if all of them are."""
    return np.where([*known_by_group, any(known_by_group)], by_area, np.nan)
