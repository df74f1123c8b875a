"""Add loads whose reactive power may be unknown."""

from collections import defaultdict
from collections.abc import Mapping
from math import acos, isnan, tan

from swopt.formats.importing.graph import Step, other_end
from swopt.network.draft import NodeRow
from swopt.settings import Model

# Stands in for an unknown part of a node's reactive load, where another part is known.
_USUAL_KVAR_PER_KW = tan(acos(Model().power_factor))
# Some models make a transformer ideal by giving it an absurd rating.
_MOST_KVA = 1e6


def _kvar_of(kw: float, kvar: float) -> float:
    """Return `kvar` or, where that is NaN, what `kw` takes at the usual power factor."""
    return kw * _USUAL_KVAR_PER_KW if isnan(kvar) else kvar


def kva_of(node: NodeRow) -> complex:
    """Return a node's peak load, with the kvar as its imaginary part."""
    return complex(node.peak_kw, _kvar_of(node.peak_kw, node.peak_kvar))


def load_below(nodes: Mapping[str, NodeRow], fed: Mapping[str, Step]) -> dict[str, complex]:
    """Return the peak load, as `kva_of` gives it, of each fed node and all that it supplies."""
    below: dict[str, complex] = defaultdict(complex)
    for name in reversed(list(fed)):
        below[name] += kva_of(nodes[name])
        if via := fed[name].via:
            below[other_end(via, name)] += below[name]
    return below


def add_load(node: NodeRow, kw: float, kvar: float, customers: float = 0.0) -> None:
    """Add to a node's load. Its `peak_kvar` stays blank only if all that it gets is."""
    if not (isnan(node.peak_kvar) and isnan(kvar)):
        node.peak_kvar = _kvar_of(node.peak_kw, node.peak_kvar) + _kvar_of(kw, kvar)
    node.peak_kw += kw
    node.customers += customers


def add_shunt(node: NodeRow, kvar: float) -> None:
    """Add a capacitor (negative) or a reactor, by what it takes at nominal voltage."""
    add_load(node, 0.0, kvar)
    _count_shunt(node, kvar)


def add_transformer(node: NodeRow, kva: float) -> None:
    """Add a transformer's rating to a node's, if it is known."""
    if 0 < kva < _MOST_KVA:
        node.kva = kva if isnan(node.kva) else node.kva + kva


def absorb(node: NodeRow, other: NodeRow) -> None:
    """Add all of another node's load to a node's."""
    add_load(node, other.peak_kw, other.peak_kvar, other.customers)
    _count_shunt(node, other.shunt_kvar)
    add_transformer(node, other.kva)


def _count_shunt(node: NodeRow, kvar: float) -> None:
    node.shunt_kvar = kvar if isnan(node.shunt_kvar) else node.shunt_kvar + _kvar_of(0, kvar)
