"""Seeded networks of three tied feeders, on which a few reclosers vie with many cheap devices."""

import numpy as np

from swopt.config.overrides import from_mapping
from swopt.config.schema import Config, load_config
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case

BRANCHES = 25


def invest_config(keys: dict[str, object] | None = None) -> Config:
    """Return the config of `+experiment=invest`."""
    return load_config(from_mapping({"+experiment": "invest", **(keys or {})}))


def tied_case(seed: int) -> tuple[Case, float]:
    """Return a case at the settings of `+experiment=invest`, and a budget for dozens of devices."""
    rng = np.random.default_rng([seed, 4])
    draft = Draft(Provenance(f"tied{seed}"), [NodeRow("S", source=True, kv=13.8)])
    trunks = [_add_feeder(draft, letter, rng) for letter in "ABC"]
    for number, (one, other) in enumerate(zip(trunks, [*trunks[1:], trunks[0]], strict=True)):
        middle = one[len(one) // 2], other[rng.integers(2, len(other) - 1)]
        for name, ends in (("far", (one[-1], other[-1])), ("middle", middle)):
            device = Device.SWITCH if rng.random() < 0.3 else Device.NONE
            draft.branches.append(BranchRow(f"{name}{number}", *ends, open=True, device=device))
    config = invest_config()
    case = Case(build_network(draft), config.model, config.costs)
    return case, 10_000.0 * int(rng.integers(12, 36))


def _add_feeder(draft: Draft, name: str, rng: np.random.Generator) -> list[str]:
    """Add a trunk with branching laterals and a few devices. Return the trunk's nodes."""
    trunk, nodes = int(rng.integers(8, 13)), ["S"]
    for index, share in enumerate(rng.dirichlet(np.full(BRANCHES, 1.5)) * rng.uniform(0.6, 1)):
        grows = index <= trunk or rng.random() < 0.5
        above = index if grows and index != trunk else int(rng.integers(1, index))
        nodes.append(node := f"{name}{index + 1}")
        customers = round(4000 * share * rng.uniform(0.3, 1.7))
        draft.nodes.append(NodeRow(node, peak_kw=round(4500 * share), customers=customers))
        row = BranchRow(node.lower(), nodes[above], node, round(rng.uniform(0.2, 2.5), 2))
        row.repair_h = round(rng.uniform(1, 4), 1)
        row.capacity_a = 400 if index < trunk else 170
        if index >= trunk >= above and rng.random() < 0.25:
            row.device = Device.FUSE
        elif 0 < index < trunk and rng.random() < 0.12:
            row.device, row.rating_a = Device.SWITCH, 400
        draft.branches.append(row)
    return nodes[1 : trunk + 1]
