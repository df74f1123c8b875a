"""One fault in words, for the terminal and the page."""

from collections.abc import Iterator

from rich.console import Console

from swopt.arrays import IntArray
from swopt.language import Text, joined, say, say_count
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.reliability.fault import FaultExplanation, FaultOutcome, Wait
from swopt.reliability.fault_zones import LOCATED, REPAIRED, Action
from swopt.report.console.printing import show
from swopt.report.fault_protection import about_branch, selectivity_warning

_DEVICES = {
    Device.SWITCH: say("manual switch"),
    Device.REMOTE_SWITCH: say("remote switch"),
    Device.FUSE: say("fuse"),
    Device.RECLOSER: say("recloser"),
    Device.BREAKER: say("breaker"),
}
CREW_WORK = {LOCATED: say("The crew finds the fault."), REPAIRED: say("The crew repairs it.")}
RETURN_LOAD = say("Return the transferred load to its own feeder.")


def step_in_words(action: Action, device: Device, branch: str, is_tie: bool = False) -> Text:
    """Return one operation as a sentence."""
    if action == "neutral":
        return say("Set regulator {branch} to neutral: it will be fed backwards.", branch=branch)
    if device == Device.FUSE and action == "trip":
        return say("Fuse {branch} blows.", branch=branch)
    if device == Device.FUSE and action == "close":
        return say("Put back fuse {branch}.", branch=branch)
    names = {"device": _DEVICES[device], "branch": branch}
    if action == "trip":
        return say("The {device} {branch} trips.", **names)
    if is_tie and action == "open":
        return say("Open tie {branch} ({device}).", **names)
    if is_tie:
        return say("Close tie {branch} ({device}).", **names)
    if action == "open":
        return say("Open {device} {branch}.", **names)
    return say("Close {device} {branch}.", **names)


def print_fault(
    fault: FaultExplanation,
    console: Console,
    case: Case | None = None,
    plan: IntArray | None = None,
    max_fuses: int = 2,
) -> None:
    """Print what follows a fault today and, if there is one, under the plan.

    Given the case and the plan that the fault was explained on, this also prints the fault
    currents, what bars a new fuse, and a warning of a fuse that is not selective.
    """
    console.print()
    title = say("Fault on {branch}, feeder {name}.", branch=fault.branch, name=fault.feeder)
    show(console, title, "bold")
    if fault.rates_unknown:
        show(console, say("Its failure rate is unknown, so the waits are only relative."), "yellow")
    else:
        show(console, say("Permanent faults a year: {rate:,.4g}.", rate=fault.faults_per_year))
    if case:
        for text in about_branch(case, fault.branch, max_fuses):
            show(console, text)

    for title, outcome, devices in (
        (say("With the switches in place"), fault.before, case.in_place if case else None),
        (say("Under the plan"), fault.after, plan),
    ):
        if outcome is None:
            continue
        console.print()
        show(console, title, "bold")
        for text, style in _sequence(outcome):
            show(console, text, style)
        if case and devices is not None:
            show(console, selectivity_warning(case, devices, outcome.trips), "yellow")
        for text in _totals(fault, outcome):
            show(console, text)
    if fault.after is not None:
        console.print()
        show(console, _comparison(fault.before, fault.after), "bold")


def _sequence(outcome: FaultOutcome) -> Iterator[tuple[str, str]]:
    number = 0
    for stage, wait in enumerate(outcome.waits):
        steps = [CREW_WORK[stage]] if stage in CREW_WORK else []
        steps += [
            step_in_words(step.action, step.device, step.branch, step.is_tie)
            for step in outcome.operations
            if step.stage == stage
        ]
        for step in steps:
            number += 1
            yield joined("", [f"{number:3}. ", step]), ""
            if number == 1:
                yield _indented(say("Without supply: {who}.", who=_who(outcome.temporary))), "red"
        if wait.customers or wait.peak_kw:
            yield _indented(_back(wait)), "green"
    if any(step.is_tie for step in outcome.operations):
        yield joined("", [f"{number + 1:3}. ", RETURN_LOAD]), ""


def _back(wait: Wait) -> Text:
    if wait.momentary:
        return say("Back after a momentary interruption: {who}.", who=_who(wait))
    return say("Back after {hours:,.2f} h: {who}.", hours=wait.hours, who=_who(wait))


def _totals(fault: FaultExplanation, outcome: FaultOutcome) -> Iterator[Text]:
    if fault.temporary_per_year and outcome.temporary.momentary:
        yield say(
            "Temporary faults ({rate:,.4g} a year): {branch} recloses, and the interruption is "
            "momentary.",
            rate=fault.temporary_per_year,
            branch=outcome.trips,
        )
    elif fault.temporary_per_year:
        yield say(
            "Temporary faults ({rate:,.4g} a year): fuse {branch} blows too, and all wait "
            "{hours:,.2f} h.",
            rate=fault.temporary_per_year,
            branch=outcome.trips,
            hours=outcome.temporary.hours,
        )
    if fault.rates_unknown:
        yield say("This branch adds {dec_h:,.4g} h to the network's DEC.", dec_h=outcome.dec_h)
    else:
        yield say(
            "This branch adds {dec_h:,.4g} h to the network's DEC, {fec:,.4g} to FEC and "
            "{maifi:,.4g} to MAIFI.",
            dec_h=outcome.dec_h,
            fec=outcome.fec,
            maifi=outcome.maifi,
        )


def _comparison(before: FaultOutcome, after: FaultOutcome) -> Text:
    today, planned = (
        sum(wait.customers * wait.hours for wait in outcome.waits if not wait.momentary)
        for outcome in (before, after)
    )
    return say(
        "One permanent fault costs {today:,.1f} customer-hours today, and {planned:,.1f} under the "
        "plan.",
        today=today,
        planned=planned,
    )


def _who(wait: Wait) -> Text:
    return say_count(
        "{n:,} customer, {kw:,.0f} kW",
        "{n:,} customers, {kw:,.0f} kW",
        round(wait.customers),
        kw=wait.peak_kw,
    )


def _indented(text: Text) -> Text:
    return joined("", ["     ", text])
