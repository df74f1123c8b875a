"""Tell a fuse's link from what a circuit model says of its curve and its rated current."""

import re

from swopt.formats.importing.journal import note, record
from swopt.language import say, say_count
from swopt.network.device import Device
from swopt.network.draft import Draft
from swopt.network.fuse_link import link_name, parse_link

# A curve that is named after one link, as `elo_15k` or `K15`.
_AMPERES_FIRST = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)[ _-]?([kth])(?![a-z])", re.I)
_SPEED_FIRST = re.compile(r"(?<![a-z])([kth])[ _-]?(\d+(?:\.\d+)?)(?![\d.])", re.I)
# A curve for all links of one speed, as OpenDSS's own `klink`.
_SPEED = re.compile(r"(?<![a-z])([kth])(?:link)?(?![a-z])", re.I)


class FuseLinks:
    """The links of one file's fuses, and what had to be assumed for them."""

    def __init__(self) -> None:
        self._taken_as_k: list[str] = []
        self._unknown: list[str] = []

    def of(self, fuse: str, curve: str, rating_a: float) -> str:
        """Return a fuse's link, or "" if it is unknown. `rating_a` is NaN if none is stated."""
        if found := _AMPERES_FIRST.search(curve):
            return self._named(fuse, float(found[1]), found[2])
        if found := _SPEED_FIRST.search(curve):
            return self._named(fuse, float(found[2]), found[1])
        if found := _SPEED.search(curve):
            return self._named(fuse, rating_a, found[1])
        if link := self._named(fuse, rating_a, "K"):
            self._taken_as_k.append(fuse)
        return link

    def _named(self, fuse: str, rating_a: float, speed: str) -> str:
        name = link_name(round(rating_a, 2), speed.upper())
        if parse_link(name):
            return name
        self._unknown.append(fuse)
        return ""

    def explain(self, draft: Draft) -> None:
        """Note and record the fuses whose link was assumed, or is unknown."""
        reason = say("its curve is not named K, T or H; taken as a K link")
        if n := record(draft, "assumed", "element", self._taken_as_k, reason):
            text = say_count(
                "{n:,} fuse has a curve that is not named K, T or H, and is taken as the K link "
                "of its rated current.",
                "{n:,} fuses have curves that are not named K, T or H, and are taken as the K "
                "links of their rated currents.",
                n,
            )
            note(draft, text)
        reason = say("it states no rated current, so its link is unknown")
        if n := record(draft, "assumed", "element", self._unknown, reason):
            text = say_count(
                "{n:,} fuse states no rated current, so its link is unknown.",
                "{n:,} fuses state no rated current, so their links are unknown.",
                n,
            )
            note(draft, text)


def clear_stray_links(draft: Draft) -> None:
    """Take the link from each branch whose fuse gave way to another device, or to a breaker."""
    sources = {node.id for node in draft.nodes if node.source}
    for branch in draft.branches:
        if not branch.link:
            continue
        is_head = not branch.open and not sources.isdisjoint((branch.from_node, branch.to_node))
        if is_head or branch.device != Device.FUSE:
            branch.link = ""
