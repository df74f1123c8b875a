"""Add loads whose reactive power may be unknown."""

from math import acos, isnan, tan

from swopt.network.draft import NodeRow
from swopt.settings import Model

# Stands in for an unknown part of a node's reactive load, where another part is known.
USUAL_KVAR_PER_KW = tan(acos(Model().power_factor))


def kvar_of(kw: float, kvar: float) -> float:
    """Return `kvar` or, where that is NaN, what `kw` takes at the usual power factor."""
    return kw * USUAL_KVAR_PER_KW if isnan(kvar) else kvar


def add_load(node: NodeRow, kw: float, kvar: float, customers: float = 0.0) -> None:
    """Add to a node's load. Its `peak_kvar` stays blank only if all that it gets is."""
    if not (isnan(node.peak_kvar) and isnan(kvar)):
        node.peak_kvar = kvar_of(node.peak_kw, node.peak_kvar) + kvar_of(kw, kvar)
    node.peak_kw += kw
    node.customers += customers
