"""Which device each row of UNSEMT is, and whose."""

from collections import defaultdict
from math import nan

from swopt.formats.bdgd import codes
from swopt.formats.bdgd.fates import Fates
from swopt.formats.importing.graph import Step, other_end
from swopt.formats.importing.journal import km
from swopt.network.device import PROTECTIVE, REMOTE, Device
from swopt.network.draft import BranchRow, Draft
from swopt.network.fuse_link import parse_link

SWITCH_COLUMNS = ("TIP_UNID", "P_N_OPE", "SIT_ATIV", "TLCD", "COR_NOM", "CAP_ELO")
# A breaker no farther than this from the source is the feeder's own.
_BAY_KM = 0.05
_BAY_BRANCHES = 12


def describe_switch(branch: BranchRow, values: tuple[str, ...], fates: Fates) -> bool:
    """Give `branch` the device that its `SWITCH_COLUMNS` state; return whether to keep it."""
    kind, state, activity, remote, amperes, link = (value.upper() for value in values)
    branch.open = state == codes.OPEN
    if activity == codes.DEACTIVATED:
        fates.add("retired" if branch.open else "jumper", branch.id)
        return not branch.open
    if kind in codes.SUBSTATION_DISCONNECTORS:
        branch.fixed = True
        fates.add("yard tie" if branch.open else "yard", branch.id)
        return not branch.open
    if kind == codes.BYPASS and branch.open:
        fates.add("bypass", branch.id)
        return False
    if state not in (codes.OPEN, codes.CLOSED):
        fates.add("state", branch.id)
    if kind not in codes.DEVICES:
        fates.add("type", branch.id)
    branch.device = codes.DEVICES.get(kind, Device.SWITCH)
    if branch.device == Device.FUSE and link in codes.SOLID_LINKS:
        fates.add("blade", branch.id)
        branch.device = Device.SWITCH
    elif branch.device == Device.FUSE and parse_link(link):
        branch.link = link
    elif branch.device == Device.FUSE:
        fates.add("no link" if link in codes.UNSTATED else "odd link", branch.id)
    if branch.device in REMOTE and remote == "0":
        branch.crew_only = True
        fates.add("crew", branch.id)
    if branch.device == Device.SWITCH and remote == "1":
        branch.device = Device.REMOTE_SWITCH
    # An automatic sectionalizer opens with no crew, and is set to work with its recloser.
    branch.fixed |= kind in codes.SECTIONALIZERS or kind == codes.BYPASS
    if branch.device != Device.NONE:
        branch.rating_a = codes.AMPERES.get(amperes, nan)
    return True


def fix_bays(draft: Draft, fed: dict[str, Step], fates: Fates) -> None:
    """Fix what lies between a source and its feeder's own breaker, inside the substation."""
    for node, (_, depth, breaker) in fed.items():
        if not breaker or breaker.device != Device.BREAKER or not 1 < depth <= _BAY_BRANCHES:
            continue
        path = []
        above = other_end(breaker, node)
        while via := fed[above].via:
            path.append(via)
            above = other_end(via, above)
        if km(path) <= _BAY_KM:
            for branch in path:
                if branch.device not in PROTECTIVE and not branch.fixed:
                    branch.fixed = True
                    fates.add("bay", branch.id)


def fix_private_lines(draft: Draft, fed: dict[str, Step], fates: Fates) -> None:
    """Fix what lies behind another's device and serves one customer at most, whatever its POS."""
    others = set(fates.ids.get("others", ()))
    customers: dict[str, float] = defaultdict(float, {n.id: n.customers for n in draft.nodes})
    tree = [(node, via) for node, (_, _, via) in fed.items() if via]
    for node, via in reversed(tree):
        customers[other_end(via, node)] += customers[node]
    private = set()
    for node, via in tree:
        if other_end(via, node) in private or (
            via.id in others and via.device != Device.NONE and customers[node] <= 1
        ):
            private.add(node)
            if not via.fixed:
                via.fixed = True
                fates.add("private", via.id)
