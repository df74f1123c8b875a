"""The reliability and cost model, written plainly: one fault at a time, one node at a time.

It works on a network's rows and shares no logic with the package, which is held to it. A plan is
a mapping from branch id to catalogue type id; `None` stands for the switches in place.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

from swopt.network.device import Device

PROTECTIVE = {Device.FUSE, Device.RECLOSER, Device.BREAKER}
REMOTE = {Device.REMOTE_SWITCH, Device.RECLOSER, Device.BREAKER}
# In place of the hours of an interruption that is too short to count in DEC or FEC.
MOMENTARY = None


@dataclass
class Figures:
    cost: float
    end_mwh: float
    dec_h: float
    fec: float
    switches: float
    maifi: float


@dataclass
class Result:
    total: Figures
    by_feeder: dict  # by the id of the feeder's first branch
    dic_h: dict  # by node id
    fic: dict
    weighed: tuple  # the customer-hours and interruptions, with each node at its priority


def given_or(value, default):
    return default if math.isnan(value) else value


class Reference:
    def __init__(self, draft, model, costs):
        self.model, self.costs = model, costs
        self.nodes = {node.id: node for node in draft.nodes}
        self.branches = {branch.id: branch for branch in draft.branches}
        self.history = {feeder.id: feeder for feeder in draft.feeders}
        self.ties = [branch for branch in draft.branches if branch.open]
        self.kv = {node.id: node.kv for node in draft.nodes}
        touching = defaultdict(list)
        for branch in draft.branches:
            if not branch.open:
                touching[branch.from_node].append((branch.id, branch.to_node))
                touching[branch.to_node].append((branch.id, branch.from_node))

        # The branches from each node up to its source, nearest first.
        self.path = {node.id: [] for node in draft.nodes if node.source}
        reached = list(self.path)
        for node in reached:
            for branch, other in touching[node]:
                if other not in self.path:
                    self.path[other] = [branch, *self.path[node]]
                    self.kv[other] = given_or(self.kv[other], self.kv[node])
                    reached.append(other)
        self.above = {path[0]: path for path in self.path.values() if path}
        self.feeders = [branch for branch, path in self.above.items() if len(path) == 1]
        self.area = defaultdict(set)
        for node, path in self.path.items():
            for branch in path:
                self.area[branch].add(node)
        self.load_kw = {
            branch: math.fsum(self.nodes[node].peak_kw for node in area)
            for branch, area in self.area.items()
        }
        self.sites = [
            b.id
            for b in draft.branches
            if b.device not in PROTECTIVE and not b.fixed and b.id not in self.feeders
        ]
        replaceable = any(kind.device == "recloser" for kind in costs.catalogue)
        self.fuse_sites = [
            b.id
            for b in draft.branches
            if replaceable and b.device == Device.FUSE and not b.fixed and b.id not in self.feeders
        ]

    def kw(self, branch, amperes):
        """The load that a current stands for on a branch; no limit where something is unknown."""
        row = self.branches[branch]
        kv = min(given_or(self.kv[node], math.inf) for node in (row.from_node, row.to_node))
        return math.sqrt(3) * kv * self.model.power_factor * given_or(amperes, math.inf)

    def carries(self, branch, rating_a):
        """Whether a switch of this rating may stand on the branch."""
        return self.kw(branch, rating_a) >= self.load_kw.get(branch, 0)

    def feeders_of(self, branch):
        """The one or two feeders that share a branch's cost."""
        row = self.branches[branch]
        return {self.path[end][-1] for end in (row.from_node, row.to_node) if self.path[end]}

    def evaluate(self, plan=None):
        """Score a plan as if every device in it were bought new.

        With costs.existing=stay the plan is the new work, and the other switches stay for nothing.
        """
        rows = [self.branches[b] for b in self.sites if self.branches[b].device != Device.NONE]
        switches, outlay = {}, {}
        if plan is None or self.costs.existing == "stay":
            switches = {row.id: (row.device, row.rating_a) for row in rows}
            paid = self.costs.existing == "replace"
            outlay = {row.id: paid * (self._price_in_place(row) + row.site_cost) for row in rows}
        for branch, kind in self._types(plan or {}).items():
            switches[branch] = as_switch(kind)
            outlay[branch] = kind.price + self.branches[branch].site_cost
        return self.score(switches, outlay)

    def score(self, switches, outlay):
        """Score `switches`, a (device, rating) by branch, given the one-off `outlay` on each."""
        devices, model = self.devices(switches), self.model
        dic_h, fic, blinks = (dict.fromkeys(self.nodes, 0.0) for _ in range(3))
        for fault in self.above:
            row = self.branches[fault]
            rate = given_or(row.failure_rate, row.length_km * model.failure_rate_per_km)
            p = next(b for b in self.above[fault] if b in devices and devices[b][0] in PROTECTIVE)
            blows = devices[p][0] == Device.FUSE
            temporary_h = given_or(row.locate_h, model.locate_h) if blows else MOMENTARY
            outages = [(rate, *wait) for wait in self._hours_without_supply(fault, devices).items()]
            outages += [(rate * model.temporary_ratio, node, temporary_h) for node in self.area[p]]
            for often, node, hours in outages:
                if hours is MOMENTARY:
                    blinks[node] += often
                else:
                    dic_h[node] += often * hours
                    fic[node] += often
        for feeder, row in self.history.items():
            for node in self.area[feeder]:
                dic_h[node] += given_or(
                    row.dec_other, model.other_share * given_or(row.dec_hist, 0)
                )
                fic[node] += given_or(row.fec_other, model.other_share * given_or(row.fec_hist, 0))

        by_node, by_feeder = (dic_h, fic, blinks), {}
        for feeder in self.feeders:
            own = [b for b in switches if feeder in self.feeders_of(b)]
            shares = {b: 1 / len(self.feeders_of(b)) for b in own}
            by_feeder[feeder] = self._figures(self.area[feeder], shares, outlay, *by_node)
        fed = [node for node, path in self.path.items() if path]
        total = self._figures(fed, dict.fromkeys(switches, 1), outlay, *by_node)
        people = {n: given_or(self.nodes[n].priority, 1) * self.nodes[n].customers for n in fed}
        weighed = tuple(sum(people[n] * index[n] for n in fed) for index in (dic_h, fic))
        return Result(total, by_feeder, dic_h, fic, weighed)

    def by_priority(self, feeder, index):
        """What priorities add to the sum of a node's index over a feeder's customers."""
        nodes = [self.nodes[node] for node in self.area[feeder]]
        return sum((given_or(n.priority, 1) - 1) * n.customers * index[n.id] for n in nodes)

    def devices(self, switches):
        """Every device on the network, given those of the plan."""
        devices = {
            b.id: (b.device, b.rating_a)
            for b in self.branches.values()
            if b.device != Device.NONE and b.id not in self.sites
        }
        devices |= {b: (Device.BREAKER, self.branches[b].rating_a) for b in self.feeders}
        return devices | switches

    def miscoordinated(self, plan, max_reclosers, max_fuses):
        """The planned reclosers and fuses that break a rule on some path from a source."""
        planned = {branch: as_switch(kind) for branch, kind in self._types(plan).items()}
        devices, broken = self.devices(planned), set()
        for path in self.above.values():
            met = [branch for branch in reversed(path) if branch in devices]
            kinds = [devices[branch][0] for branch in met]
            for place, branch in enumerate(met):
                upstream, downstream = kinds[:place], kinds[place + 1 :]
                if kinds[place] == Device.RECLOSER:
                    wrong = kinds.count(Device.RECLOSER) > max_reclosers or Device.FUSE in upstream
                else:
                    wrong = kinds[place] == Device.FUSE and (
                        kinds.count(Device.FUSE) > max_fuses
                        or Device.RECLOSER in downstream
                        or Device.BREAKER in downstream
                    )
                if wrong and branch in planned:
                    broken.add(branch)
        return broken

    def _types(self, plan):
        types = {kind.id: kind for kind in self.costs.catalogue}
        return {branch: types[name] for branch, name in plan.items()}

    def _hours_without_supply(self, fault, devices):
        met = [branch for branch in self.above[fault] if branch in devices]
        p = next(b for b in met if devices[b][0] in PROTECTIVE)
        r = next(b for b in met if devices[b][0] in PROTECTIVE | REMOTE)
        h = met[0]
        row, model = self.branches[fault], self.model
        locate_h = given_or(row.locate_h, model.locate_h)
        transfer_h = given_or(row.transfer_h, model.transfer_h)
        repair_h = given_or(row.repair_h, model.repair_h)
        quick_h = MOMENTARY if model.remote_h < model.momentary_h else min(model.remote_h, locate_h)
        remote_only = {
            b: device
            for b, device in devices.items()
            if device[0] in REMOTE and not self.branches[b].crew_only
        }
        restored_remotely = self._restored(fault, r, remote_only, devices, crew=False)
        restored_by_crew = self._restored(fault, h, devices, devices, crew=True)

        hours = {}
        for node in self.area[p]:
            if node not in self.area[r] or node in restored_remotely:
                hours[node] = quick_h
            elif node not in self.area[h]:
                hours[node] = locate_h
            elif node in restored_by_crew:
                hours[node] = locate_h + transfer_h
            else:
                hours[node] = locate_h + transfer_h + repair_h
        return hours

    def _restored(self, fault, x, usable, devices, crew):
        """The nodes of all islands below `x` that the `usable` devices restore."""
        nodes = set()
        for s in usable:
            if s == x or x not in self.above.get(s, ()):
                continue
            for tie in (tie for tie in self.ties if tie.id in usable):
                for a, b in ((tie.from_node, tie.to_node), (tie.to_node, tie.from_node)):
                    reaches = a in self.area[s] and b not in self.area[x]
                    if not reaches or (self._feeds_a_regulator_backwards(s, a) and not crew):
                        continue
                    if self._fits(fault, s, tie.id, a, b, devices):
                        nodes |= self.area[s]
        return nodes

    def _feeds_a_regulator_backwards(self, s, a):
        island_side = self.path[a][: self.path[a].index(s)]
        return any(self.branches[e].regulator_pu > 0 for e in island_side)

    def _fits(self, fault, s, tie, a, b, devices):
        load = self.load_kw
        island_side = self.path[a][: self.path[a].index(s)]
        donor_side = [e for e in self.path[b] if e not in self.above[fault]]
        return (
            self._limit_kw(tie, devices) >= load[s]
            and all(self._limit_kw(e, devices) >= load[s] - load[e] for e in island_side)
            and all(self._limit_kw(e, devices) >= load[e] + load[s] for e in donor_side)
        )

    def _limit_kw(self, branch, devices):
        row = self.branches[branch]
        device, rating_a = devices.get(branch, (Device.NONE, math.nan))
        limits_a = [row.capacity_a, rating_a]
        if device == Device.FUSE and row.link:
            limits_a.append(1.5 * float(row.link[:-1]))
        return min(self.kw(branch, amperes) for amperes in limits_a)

    def _price_in_place(self, row):
        remote = row.device in REMOTE
        catalogue = [kind for kind in self.costs.catalogue if kind.device == "switch"]
        if not catalogue:
            return 0.0
        alike = [kind for kind in catalogue if kind.remote == remote] or catalogue
        if math.isnan(row.rating_a):
            covering = [kind for kind in alike if self.carries(row.id, kind.rating_a)]
        else:
            covering = [kind for kind in alike if kind.rating_a >= row.rating_a]
        return min(k.price for k in covering) if covering else max(k.price for k in alike)

    def _figures(self, node_ids, shares, outlay, dic_h, fic, blinks):
        nodes = [self.nodes[node] for node in node_ids]
        customers = sum(node.customers for node in nodes) or math.inf
        end_mwh = self.model.load_factor * sum(n.peak_kw * dic_h[n.id] for n in nodes) / 1000
        invested = sum(share * outlay[branch] for branch, share in shares.items())
        hours = sum(node.customers * dic_h[node.id] for node in nodes)
        return Figures(
            cost=self.costs.energy_price * end_mwh
            + self.costs.customer_hour_price * hours
            + (annuity(self.costs) + self.costs.upkeep) * invested,
            end_mwh=end_mwh,
            dec_h=hours / customers,
            fec=sum(node.customers * fic[node.id] for node in nodes) / customers,
            switches=sum(shares.values()),
            maifi=sum(node.customers * blinks[node.id] for node in nodes) / customers,
        )


def as_switch(kind):
    """A catalogue type as a (device, rating)."""
    if kind.device != "switch":
        return (Device[kind.device.upper()], kind.rating_a)
    return (Device.REMOTE_SWITCH if kind.remote else Device.SWITCH, kind.rating_a)


def annuity(costs):
    i, n = costs.interest_rate, costs.years
    return i / (1 - (1 + i) ** -n) if i else 1 / n
