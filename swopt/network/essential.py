"""Hospitals and water works that an import found, and the edits that would give them priority."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from swopt.language import joined, say_count
from swopt.network.network import EssentialCustomer, Network

HOSPITAL = "hospital"
WATER_WORKS = "water works"
# How many ordinary customers each is suggested to count for. These are a starting point for the
# planner, and no regulator's figures: a hospital serves a town, and a pump a neighbourhood.
WORTH_IN_CUSTOMERS = {HOSPITAL: 1000, WATER_WORKS: 100}
# The name under which a run's folder holds the suggested edits.
PRIORITY_EDITS = "priority_edits.csv"


class SuggestedPriority(NamedTuple):
    """One row of a table of edits. `note` says in words what stands at the node."""

    node: str
    priority: float
    note: str


def suggested_priorities(network: Network) -> list[SuggestedPriority]:
    """Return the edits that would weigh the network's essential customers, hospitals first."""
    found = network.provenance.essential
    if not found:
        return []
    customers = dict(zip(network.node_ids, network.customers.tolist(), strict=True))
    return priorities_for(found, customers)


def priorities_for(
    found: Iterable[EssentialCustomer], customers: Mapping[str, float]
) -> list[SuggestedPriority]:
    """Return a row for each node that has an essential customer, given all nodes' customers.

    A priority multiplies all of a node's customers, so it is chosen to make the essential ones
    count for `WORTH_IN_CUSTOMERS`, and each of their neighbours for one.
    """
    at_node: dict[str, list[EssentialCustomer]] = defaultdict(list)
    for customer in sorted(found, key=lambda one: (-WORTH_IN_CUSTOMERS[one.kind], one.node)):
        if customers.get(customer.node):
            at_node[customer.node].append(customer)
    rows = []
    for node, essential in at_node.items():
        added = sum(WORTH_IN_CUSTOMERS[customer.kind] - 1 for customer in essential)
        priority = round(1 + added / customers[node], 1)
        codes = ", ".join(sorted({customer.cnae for customer in essential}))
        note = joined(", ", [counted(essential), f"CNAE {codes}"])
        rows.append(SuggestedPriority(node, priority, note))
    return rows


def counted(found: Iterable[EssentialCustomer]) -> str:
    """Return, for instance, "1 hospital, 3 water works"."""
    kinds = Counter(customer.kind for customer in found)
    words = {
        HOSPITAL: say_count("{n:,} hospital", "{n:,} hospitals", kinds[HOSPITAL]),
        WATER_WORKS: say_count("{n:,} water works", "{n:,} water works", kinds[WATER_WORKS]),
    }
    return joined(", ", [text for kind, text in words.items() if kinds[kind]])
