"""`time_limit_s` holds wherever it falls. The clock is moved by hand, and work is counted."""

import numpy as np
import pytest

import swopt
from operators.context import SearchContext, current_context
from operators.local_search import LocalSearch
from operators.pool import highs
from operators.pool.master import RestrictedMaster, StudyEnded
from operators.sampling import ConstructiveSampling
from operators.search.halting import searching
from operators.search.phases import Phases
from problems.min_cost import MinCost
from swopt.clock import working_clock
from swopt.reliability.case import Case
from tests.data import CASES

NETWORK = CASES / "three_feeders"
AN_HOUR_S = 3600
STUDIES = {
    "a limit": {"dec_ratio": 0.8},
    "a budget": {"budget": 500_000, "overrides": {"experiment": "invest"}},
    "a front": {"algorithm": "nsga2"},
    "each feeder alone": {"algorithm": "memetic_paper", "dec_ratio": 0.8},
}


class SlowSampling(ConstructiveSampling):
    """Its second plan takes two hours. It notes how many plans it scores for each."""

    scored: list[int]

    def _construct(self, problem, row, random_state):
        if len(self.scored) == 1:
            working_clock._seconds += 2 * AN_HOUR_S
        allowance = current_context().allowance
        before = allowance.used
        super()._construct(problem, row, random_state)
        self.scored.append(allowance.used - before)


@pytest.mark.parametrize("keys", STUDIES.values(), ids=STUDIES)
def test_a_limit_that_falls_in_the_first_population_ends_it_there(keys, monkeypatch):
    monkeypatch.setattr(SlowSampling, "scored", [], raising=False)
    sampling = SlowSampling(priced=True)
    result = swopt.optimize(NETWORK, sampling=sampling, time_limit_s=AN_HOUR_S, jobs=1, **keys)
    first, second = SlowSampling.scored
    assert first > 0
    assert second == 0
    assert result.stopped_by == "time_limit"
    assert not result.interrupted


def test_no_search_starts_after_the_limit():
    searched = []

    class SlowSearch(LocalSearch):
        def improve(self, problem, row, random_state):
            searched.append(row)
            working_clock._seconds += 2 * AN_HOUR_S

    result = swopt.optimize(NETWORK, local_search=SlowSearch(), time_limit_s=AN_HOUR_S, jobs=1)
    assert len(searched) == 1
    assert result.stopped_by == "time_limit"
    assert result.feasible


def test_compiled_code_is_stopped_in_the_middle_of_a_call():
    steps = 10**10
    problem = MinCost(Case(swopt.read_network(NETWORK))).prepared()
    row = problem.row_in_place()
    searches = []

    def seconds_left():
        is_under_way = searches and searches[0].evaluator.status["scored"][0] > 1000
        return 0.0 if is_under_way else AN_HOUR_S

    # One call of the kernel is given all the steps, so nothing in Python can end it.
    context = SearchContext(seconds_left=seconds_left)
    with context.active(), searching(problem, reusable=False) as search:
        searches.append(search)
        Phases(search, row, context, None)._call(0, steps, steps, 3, 1.0)
    assert 1000 < search.evaluator.status["work"][0] < steps / 2
    assert not problem.ranks(row)[0].n_broken


def test_a_master_problem_is_neither_built_nor_solved_after_the_limit():
    problem = MinCost(Case(swopt.read_network(NETWORK))).prepared()
    multipliers = np.zeros(len(problem.evaluator_template.constraints))
    with SearchContext(should_stop=lambda: True).active(), pytest.raises(StudyEnded):
        RestrictedMaster(problem, problem.row_in_place(), {}, multipliers, 10)

    random = np.random.default_rng(1)
    value = -random.random(60)
    row, variable = np.indices((5, 60)).reshape(2, -1)
    knapsacks = highs.Constraints.at_most(row, variable, random.random(300), np.full(5, 8.0))
    nothing = np.zeros(60, bool)
    assert highs.solve_binary(value, knapsacks, nothing).any()
    with SearchContext(seconds_left=lambda: 0.0).active():
        assert not highs.solve_binary(value, knapsacks, nothing).any()
