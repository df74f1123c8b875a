"""The reference with the rules of phases and voltage: every island solved, in complex numbers."""

import math
from collections import defaultdict
from functools import cache

from tests.reference import Reference, given_or


class ElectricalReference(Reference):
    def __init__(self, draft, model, costs):
        super().__init__(draft, model, costs)
        self.phases = {b.id: {p for p in (1, 2, 4) if b.phases & p} for b in draft.branches}
        self.has_impedance = any(self._impedance(branch) for branch in draft.branches)
        self.voltages, self._solved = cache(self._voltages), {}
        self._load = cache(self._load)

    def kw(self, branch, amperes):
        return super().kw(branch, amperes) * len(self.phases[branch]) / 3

    def _fits(self, fault, s, tie, a, b, devices):
        upward = self.path[a][: self.path[a].index(s) + 1]
        return (
            super()._fits(fault, s, tie, a, b, devices)
            and self.has_phases(s, tie, a, b)
            and all(self.voltage_holds(e, tie, a, b) for e in upward)
        )

    def has_phases(self, s, tie, a, b):
        route = [tie, *self.path[a][: self.path[a].index(s)], *self.path[b]]
        return all(self.phases[e] >= self.phases[s] for e in route)

    def voltage_holds(self, s, tie, a, b):
        if self.model.min_voltage_pu is None or not self.has_impedance:
            return True
        usual, switched = self.voltages(), self.voltages(s, tie)
        for (node, phase), pu in switched.items():
            if self._is_coupled(node, a) or self._is_coupled(node, b):
                floor = given_or(usual[node, phase] - 0.01, math.inf)
                if not pu >= min(self.model.min_voltage_pu, floor):
                    return False
        return True

    def _is_coupled(self, node, other):
        """Whether two nodes share an impedance, so that one's load moves the other's voltage."""
        source = self._source_of(node)
        if self._source_impedance(source):
            return source == self._source_of(other)
        return self.path[node][-1:] == self.path[other][-1:] != []

    def _source_of(self, node):
        if not self.path[node]:
            return node
        first = self.branches[self.path[node][-1]]
        return first.from_node if self.nodes[first.from_node].source else first.to_node

    def _voltages(self, opened=None, closed=None):
        """Each (node, phase)'s voltage in per unit; NaN where the flow does not converge."""
        found = {}
        for phase in (1, 2, 4):
            touching = defaultdict(list)
            for row in self.branches.values():
                if row.id != opened and (row.id == closed or not row.open):
                    touching[row.from_node].append((row, row.to_node))
                    touching[row.to_node].append((row, row.from_node))
            for source in (node.id for node in self.nodes.values() if node.source):
                heads = [[head] for head in touching[source]]
                for group in [touching[source]] if self._source_impedance(source) else [[], *heads]:
                    tree = [(source, None, None)] + [(node, source, row) for row, node in group]
                    for node, parent, _ in tree:
                        if parent is not None:
                            tree += [(n, node, row) for row, n in touching[node] if n != parent]
                    tree = [link for link in tree if phase in self._phases_at(link[0])]
                    key = tuple((node, row and row.id) for node, _, row in tree)
                    solved = self._solved[key] = self._solved.get(key) or self._solve(tree)
                    found = {(node, phase): pu for node, pu in solved.items()} | found
        return found

    def _solve(self, tree):
        source = tree[0][0]
        voltage = {node: 1 + 0j for node, _, _ in tree}
        boost = dict.fromkeys(voltage, 1.0)
        for step in range(2000):
            current = {
                node: (self._power(node, abs(v)) / v).conjugate() for node, v in voltage.items()
            }
            for node, parent, row in reversed(tree[1:]):
                current[parent] += current[node] * boost[node] * self._ratio(row, node)
            last = dict(voltage)
            emf = given_or(self.nodes[source].voltage_pu, 1)
            voltage[source] = emf - self._source_impedance(source) * current[source]
            for node, parent, row in tree[1:]:
                ratio, z = self._ratio(row, node), self._impedance(row)
                forward = self.path[node][0] == row.id
                v = voltage[parent] * ratio
                v -= z * current[node] * boost[node] * (1 if forward else ratio**2)
                if forward and not math.isnan(row.regulator_pu):
                    boost[node] = min(max(row.regulator_pu / abs(v), 0.9), 1.1)
                voltage[node] = v * boost[node]
            if all(abs(voltage[node] - last[node]) < 1e-8 for node in voltage):
                return {node: abs(v) for node, v in voltage.items()}
            if min(map(abs, voltage.values())) < 0.2:
                break
            if step > 20:  # Near collapse, plain steps swing to and fro.
                voltage = {node: (v + last[node]) / 2 for node, v in voltage.items()}
        return dict.fromkeys(voltage, math.nan)

    def _ratio(self, row, node):
        ratio = 1 if row.open else given_or(row.tap_ratio, 1)
        return ratio if self.path[node][0] == row.id else 1 / ratio

    def _phases_at(self, node):
        return self.phases[self.path[node][0]] if self.path[node] else {1, 2, 4}

    def _power(self, node, pu):
        constant, charging = self._load(node)
        return constant - 1j * charging * pu**2

    def _load(self, node):
        """One phase's load, and its charging at 1 pu, in thirds of an MVA."""
        row, factor = self.nodes[node], self.model.power_factor
        kvar = given_or(row.peak_kvar, row.peak_kw * math.sqrt(1 - factor**2) / factor)
        charging = sum(
            given_or(branch.charging_kvar, 0) / 2
            for branch in self.branches.values()
            if node in (branch.from_node, branch.to_node) and not branch.open
        )
        share = 3 / len(self._phases_at(node)) / 1000
        return complex(row.peak_kw, kvar) * share, charging * share

    def _impedance(self, row):
        kv = min(given_or(self.kv[node], math.inf) for node in (row.from_node, row.to_node))
        return complex(given_or(row.r_ohm, 0) / kv**2, given_or(row.x_ohm, 0) / kv**2)

    def _source_impedance(self, node):
        row, kv = self.nodes[node], given_or(self.kv[node], math.inf)
        return complex(given_or(row.source_r_ohm, 0) / kv**2, given_or(row.source_x_ohm, 0) / kv**2)
