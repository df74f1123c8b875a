"""The sentences on a plan, under the headings that the console and the workbook share."""

from typing import NamedTuple

from swopt.language import say
from swopt.report.tables.limits import invests
from swopt.report.wording import budget, customers, grading, returns, trust
from swopt.report.wording.decisions import decisions
from swopt.report.wording.figures import Summary
from swopt.study.result import Result


class Paragraphs(NamedTuple):
    """A heading and its texts, of which any may be blank."""

    heading: str
    texts: list[str]


def on_money(result: Result, summary: Summary) -> Paragraphs:
    """Say what the work is worth. This needs only `answer_summary`."""
    texts = [
        returns.worth(summary),
        returns.prices(summary),
        budget.unit_costs(summary),
        budget.most_of_the_gain(result),
    ]
    return Paragraphs(say("Money"), texts)


def on_judging(result: Result, summary: Summary) -> list[Paragraphs]:
    """Say what other plans would give, what protection needs, and how far to trust the gain."""
    others = [decisions(summary), budget.more_money(summary) if invests(result) else ""]
    protection = [*grading.on_protection(summary), budget.remarked(result)]
    priority = [customers.priority(summary), customers.essential_customers(result.case.network)]
    doubts = [
        trust.gain_range(summary),
        trust.input_sources(summary),
        customers.record(summary),
        customers.worse_zones(summary),
    ]
    return [
        Paragraphs(say("Other plans"), others),
        Paragraphs(say("Protection"), protection),
        Paragraphs(say("Priority customers"), priority),
        Paragraphs(say("How far to trust it"), doubts),
    ]
