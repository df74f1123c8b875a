"""A comparison in words, for the console and the page."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from swopt.language import Text, say, say_count
from swopt.report import wording
from swopt.report.compare.comparison import Comparison
from swopt.report.compare.saved_run import Job

_PRICES = ("energy_price", "customer_hour_price", "upkeep", "interest_rate", "years")


def shared_jobs(comparison: Comparison) -> Text:
    """Say how many jobs the runs share, and how many each has alone."""
    jobs = comparison.jobs
    in_all = sum(shared.in_all for shared in jobs)
    if not jobs:
        return say("No run has any job.")
    if in_all == len(jobs):
        return say_count(
            "The runs have the same job.", "The runs have the same {n:,} jobs.", in_all
        )
    said = [say_count("The runs share {n:,} job.", "The runs share {n:,} jobs.", in_all)]
    holders = Counter(tuple(comparison.labels_with(shared)) for shared in jobs)
    for label in comparison.labels:
        if alone := holders[(label,)]:
            said.append(
                say_count("{n:,} is only in {run}.", "{n:,} are only in {run}.", alone, run=label)
            )
    if some := sum(n for labels, n in holders.items() if 1 < len(labels) < len(comparison.runs)):
        said.append(
            say_count(
                "{n:,} is in several runs, but not in all.",
                "{n:,} are in several runs, but not in all.",
                some,
            )
        )
    return wording.sentences(*said)


def cautions(comparison: Comparison) -> Iterator[Text]:
    """Yield what makes the figures hard to compare."""
    summaries = [run.summary for run in comparison.runs]
    names = list(dict.fromkeys(str(summary.get("network")) for summary in summaries))
    if len(names) > 1:
        yield say(
            "The runs are of different networks ({names}), so their jobs are matched only by the "
            "ids of their branches.",
            names=wording.named(names),
        )
    elif _differ(comparison.values("before.dec_h")) or _differ(comparison.values("before.fec")):
        yield say(
            "The runs start from different figures for today, so their network or model differs."
        )
    costings = {str(summary.get("costing")) for summary in summaries}
    prices = ([value or 0 for value in comparison.values(f"costs.{key}")] for key in _PRICES)
    if len(costings) > 1 or any(map(_differ, prices)):
        yield say("The runs use different prices, so their yearly costs cannot be compared.")
    for label, run in zip(comparison.labels, comparison.runs, strict=True):
        if run.summary.get("feasible") is False:
            yield say("Run {run} misses a limit or breaks a rule.", run=label)
        if wording.was_cut_short(run.summary):
            yield say("The search of run {run} was cut short.", run=label)
        if run.strays:
            yield say_count(
                "The changes.csv of run {run} has been changed: its plan has no job on {branch}.",
                "The changes.csv of run {run} has been changed: its plan lacks {n:,} of those "
                "jobs, such as the one on {branch}.",
                len(run.strays),
                run=label,
                branch=run.strays[0],
            )
        if not run.config:
            yield say("Run {run} has no config.yaml, so its keys are unknown.", run=label)


def work(job: Job) -> Text:
    """Say what a job asks for."""
    device = wording.WORDS.get(job.device, job.device)
    what = say("{type} {device}", type=job.type, device=device)
    if job.action == "move":
        return say("{what}, moved from {branch}", what=what, branch=job.from_branch)
    return say("{what}, taken out", what=what) if job.action == "remove" else what


def place_in_run(job: Job | None) -> str:
    """Say where a run has a job in its work order, and with which link; a dash if it has not."""
    if job is None:
        return "-"
    place = say("yes") if math.isnan(job.step) else say("step {step:,.0f}", step=job.step)
    return wording.listed([place, job.link])


def _differ(values: Sequence[float | None]) -> bool:
    known = [value for value in values if value is not None]
    return any(not math.isclose(value, known[0], rel_tol=1e-6) for value in known)
