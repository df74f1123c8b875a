"""What a plan is worth in money, and the prices that this rests on."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from swopt.investment.steps import Step
from swopt.reliability.case import Case
from swopt.reliability.score import Score
from swopt.settings import Costs

# What `+experiment=invest` supplies in the absence of the utility's own prices.
INVEST_PRICES = {"customer_hour_price": 1.0, "upkeep": 0.02}
_PRICES = ("energy_price", "customer_hour_price", "upkeep", "interest_rate", "years")
# A fall smaller than this share of today's figure is a rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Worth:
    """The return on a plan's work, in the currency of its costs.

    Attributes
    ----------
    yearly_benefit
        The energy and the customer-hours saved in a year, each at its price.
    yearly_cost
        The annuity on the outlay, and its upkeep.
    net_present_value
        The benefit less the cost, over `costs.years` at `costs.interest_rate`.
    last_step_that_pays
        The last step, counted from 1, whose own benefit covers its own cost; None if none does.
    steps_that_pay
        How many steps do. Steps are ranked by reliability, so an earlier one may not.
    break_even_hour_price
        The price of a customer-hour at which the benefit equals the cost. It is 0 if the energy
        alone covers the cost, and None if no price would do.
    """

    yearly_benefit: float
    yearly_cost: float
    net_present_value: float
    last_step_that_pays: int | None
    steps_that_pay: int
    break_even_hour_price: float | None


def appraise(case: Case, after: Score, outlay: float, steps: Sequence[Step] = ()) -> Worth:
    """Return the worth of the work that leads from today's network to a score."""
    costs = case.costs
    energy_mwh, customer_hours = _saved(case, case.before, after)
    benefit = _benefit(case, case.before, after)
    cost = outlay * costs.yearly_share

    shortfall = cost - energy_mwh * costs.energy_price
    break_even = None
    if shortfall <= 0:
        break_even = 0.0
    elif customer_hours > 0:
        break_even = shortfall / customer_hours

    paying = _paying_steps(case, steps)
    return Worth(
        yearly_benefit=benefit,
        yearly_cost=cost,
        net_present_value=(benefit - cost) / costs.annuity,
        last_step_that_pays=max(paying, default=None),
        steps_that_pay=len(paying),
        break_even_hour_price=break_even,
    )


def price_sources(costs: Costs) -> dict[str, Literal["assumed", "user"]]:
    """Tell, for each price, whether it is one that swopt supplies or the user's own."""
    sources: dict[str, Literal["assumed", "user"]] = {}
    for name in _PRICES:
        supplied = (getattr(Costs, name), INVEST_PRICES.get(name))
        sources[name] = "assumed" if getattr(costs, name) in supplied else "user"
    return sources


def _paying_steps(case: Case, steps: Sequence[Step]) -> list[int]:
    """Return the numbers of the steps that pay for themselves, given those before them."""
    today = case.before
    start = Step((), 0.0, today.dec_h, today.fec, today.end_mwh)
    paying = []
    for number, (earlier, step) in enumerate(pairwise([start, *steps]), 1):
        cost = (step.spent - earlier.spent) * case.costs.yearly_share
        if _benefit(case, earlier, step) >= cost:
            paying.append(number)
    return paying


def _benefit(case: Case, before: Score | Step, after: Score | Step) -> float:
    energy_mwh, customer_hours = _saved(case, before, after)
    return energy_mwh * case.costs.energy_price + customer_hours * case.costs.customer_hour_price


def _saved(case: Case, before: Score | Step, after: Score | Step) -> tuple[float, float]:
    """Return the MWh and the customer-hours that are saved in a year."""
    customers = float(case.customers.sum())
    return _fall(before.end_mwh, after.end_mwh), customers * _fall(before.dec_h, after.dec_h)


def _fall(before: float, after: float) -> float:
    return 0.0 if abs(before - after) <= _ROUNDING * abs(before) else before - after
