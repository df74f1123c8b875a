"""What a utility owes a customer whose monthly limits it breaks: ANEEL's PRODIST, Module 8.

DIC is a customer's hours without supply, FIC the number of its interruptions, and DMIC the length
of the longest. The limits, the factors and the cap are read from `swopt/data/prodist`.
"""

import csv
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.compiled.decorators import inlined
from swopt.reliability.case import Case
from swopt.simulation.groups import Group

_TABLES = Path(__file__).parents[1] / "data" / "prodist"

# A figure that is over its limit only by the rounding of a sum is not over it.
OVER = 1 + 1e-9

# All the customers of one node who buy at one voltage. They have the same outages and limits, and
# the rule is linear in the charge, so they can be treated as one customer.
ACCOUNT = np.dtype(
    [
        ("load", np.int64),  # The node's place among its feeder's loads.
        ("owed_per_h", np.float64),
        ("most_owed", np.float64),  # The cap, for one month.
        ("dic_limit_h", np.float64),
        ("fic_limit", np.float64),
        ("dmic_limit_h", np.float64),
    ]
)


class MonthlyLimits(NamedTuple):
    """The most that one customer may suffer in a month without being owed anything."""

    dic_h: float
    fic: float
    dmic_h: float


def monthly_limits(voltage: str, area: str, group: Group) -> MonthlyLimits:
    """Return a customer's limits, given "LV" or "MV", "urban" or "rural", and its group."""
    rows = [
        row
        for row in _read("individual_limits.csv")
        if row["voltage"] == voltage and row["area"] == area
    ]

    def row_for(yearly_limit: float) -> dict[str, str]:
        return next(row for row in rows if float(row["conjunto_limit_up_to"]) >= yearly_limit)

    by_dec = row_for(group.dec_limit_h)
    by_fec = row_for(group.fec_limit)
    return MonthlyLimits(float(by_dec["dic_h"]), float(by_fec["fic"]), float(by_dec["dmic_h"]))


def open_accounts(case: Case, group: Group, nodes: IntArray, load_factor: float) -> np.ndarray:
    """Return an `ACCOUNT` for each voltage at which each of a feeder's loads buys energy.

    There are none if the group lacks a limit.
    """
    if not group.has_both_limits:
        return np.zeros(0, ACCOUNT)
    network = case.network
    rule = {row["name"]: float(row["value"]) for row in _read("compensation.csv")}
    mv_kw = np.nan_to_num(network.mv_peak_kw[nodes])
    lv_kw = network.peak_kw[nodes] - mv_kw
    voltages = (
        ("LV", lv_kw, case.costs.wire_price_lv, rule["factor_lv"]),
        ("MV", mv_kw, case.costs.wire_price_mv, rule["factor_mv"]),
    )

    parts = []
    for voltage, peak_kw, price_per_mwh, factor in voltages:
        # The regulation calls this charge for the use of the wires VRC.
        monthly_charge: FloatArray = peak_kw * load_factor * rule["month_h"] / 1000 * price_per_mwh
        for area, in_area in (("urban", ~network.rural[nodes]), ("rural", network.rural[nodes])):
            loads = np.flatnonzero(in_area & (monthly_charge > 0))
            limits = monthly_limits(voltage, area, group)
            accounts = np.zeros(len(loads), ACCOUNT)
            accounts["load"] = loads
            accounts["owed_per_h"] = monthly_charge[loads] / rule["month_h"] * factor
            accounts["most_owed"] = monthly_charge[loads] * rule["most_charges"]
            accounts["dic_limit_h"] = limits.dic_h
            accounts["fic_limit"] = limits.fic
            accounts["dmic_limit_h"] = limits.dmic_h
            parts.append(accounts)
    return np.concatenate(parts)


@inlined
def owed_for_month(account: Any, dic_h: float, fic: float, dmic_h: float) -> float:
    """Return the compensation for one month.

    Only the largest of the three violations is paid. It is paid in full, not just its excess.
    """
    paid_h = 0.0
    if dic_h > account.dic_limit_h * OVER:
        paid_h = dic_h
    if dmic_h > account.dmic_limit_h * OVER:
        paid_h = max(paid_h, dmic_h)
    if fic > account.fic_limit:
        paid_h = max(paid_h, fic / account.fic_limit * account.dic_limit_h)
    return min(paid_h * account.owed_per_h, account.most_owed)


@cache
def _read(name: str) -> tuple[dict[str, str], ...]:
    with (_TABLES / name).open(encoding="utf-8", newline="") as file:
        return tuple(csv.DictReader(file))
