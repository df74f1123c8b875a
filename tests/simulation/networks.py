"""Networks small enough to simulate by hand, and generated ones that hold everything."""

from dataclasses import replace

from swopt.network.build import build_network
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Costs, Model, SwitchType
from tests.electrical.networks import electrical_studies
from tests.networks import random_plan
from tests.reference import Reference

# With these figures a node of 100 kW takes 36.5 MWh in a month of 730 hours. In low voltage it pays
# 10,950 for the wires, which is 15 an hour. In medium voltage it pays 2,920, or 4 an hour.
MODEL = Model(load_factor=0.5, locate_h=0.0, transfer_h=0.0)
PEAK_KW = 100.0

_PROTECTION = (
    SwitchType("R", 400.0, True, 45_000.0, "recloser"),
    SwitchType("F", 100.0, False, 2_000.0, "fuse"),
)


def lines(*feeders, faults_per_year=6.0, repair_h=2.0, model=MODEL, costs=None, **node):
    """Return a case whose feeders are each one line to one node. Each is a `FeederRow`'s keys."""
    draft = Draft(Provenance("lines"))
    draft.nodes.append(NodeRow("source", True, 13.8))
    for number, keys in enumerate(feeders or [{}]):
        draft.nodes.append(NodeRow(f"n{number}", peak_kw=PEAK_KW, customers=10, **node))
        branch = BranchRow(f"line{number}", "source", f"n{number}", length_km=1.0)
        branch.failure_rate = faults_per_year
        branch.repair_h = repair_h
        draft.branches.append(branch)
        draft.feeders.append(FeederRow(branch.id, **keys))
    return Case(build_network(draft), model, costs or Costs())


def generated(seeds):
    """Yield cases with ties, protection, temporary faults and other outages, each with a plan."""
    for draft, model, costs, rng in electrical_studies(seeds, branches=30, ties=8):
        model = replace(model, momentary_h=0.1, temporary_ratio=rng.choice([1.0, 2.5]))
        costs = replace(costs, catalogue=(*costs.catalogue, *_PROTECTION))
        reference = Reference(draft, model, costs)
        draft.feeders += [FeederRow(f, dec_other=0.6, fec_other=0.4) for f in reference.feeders]
        case = Case(build_network(draft), model, costs)
        yield case, case.plan_from(random_plan(rng, reference))
