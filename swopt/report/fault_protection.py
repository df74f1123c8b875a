"""What a protection engineer would add to the account of one fault."""

import math

from swopt.arrays import IntArray
from swopt.investment.fuse_sites import why_no_fuse
from swopt.investment.protection import scheme_of
from swopt.language import say
from swopt.network.device import Device
from swopt.reliability.case import Case


def about_branch(case: Case, name: str, max_fuses: int) -> list[str]:
    """Give a branch's fault currents, and say whether a rule bars a new fuse from it."""
    branch = case.network.branch_index[name]
    least_a = case.fault_currents.min_a[case.network.to_node[branch]]
    most_a = case.fault_currents.max_a[case.network.from_node[branch]]
    said: list[str] = []
    if math.isfinite(least_a) and math.isfinite(most_a):
        said.append(
            say("A fault on it draws {least:,.0f} to {most:,.0f} A.", least=least_a, most=most_a)
        )
    if verdict := why_no_fuse(case, branch, max_fuses):
        said.append(verdict)
    return said


def selectivity_warning(case: Case, plan: IntArray, trips: str) -> str:
    """Warn if the device that should clear a fault is a fuse that may not; otherwise blank."""
    branch = case.network.branch_index[trips]
    if case.devices(plan)[branch] != Device.FUSE:
        return ""
    scheme = scheme_of(case, plan)
    if not scheme.is_unselective(branch):
        return ""
    upper = int(scheme.above[branch])
    network = case.network
    beyond_upper = network.to_node[upper : network.area_end[upper]]
    return say(
        "Warning: fuse {fuse} ({link}) is not selective with fuse {upper} ({upper_link}) above it, "
        "which may blow first at {fault_a:,.0f} A. Then {customers:,.0f} customers lose supply.",
        fuse=trips,
        link=scheme.links[branch].name,
        upper=network.branch_ids[upper],
        upper_link=scheme.links[upper].name,
        fault_a=case.grading.selective_to_a[branch],
        customers=network.customers[beyond_upper].sum(),
    )
