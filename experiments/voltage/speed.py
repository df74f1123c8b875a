"""The processor time that the checks of phases and voltage add."""

import time
from random import Random
from typing import Any

import numpy as np

from swopt.electrical.checks import check
from swopt.network.build import build_network
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Network, Provenance
from swopt.network.phases import ALL_PHASES
from swopt.reliability.case import Case
from swopt.reliability.transfers import all_transfers
from swopt.settings import Model


def rural_network(
    feeders: int, source_x_ohm: float, nodes: int = 25_000, ties: int = 100
) -> Network:
    """Return a substation of 20 MW with one-phase laterals, capacitors and ties on its trunks.

    Impedances are such that trunks end near 0.96 pu, so that most transfers fail part of the way.
    """
    rng, draft = Random(1), Draft(Provenance("rural"))
    draft.nodes.append(NodeRow("S", True, 13.8, voltage_pu=1.04, source_x_ohm=source_x_ohm))
    size, trunks = nodes // feeders, []
    ohm = 10.0 * feeders**1.1 / size
    ohms: dict[str, Any] = {"r_ohm": ohm, "x_ohm": ohm, "r0_ohm": 2 * ohm, "x0_ohm": 3.5 * ohm}
    for feeder in range(feeders):
        trunk, last, phases = ["S"], "S", ALL_PHASES
        for number in range(size):
            name = f"{feeder}-{number}"
            if number == 0 or rng.random() < 0.3:
                last, phases = rng.choice(trunk[1:][-6:] or trunk), ALL_PHASES
                trunk.append(name)
            elif phases == ALL_PHASES:
                phases = rng.choice([1, 2, 4])
            node = NodeRow(name, peak_kw=rng.uniform(0, 2) * 20_000 / nodes, customers=1)
            if phases == ALL_PHASES and rng.random() < 20 / nodes:
                node.peak_kvar = -600
            draft.nodes.append(node)
            draft.branches.append(BranchRow(name, last, name, 0.05, phases=phases, **ohms))
            last = name
        trunks += trunk[1:]
    for tie in range(ties):
        a, b = rng.sample(trunks, 2)
        draft.branches.append(BranchRow(f"tie {tie}", a, b, 0.0, open=True))
    return build_network(draft)


def timed(network: Network) -> tuple[float, float, int]:
    """Return the processor's seconds before the search and for its tables, and the feeds limited.

    The tables' flows are those of a plan with a switch on every site, which is the most there are.
    """
    started = time.process_time()
    checks = check(network, Model())
    checking = time.process_time() - started
    case = Case(network)
    plan = np.where(network.is_site, len(case.costs.catalogue), case.empty).astype(case.empty.dtype)
    marks = [time.process_time()]
    for _ in range(2):  # The second time, the flows are remembered.
        all_transfers(case, plan)
        marks.append(time.process_time())
    first, second = np.diff(marks).tolist()
    return checking, max(first - second, 0.0), len(checks.refusals)
