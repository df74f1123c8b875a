"""The sentences that say what a simulation found, and how far to trust it."""

import math

import numpy as np

from swopt.language import figure, say, say_count
from swopt.report.simulation.lines import with_error
from swopt.report.wording import money, named, number, sentences, share
from swopt.simulation.groups import Group
from swopt.simulation.result import SimulationResult

# A change of less than this many standard errors could well be chance.
_CLEAR_ERRORS = 2

NO_STORMS = say(
    "Faults are drawn independently of each other. Storms are missing, so real years spread more "
    "widely than these, and bad years are worse."
)


def title(result: SimulationResult) -> str:
    """Return what was simulated."""
    name = result.case.network.provenance.name
    return say_count(
        "{n:,} simulated year of {name}", "{n:,} simulated years of {name}", result.years, name=name
    )


def group_name(result: SimulationResult, group: Group) -> str:
    """Return a group's own name, or words for the feeders that name none."""
    if group.name:
        return group.name
    return say("Whole network") if len(result.groups) == 1 else say("Feeders with no group")


def answer(result: SimulationResult) -> list[str]:
    """Return the chance of missing each limit, or else each spread, and then the compensation."""
    said = [_risk(result, "DEC", "dec_h", "p_dec_over"), _risk(result, "FEC", "fec", "p_fec_over")]
    return said if math.isnan(result.before.compensation) else [*said, _compensation(result)]


def _risk(result: SimulationResult, index: str, key: str, chance: str) -> str:
    if math.isnan(getattr(result.before, chance)):
        return _spread(result, index, key)
    years = _share_of_years(getattr(result.before, chance))
    if len(result.groups) == 1:
        today = say(
            "Today, {index} ends over its limit of {limit} in {years}.",
            index=index,
            limit=_amount(key, result.whole.group.limit_on(key), decimals=None),
            years=years,
        )
    else:
        today = say(
            "Today, some group ends over its {index} limit in {years}.",
            index=index,
            years=years,
        )
    if not result.has_plan:
        return today
    planned = _share_of_years(getattr(result.after, chance))
    return sentences(today, say("With the plan, that happens in {years}.", years=planned))


def _share_of_years(chance: float) -> str:
    """Return a chance in words. A rare event is never shown as 0%."""
    if chance == 0:
        return say("none of the years")
    if chance < 0.001:
        return say("fewer than one year in 1,000")
    return say("{percent} of the years", percent=share(100 * chance))


def _spread(result: SimulationResult, index: str, key: str) -> str:
    def usual_years(side: str) -> dict[str, str]:
        estimates = getattr(result, side)
        return {
            "low": _amount(key, estimates.percentile(key, 10).value),
            "high": _amount(key, estimates.percentile(key, 90).value),
        }

    today = say(
        "Today, {index} lies between {low} and {high} in 8 years out of 10.",
        index=index,
        **usual_years("before"),
    )
    if not result.has_plan:
        return today
    planned = say("With the plan it lies between {low} and {high}.", **usual_years("after"))
    return sentences(today, planned)


def _amount(key: str, value: float, decimals: int | None = 2) -> str:
    """Return a DEC with its unit, or an FEC. With no `decimals` it is shown as it was given."""
    text = figure(value, ",g") if decimals is None else number(value, decimals)
    return sentences(text, "h" if key == "dec_h" else "")


def _compensation(result: SimulationResult) -> str:
    currency = result.case.costs.currency
    today = say(
        "Customers are owed about {amount} a year in compensation, on average.",
        amount=money(float(f"{result.before.compensation:.2g}"), currency),
    )
    if not result.has_plan:
        return today
    change = result.change.mean("compensation")
    size = sentences(currency, with_error(change._replace(value=abs(change.value)), "money"))
    if not abs(change.value) > _CLEAR_ERRORS * change.error:
        planned = say("These years show no clear change in it with the plan.")
    elif change.value < 0:
        planned = say("The plan saves {amount} a year.", amount=size)
    else:
        planned = say("The plan adds {amount} a year.", amount=size)
    return sentences(today, planned)


def how_to_read(result: SimulationResult) -> str:
    """Return what the words and the signs in the tables mean."""
    kinds = say(
        "One year in 10 is better than a good year, one in 10 is worse than a bad year, and one in "
        "100 is worse than a very bad year. After ± stands the sampling error (one standard "
        "error); four times the years halve it."
    )
    exact = say(
        "With ever more years, today's means would settle at the model's DEC of {dec:,.2f} h and "
        "FEC of {fec:,.2f}.",
        dec=result.expected_before.dec_h,
        fec=result.expected_before.fec,
    )
    paired = say("Today's network and the plan meet the same faults.")
    return sentences(kinds, exact, paired if result.has_plan else "")


def stopped(result: SimulationResult) -> str:
    """Return why there are fewer years than were asked for, if there are."""
    counts = {"done": result.years, "asked": result.settings.years}
    if result.stopped_by == "interrupt":
        return say("Interrupted after {done:,} of {asked:,} years.", **counts)
    if result.stopped_by == "time_limit":
        return say("The time limit came after {done:,} of {asked:,} years.", **counts)
    return ""


def notes(result: SimulationResult) -> list[str]:
    """Return what is missing from the inputs, and what became of those that were not used."""
    said = [*_missing_limits(result), *_unused_limits(result), _scaling(result)]
    return [*filter(None, said), *result.notes, *result.case.calibration.notes]


def _missing_limits(result: SimulationResult) -> list[str]:
    lacking = [risk.group for risk in result.groups if not risk.group.has_both_limits]
    if not lacking:
        return []
    remedy = say(
        "Give the regulator's yearly limits as simulate.dec_limit= and simulate.fec_limit=, or "
        "for each group in the columns dec_limit and fec_limit of the table of feeders."
    )
    if math.isnan(result.before.p_dec_over) and math.isnan(result.before.p_fec_over):
        lack = say("With no limits, the chance of missing one and the compensation are unknown.")
    elif len(lacking) == len(result.groups):
        lack = say("The compensation is unknown, because it needs both a DEC and an FEC limit.")
    else:
        lack = say(
            "These groups lack a DEC or an FEC limit, so they are left out of the chance of "
            "missing it and of the compensation: {names}.",
            names=named([group_name(result, group) for group in lacking]),
        )
    return [sentences(lack, remedy)]


def _unused_limits(result: SimulationResult) -> list[str]:
    feeders = result.case.network.feeders
    return [
        say("simulate.{key} is not used, because every feeder has a limit of its own.", key=key)
        for key in ("dec_limit", "fec_limit")
        if getattr(result.settings, key) is not None
        and not any(math.isnan(getattr(feeder, key)) for feeder in feeders)
    ]


def _scaling(result: SimulationResult) -> str:
    costs = result.case.costs
    if costs.compensation_paid is None:
        return ""
    paid = money(costs.compensation_paid, costs.currency)
    if result.compensation_scale is None:
        return say(
            "The {paid} that was paid (costs.compensation_paid) is not used, because the "
            "simulation found no compensation to scale to it.",
            paid=paid,
        )
    return say(
        "All compensation is multiplied by {scale:.3g}, so that today's matches the {paid} that "
        "was paid (costs.compensation_paid).",
        scale=result.compensation_scale,
        paid=paid,
    )


def cautions(result: SimulationResult) -> list[str]:
    """Return what the figures rest on, and how they may mislead."""
    said = [NO_STORMS, *_failure_data(result)]
    if not math.isnan(result.before.compensation):
        said += _compensation_cautions(result)
    return said


def _failure_data(result: SimulationResult) -> list[str]:
    case = result.case
    given = case.given
    fitted = [case.model.calibrate and feeder.fec_hist > 0 for feeder in given.feeders]
    assumed = [
        feeder.name
        for feeder, is_fitted in zip(given.feeders, fitted, strict=True)
        if not is_fitted and np.isnan(given.failure_rate[feeder.start : feeder.stop]).any()
    ]
    said: list[str] = []
    if any(fitted):
        said.append(
            say(
                "The feeders' history is taken as a mean year. If it was a mild one, the risk is "
                "greater than shown."
            )
        )
    if assumed:
        said.append(
            say(
                "These feeders are not calibrated to a historical FEC, and fail {rate:g} times a "
                "year per km (model.failure_rate_per_km) wherever no rate is given: {names}.",
                rate=case.model.failure_rate_per_km,
                names=named(assumed, 5),
            )
        )
    return said


def _compensation_cautions(result: SimulationResult) -> list[str]:
    costs = result.case.costs
    network = result.case.network
    magnitude = say(
        "The compensation is an order of magnitude. It follows ANEEL's rule (PRODIST, Module 8), "
        "but depends strongly on how much the length of outages varies (a sigma of {sigma:g}, "
        "simulate.duration_sigma) and on the charge for the wires ({lv} a MWh in low voltage and "
        "{mv} in medium, costs.wire_price_lv and costs.wire_price_mv).",
        sigma=result.settings.duration_sigma,
        lv=sentences(costs.currency, figure(costs.wire_price_lv, ",g")),
        mv=sentences(costs.currency, figure(costs.wire_price_mv, ",g")),
    )
    remedy = say("To scale it to what was really paid in a year, give costs.compensation_paid=.")
    said: list[str] = [sentences(magnitude, remedy if costs.compensation_paid is None else "")]
    if not network.rural.any() and np.isnan(network.mv_peak_kw).all():
        said.append(
            say(
                "Every customer is taken as urban and in low voltage. The columns rural and "
                "mv_peak_kw of the table of nodes can say otherwise."
            )
        )
    return said
