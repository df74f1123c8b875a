"""Where each feeder starts."""

from collections import defaultdict
from collections.abc import Set
from math import nan

from swopt.formats.bdgd import codes
from swopt.formats.bdgd.database import Table
from swopt.formats.bdgd.fates import Fates
from swopt.formats.importing.graph import touching
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.phases import INHERITED

# What a busbar or a regulator can be set to hold.
SET_POINTS_PU = (0.85, 1.15)


class Starts:
    """Each feeder's first node. Feeders that start at one busbar each get their own copy of it."""

    def __init__(self, heads: Table) -> None:
        self._heads = heads
        pacs = heads.lookup("COD_ID", "PAC_INI")
        sharing = defaultdict(list)
        for feeder, pac in pacs.items():
            sharing[pac].append(feeder)
        self._shared = {pac: feeders for pac, feeders in sharing.items() if len(feeders) > 1}
        self.nodes = {feeder: self.node(pac, feeder) for feeder, pac in pacs.items()}

    def node(self, pac: str, label: str) -> str:
        """Return the id of the node that a row labelled with a feeder means by `pac`."""
        if pac not in self._shared or not pac:
            return pac
        return f"{pac} ({label if label in self._shared[pac] else self._shared[pac][0]})"

    def add_heads(
        self, draft: Draft, breakers: dict[str, list[BranchRow]], fates: Fates, skipped: Set[str]
    ) -> None:
        """Give each feeder a source and one first branch, however many lines leave its start."""
        at_node = touching(branch for branch in draft.branches if not branch.open)
        nodes = {node.id: node for node in draft.nodes}
        voltages = self._heads.lookup("COD_ID", "TEN_NOM")
        held = dict(zip(self._heads.text("COD_ID"), self._heads.numbers("TEN_OPE"), strict=True))
        started = []
        for feeder, pac in self.nodes.items():
            if feeder in skipped:
                continue
            if not at_node[pac]:
                ends = [end for b in breakers.get(feeder, ()) for end in (b.from_node, b.to_node)]
                fates.add("start guessed" if len(ends) == 2 else "no start", feeder)
                if len(ends) != 2:
                    continue
                pac = min(ends, key=lambda end: len(at_node[end]))
            kv = codes.KV.get(voltages[feeder], nan)
            source = NodeRow(f"{feeder} source", source=True, kv=kv, x=nodes[pac].x, y=nodes[pac].y)
            if voltages[feeder] not in codes.KV:
                fates.add("no kv", feeder)
            if SET_POINTS_PU[0] <= held[feeder] <= SET_POINTS_PU[1]:
                source.voltage_pu = float(held[feeder])
            else:
                fates.add("no voltage", feeder)
            draft.nodes.append(source)
            started.append(BranchRow(feeder, source.id, pac, 0.0, Device.BREAKER, phases=INHERITED))
            draft.feeders.append(FeederRow(feeder, feeder, place=f"CTMT {feeder}"))
        draft.branches[:0] = started
