"""The figures that people are shown of a simulation, on the console, the page and the workbook."""

import math
from typing import Literal, NamedTuple

from swopt.language import joined, say
from swopt.report.wording import number, share
from swopt.simulation.result import Estimates, Risk, SimulationResult
from swopt.simulation.statistics import Estimate

SIDE_NAMES = {"before": say("Today"), "after": say("Plan"), "change": say("Change")}

Kind = Literal["index", "chance", "money"]


class Line(NamedTuple):
    """One row of a table: the mean of one of the `Figures`, or else a `percent`ile of it."""

    label: str
    figure: str
    kind: Kind
    percent: int | None = None

    def of(self, estimates: Estimates) -> Estimate:
        """Return this row's figure."""
        if self.percent is None:
            return estimates.mean(self.figure)
        return estimates.percentile(self.figure, self.percent)

    def text(self, risk: Risk, side: str) -> str:
        """Return the figure with its error, as in "1.56 ± 0.03"; blank if it is unknown."""
        estimate = self.of(getattr(risk, side))
        if math.isnan(estimate.value):
            return ""
        return with_error(estimate, self.kind, sign="+" if side == "change" else "")


def sides_of(result: SimulationResult) -> tuple[str, ...]:
    """Return the attributes of a `Risk` that are worth showing."""
    return tuple(SIDE_NAMES) if result.has_plan else ("before",)


def lines_of(result: SimulationResult) -> list[Line]:
    """Return every row that the result knows."""
    unit = result.case.costs.currency
    lines = [
        Line(say("Mean DEC, h"), "dec_h", "index"),
        Line(say("DEC in a good year, h"), "dec_h", "index", 10),
        Line(say("DEC in a bad year, h"), "dec_h", "index", 90),
        Line(say("DEC in a very bad year, h"), "dec_h", "index", 99),
        Line(say("Years over the DEC limit"), "p_dec_over", "chance"),
        Line(say("Mean FEC"), "fec", "index"),
        Line(say("FEC in a good year"), "fec", "index", 10),
        Line(say("FEC in a bad year"), "fec", "index", 90),
        Line(say("FEC in a very bad year"), "fec", "index", 99),
        Line(say("Years over the FEC limit"), "p_fec_over", "chance"),
        Line(say("Mean END, MWh"), "end_mwh", "index"),
        Line(say("Mean compensation, {unit}", unit=unit), "compensation", "money"),
        Line(say("Compensation in a bad year, {unit}", unit=unit), "compensation", "money", 90),
    ]
    return [line for line in lines if not math.isnan(line.of(result.before).value)]


def group_lines(result: SimulationResult) -> list[Line]:
    """Return the few figures by which groups are compared."""
    has_limits = any(line.kind == "chance" for line in lines_of(result))
    return [
        line
        for line in lines_of(result)
        if line.figure != "end_mwh"
        and (line.percent is None or (line.percent == 90 and not has_limits))
    ]


def by_risk(result: SimulationResult) -> list[Risk]:
    """Return the groups, those likeliest to be over a limit today first, and then by DEC."""

    def danger(risk: Risk) -> tuple[float, float]:
        chances = (risk.before.p_dec_over, risk.before.p_fec_over)
        return max((p for p in chances if not math.isnan(p)), default=-1.0), risk.before.dec_h

    return sorted(result.groups, key=danger, reverse=True)


def value_and_error(estimate: Estimate, kind: Kind, sign: str = "") -> tuple[str, str]:
    """Return a figure and its standard error, which is blank if it is unknown."""
    value, error = estimate
    # An error that would round to zero gets one more decimal.
    if kind == "chance":
        decimals = 2 if 0 < 100 * error < 0.05 else 1
        texts = share(100 * value, decimals, sign), share(100 * error, decimals)
    elif kind == "index":
        decimals = 3 if 0 < error < 0.005 else 2
        texts = number(value, decimals, sign), number(error, decimals)
    else:
        texts = number(value, 0, sign), number(error)
    return (texts[0], "") if math.isnan(error) else texts


def with_error(estimate: Estimate, kind: Kind, sign: str = "") -> str:
    """Return a figure and its standard error as one text."""
    return joined(" ± ", filter(None, value_and_error(estimate, kind, sign)))
