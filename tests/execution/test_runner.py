from functools import partial

import numpy as np

from swopt.execution.executor import Found, LocalExecutor
from swopt.execution.runner import Runner
from tests.test_clock import AN_HOUR_S, compile_for_an_hour


def test_compilation_counts_neither_in_the_time_nor_against_its_limit():
    def job(stopped):
        compile_for_an_hour()
        return Found(np.array([[stopped()]]), np.empty((0, 2)), 3, 0.0)

    runner = Runner(LocalExecutor(1), time_limit_s=AN_HOUR_S / 2)
    with runner.running():
        found = runner.run("stage", ["only"], [job])
    assert not found["only"].rows.any() and runner.evaluations == 3
    assert runner.compile_seconds >= AN_HOUR_S > runner.seconds


def test_a_job_is_made_only_once_a_worker_is_free_for_it():
    events = []

    def job(number, stopped):
        events.append(f"ran {number}")
        return Found(np.array([[number]]), np.empty((0, 2)), 1, 0.0)

    def jobs():
        for number in range(3):
            events.append(f"made {number}")
            yield partial(job, number)

    found = Runner(LocalExecutor(1)).run("stage", ["a", "b", "c"], jobs())
    assert events == ["made 0", "ran 0", "made 1", "ran 1", "made 2", "ran 2"]
    assert [one.rows[0, 0] for one in found.values()] == [0, 1, 2]
