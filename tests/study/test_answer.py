"""The plan for a budget is final before the curve is searched."""

import threading

import pytest
from pytest import approx

import swopt
from problems.invest import Invest
from swopt.clock import working_clock
from swopt.config.assembly import build_method
from swopt.config.overrides import from_mapping
from swopt.config.schema import load_config
from swopt.execution.runner import Runner
from swopt.study import investment
from swopt.study.run import run_study
from tests.investment.cases import staying

QUICK = {"problem": "invest", "budget": 20_000, "effort": 0.05, "jobs": 1}


@pytest.fixture
def method():
    return build_method(load_config(from_mapping({"effort": 0.05})))


def test_the_answer_comes_first_and_is_the_same_without_the_curve(method):
    answers = []
    result = run_study(Invest(staying(), budget=20_000), method, on_answer=answers.append)
    (answer,) = answers
    assert answer.plan.tolist() == result.plan.tolist()
    assert (answer.front, answer.searched_budgets) == ((), ())
    assert result.searched_budgets == approx([5_000, 10_000, 16_000, 24_000, 30_000, 40_000])

    alone = run_study(Invest(staying(), budget=20_000, curve=False), method)
    assert alone.plan.tolist() == result.plan.tolist()
    assert (alone.front, alone.searched_budgets) == ((), ())
    assert alone.scored < result.scored


def test_showing_the_answer_takes_none_of_the_time_limit_and_ranks_the_jobs_once(method):
    steps = []

    def show_slowly(answer):
        steps.append(answer.steps)
        working_clock._seconds += 7200

    runner = Runner(time_limit_s=3600)
    result = run_study(Invest(staying(), budget=20_000), method, 1, runner, show_slowly)
    assert result.stopped_by is None and result.searched_budgets
    assert result.steps and result.steps is steps[0]


def test_a_run_that_is_stopped_after_its_answer_claims_nothing_of_other_budgets(method):
    runner = Runner(stop=threading.Event())
    problem = Invest(staying(), budget=20_000)
    result = run_study(problem, method, 1, runner, on_answer=lambda _: runner.stop.set())
    assert result.after.outlay > 0
    assert result.searched_budgets == ()


def test_a_better_plan_that_the_curve_comes_upon_is_owned_up_to(monkeypatch):
    monkeypatch.setattr(investment, "solve", lambda problem, *_: problem.row_in_place())
    result = swopt.optimize(staying(), **QUICK)
    assert result.after.outlay == 0
    (note,) = (note for note in result.notes if "better plan" in note)
    within = [point.score for point in result.front if point.score.outlay <= 20_000]
    assert f"{within[-1].outlay:,.0f} gives DEC {within[-1].dec_h:.2f}" in note
