"""A result whose jobs are too close together for one map."""

from swopt.network.build import build_network
from swopt.network.draft import BranchRow, Draft, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Costs
from tests.report.results import evaluated


def crowded_town():
    """Return a line of 50 km, and then 70 spans of 10 m with a job on each."""
    made = Draft(Provenance("crowded"), [NodeRow("n0", source=True, x=-50, y=0)])
    for n in range(1, 72):
        made.nodes.append(NodeRow(f"n{n}", peak_kw=1, customers=1, x=n / 100, y=0))
        made.branches.append(BranchRow(f"b{n}", f"n{n - 1}", f"n{n}", 0.01 if n > 1 else 50))
    case = Case(build_network(made), costs=Costs(existing="stay"))
    types = {f"b{n}": "C100" if n > 4 else "A400" for n in range(2, 72)}
    return evaluated(case, types)
