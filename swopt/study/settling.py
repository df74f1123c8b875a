"""Search groups of neighbouring feeders together, so that they share ties and carry each other."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from swopt.arrays import BoolArray
from swopt.network.network import Network
from swopt.study.incumbent import Incumbent
from swopt.study.problem import PlanningProblem
from swopt.study.stages import Group, Stages, Task

STAGE = "Settling shared ties"
# A round has at least this many jobs, whatever the machine, so that a seed gives one plan.
LEAST_JOBS = 2
_FIRST_ROUND, _MOST_STRETCH = 6.0, 10.0


def plan_rounds(stages: Stages, share: float) -> list[tuple[float, float]]:
    """Return each round's effort, and its part of the time then left: `share` of it in all.

    The first round is the longest, since a walk learns as it goes and rounds forget. More effort
    makes rounds both longer and more.
    """
    method = stages.method
    count = int(np.ceil(method.rounds * min(method.effort**0.5, _MOST_STRETCH)))
    weights = np.ones(count)
    weights[:1] = _FIRST_ROUND
    spent = share * weights / (weights.sum() or 1)
    shares = spent / (1 - np.cumsum(spent) + spent)
    efforts = spent / share * method.rounds * method.effort
    return list(zip(efforts.tolist(), shares.tolist(), strict=True))


def settle_round(
    stages: Stages, best: Incumbent, effort: float, share: float, *, together: bool = False
) -> None:
    """Search every feeder once more, in a random group or all `together`, and keep what gains."""
    problem, base = best.problem, best.plan
    size = stages.method.group_size
    groups = [problem.planned] if together else _draw_groups(problem, size, stages.random())
    if len(groups) < LEAST_JOBS:
        groups *= LEAST_JOBS
    tasks = [Task(problem, base, group) for group in groups]
    plans = stages.improve(STAGE, stages.method.settle, tasks, effort, share)
    for group, plan in zip(groups, plans, strict=True):
        # Searches ran side by side, so one's changes may spoil another's.
        changed = plan != base
        if changed.any():
            best.offer(np.where(changed, plan, best.plan))
            best.offer(plan)
            for piece in _pieces(problem.case.network, group, plan != best.plan):
                if changed[piece].any():
                    best.offer(np.where(piece, plan, best.plan))


def _pieces(network: Network, group: Group, differing: BoolArray) -> Iterator[BoolArray]:
    """Split the branches on which two plans differ into sets that share no feeder."""
    ends = network.branch_feeders
    differing = differing & np.isin(ends, group).any(axis=1)
    graph = nx.Graph(np.unique(ends[differing], axis=0).tolist())
    for feeders in nx.connected_components(graph):
        yield differing & np.isin(ends[:, 0], list(feeders))


def polish(stages: Stages, best: Incumbent) -> None:
    """Descend on the whole network, until no single change improves the plan."""
    task = Task(best.problem, best.plan)
    best.offer(*stages.improve("Polishing", stages.method.settle, [task], effort=0))


def _draw_groups(problem: PlanningProblem, size: int, random: np.random.Generator) -> list[Group]:
    """Split the planned feeders into groups that ties hold together."""
    case = problem.case
    if len(problem.planned) <= size + 1 and (problem.ties or case.costs.existing == "keep"):
        return [problem.planned]
    graph = nx.Graph()
    graph.add_nodes_from(problem.planned)
    ends = case.network.branch_feeders[case.network.n_closed :]
    if problem.ties:
        graph.add_edges_from(ends[np.isin(ends, problem.planned).all(axis=1)].tolist())
    left = dict.fromkeys(random.permutation(problem.planned).tolist())
    groups = []
    while left:
        group = [left.popitem()[0]]
        while len(group) < size and left:
            near = [other for member in group for other in graph[member] if other in left]
            if not near and case.costs.existing != "keep":
                break
            # A switch in place can move to a feeder that is no neighbour.
            group.append(int(random.choice(near)) if near else next(iter(left)))
            del left[group[-1]]
        groups.append(tuple(sorted(group)))
    sizes = [feeder.stop - feeder.start for feeder in case.network.feeders]
    return sorted(groups, key=lambda group: -sum(sizes[feeder] for feeder in group))
