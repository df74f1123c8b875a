"""Cases for the exact solver's tests."""

import csv
import math
from dataclasses import replace

from experiments.plan_rules import site_options
from swopt.network.build import build_network
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Costs
from tests.data import shared
from tests.networks import protection_studies


def published(name, network):
    """The rows of one network in a table of proven optima."""
    rows = csv.DictReader(shared(f"switch/{name}").read_text(encoding="utf-8").splitlines())
    return [row for row in rows if row["network"] == f"{network}.switch"]


def _switches_only(study):
    draft, model, costs, rng = study
    switches = [kind for kind in costs.catalogue if kind.device == "switch"] or Costs().catalogue
    return draft, model, replace(costs, catalogue=switches, existing="replace"), rng


def tieless_studies():
    """Studies of switches alone, with short interruptions, temporary faults and an other part."""
    return protection_studies(most_ties=0).map(_switches_only)


def enumerable(draft, model, costs, rng, most_plans=20_000):
    """The case, with closed sites fixed at random until few enough plans are left."""
    case = Case(build_network(draft), model, costs)
    options = site_options(case, ties=False)
    rows = {row.id: row for row in draft.branches}
    while math.prod(map(len, options.values())) > most_plans:
        del options[site := rng.choice(list(options))]
        rows[case.network.branch_ids[site]].fixed = True
    return Case(build_network(draft), model, costs)


def chain(length):
    nodes = [NodeRow(str(i), source=i == 0, peak_kw=1, customers=1) for i in range(length + 1)]
    branches = [BranchRow(f"b{i}", str(i), str(i + 1), 0.1) for i in range(length)]
    return Case(build_network(Draft(Provenance("chain"), nodes, branches)))


def every_feeder(case):
    return list(range(len(case.network.feeders)))
