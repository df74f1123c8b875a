"""The pole where a device on each branch would stand. Only segments name their poles."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from swopt.formats.importing.graph import Joined, Step
from swopt.network.draft import Draft


class SegmentPoles(NamedTuple):
    """A segment's PAC_1 and PAC_2, and its PN_CON_1 and PN_CON_2; a pole may be blank."""

    node_1: str
    node_2: str
    pole_1: str
    pole_2: str


def name_poles(draft: Draft, fed: Mapping[str, Step], segments: Mapping[str, SegmentPoles]) -> None:
    """Give each branch the pole at its upstream end.

    A segment has its own. A switch or a regulator takes the pole at which most of the segments
    around it end.
    """
    if not segments:
        return
    # The nodes on both sides of a switch stand in one place.
    places = Joined()
    for branch in draft.branches:
        if branch.id not in segments and not branch.open:
            places.join(branch.from_node, branch.to_node)
    place_of = {node: places.root(node) for segment in segments.values() for node in segment[:2]}
    turned = _turned_to_fit(segments, place_of)

    votes: dict[str, list[str]] = defaultdict(list)
    for node_1, node_2, pole_1, pole_2 in turned.values():
        votes[place_of[node_1]].append(pole_1)
        votes[place_of[node_2]].append(pole_2)

    downstream = {step.via.id: node for node, step in fed.items() if step.via}
    for branch in draft.branches:
        if segment := turned.get(branch.id):
            starts_at_2 = downstream.get(branch.id, branch.to_node) == segment.node_1
            branch.pole = segment.pole_2 if starts_at_2 else segment.pole_1
        else:
            around = votes[places.root(branch.from_node)] or votes[places.root(branch.to_node)]
            branch.pole = max(filter(None, around), key=around.count, default="")


def _turned_to_fit(
    segments: Mapping[str, SegmentPoles], place_of: Mapping[str, str]
) -> dict[str, SegmentPoles]:
    """Swap the poles of each segment whose neighbours name them the other way round."""
    named = Counter(
        (place_of[node], pole)
        for segment in segments.values()
        for node in segment[:2]
        for pole in segment[2:]
        if pole
    )
    turned = dict(segments)
    for name, (node_1, node_2, pole_1, pole_2) in segments.items():
        first = place_of[node_1]
        second = place_of[node_2]
        as_stated = named[first, pole_1] + named[second, pole_2]
        swapped = named[first, pole_2] + named[second, pole_1]
        if swapped > as_stated:
            turned[name] = SegmentPoles(node_1, node_2, pole_2, pole_1)
    return turned
