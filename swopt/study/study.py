"""What a study keeps between its steps."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from swopt.execution.runner import Runner
from swopt.study.allowance import Allowance
from swopt.study.context import SearchContext
from swopt.study.convergence import ConvergenceLog
from swopt.study.dispatcher import Dispatcher
from swopt.study.method import Method


@dataclass(frozen=True, eq=False)
class Study:
    """One method at work, with one seed.

    Attributes
    ----------
    memory
        The `SearchContext.memory` of all its searches.
    feeder_seconds
        By feeder, the time of the tasks that searched it alone.
    generations
        How many each run of the algorithm made. The first population counts as one.
    """

    method: Method
    seed: int
    runner: Runner
    dispatcher: Dispatcher
    allowance: Allowance
    memory: dict[object, Any] = field(default_factory=dict)
    feeder_seconds: dict[int, float] = field(default_factory=dict)
    generations: list[int] = field(default_factory=list)
    _seed_numbers: Iterator[int] = field(default_factory=itertools.count)

    @classmethod
    def start(cls, method: Method, seed: int, runner: Runner) -> "Study":
        """Return a study that has done nothing yet."""
        dispatcher = Dispatcher(runner, method.name, method.group_size)
        return cls(method, seed, runner, dispatcher, Allowance(method.max_scored or math.inf))

    @property
    def interrupted(self) -> bool:
        """Whether the user has asked to stop."""
        return self.runner.stop.is_set()

    def out_of_time(self) -> bool:
        """Tell whether the user has asked to stop, or `time_limit_s` has passed."""
        return self.runner.seconds_left <= 0

    def stopped(self) -> bool:
        """Tell whether no more searches should start, for any reason."""
        return self.out_of_time() or self.allowance.is_spent

    def searched_in_full(self) -> bool:
        """Tell whether no cap cut the search short, so that a missed limit is out of reach."""
        was_hurried = self.out_of_time() or self.runner.cut_a_task_short
        return not (was_hurried or self.allowance.is_limited)

    def next_seed(self) -> int:
        """Return a seed for one task or one decision."""
        entropy = [int(self.seed), next(self._seed_numbers)]
        return int(np.random.SeedSequence(entropy).generate_state(1)[0])

    def next_random(self) -> np.random.Generator:
        """Return a random generator with the next seed."""
        return np.random.default_rng(self.next_seed())

    def with_share(self, share: float) -> "Study":
        """Return the same study, held to a share of what `max_scored` has left."""
        return replace(self, allowance=self.allowance.narrowed(share))

    def new_log(self) -> ConvergenceLog:
        """Return an empty log, which reads this study's count and clock."""
        return ConvergenceLog(self.allowance.tally, lambda: self.runner.seconds)

    def context(
        self,
        stage: str = "",
        *,
        effort: float = 1.0,
        polishing: bool = False,
        time_share: float = 1.0,
        log: ConvergenceLog | None = None,
    ) -> SearchContext:
        """Return the context for one stage of the study."""
        return SearchContext(
            effort=effort,
            polishing=polishing,
            allowance=self.allowance,
            should_stop=self.out_of_time,
            memory=self.memory,
            dispatcher=self.dispatcher,
            stage=stage,
            time_share=time_share,
            convergence=log,
        )
