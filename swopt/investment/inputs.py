"""Which of a study's inputs are the utility's, and which are assumed."""

from typing import Literal

import numpy as np

from swopt.arrays import BoolArray
from swopt.reliability.case import Case
from swopt.settings import PAPER_CATALOGUE, Model

Source = Literal["utility", "history", "user", "mixed", "assumed"]

CREW_TIMES = ("locate_h", "transfer_h", "repair_h")
# What `+experiment=invest` supplies in the absence of better figures.
INVEST_FIGURES = {"remote_h": 0.1, "temporary_ratio": 1.0, "other_share": 0.2}
INVEST_PRICES = {"R630": 45_000.0, "F65": 2_000.0}


def input_sources(case: Case) -> dict[str, Source]:
    """Return where each input that bears on the result comes from."""
    given = case.given
    model = case.model
    history = np.array([(feeder.fec_hist, feeder.dec_hist) for feeder in given.feeders])
    fitted_rates, fitted_times = (model.calibrate & (history > 0)).T
    sources = {
        "failure_rate": _by_branch(case, ("failure_rate",), ("failure_rate_per_km",), fitted_rates),
        "crew_times": _by_branch(case, CREW_TIMES, CREW_TIMES, fitted_times),
    }
    for key, ours in INVEST_FIGURES.items():
        if is_in_use(case, key):
            sources[key] = "assumed" if getattr(model, key) == ours else "user"
    if "other_share" not in sources and any(f.dec_other > 0 for f in given.feeders):
        sources["other_share"] = "utility"
    prices = {kind.id: kind.price for kind in PAPER_CATALOGUE} | INVEST_PRICES
    for key, switches in (("switch_prices", True), ("protection_prices", False)):
        types = [kind for kind in case.costs.catalogue if (kind.device == "switch") == switches]
        if ours_too := {prices.get(kind.id) == kind.price for kind in types}:
            sources[key] = (
                "mixed" if len(ours_too) > 1 else "assumed" if True in ours_too else "user"
            )
    return sources


def is_in_use(case: Case, key: str) -> bool:
    """Tell whether a figure of the model is not zero, and stands in for data somewhere."""
    given = case.given
    model = case.model
    if not getattr(model, key):
        return False
    if key in CREW_TIMES:
        return bool(np.isnan(getattr(given, key)[: given.n_closed]).any())
    if key == "other_share":
        parts = np.array(
            [(f.dec_hist, f.fec_hist, f.dec_other, f.fec_other) for f in given.feeders]
        )
        return model.calibrate and bool(((parts[:, :2] > 0) & np.isnan(parts[:, 2:])).any())
    return True


def _by_branch(
    case: Case, columns: tuple[str, ...], keys: tuple[str, ...], fitted: BoolArray
) -> Source:
    given = case.given
    n = case.given.n_closed
    # Jumpers and switches have no length, and seldom any data.
    lines = given.length_km[:n] != 0
    blank = np.isnan([getattr(given, column)[:n] for column in columns]) & lines
    if not blank.any():
        return "utility"
    open_to_default = blank & ~fitted[given.branch_feeders[:n, 0]]
    if not open_to_default.any():
        return "history"
    if any(getattr(case.model, key) != getattr(Model, key) for key in keys):
        return "user"
    return "assumed" if open_to_default[:, lines].all() else "mixed"
