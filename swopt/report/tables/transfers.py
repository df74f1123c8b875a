"""What each tie restores under a plan, at what voltage, and what keeps out a larger island."""

from collections.abc import Sequence
from math import floor

from swopt.arrays import IntArray
from swopt.language import Text, say
from swopt.network.device import Device
from swopt.network.fuse_link import parse_link
from swopt.network.network import Network
from swopt.network.phases import phase_letters
from swopt.protection.ratings import LINK_OVERLOAD
from swopt.reliability.case import Case
from swopt.reliability.transfers import Bottleneck, Transfer, all_transfers, ruled_out
from swopt.report.tables.sheets import Sheet, per_result
from swopt.study.result import Result

_COLUMNS = (
    *("tie", "island", "kw", "min_voltage_pu", "min_voltage_node", "feeder", "donor"),
    *("limited_by", "next_island_kw", "limit", "lock_regulators"),
)


@per_result
def plan_transfers(result: Result) -> list[Transfer]:
    """Return the transfers under the result's plan. They take load flows, and so are shared."""
    return all_transfers(result.case, result.plan)


def transfer_sheet(
    network: Network, transfers: Sequence[Transfer], plan: IntArray | None = None
) -> Sheet:
    """Return `transfers.csv`: a row for each direction of a tie that reaches an island."""
    found = transfer_rows(network, transfers, plan)
    return {name: [row[name] for row in found] for name in _COLUMNS}


def transfer_rows(
    network: Network, transfers: Sequence[Transfer], plan: IntArray | None = None
) -> list[dict[str, object]]:
    """Return the sheet's rows. A direction that can take no island has a blank `island`."""
    found: list[dict[str, object]] = []
    for transfer in transfers:
        neck = transfer.bottleneck
        node = transfer.lowest.node
        if transfer.feeder >= 0:
            cells = (
                network.branch_ids[transfer.tie],
                network.branch_ids[transfer.island] if transfer.island >= 0 else "",
                transfer.kw,
                transfer.min_voltage_pu,
                network.node_ids[node] if node >= 0 else "",
                network.feeders[transfer.feeder].name,
                network.feeders[transfer.donor].name if transfer.donor >= 0 else "",
                neck.part if neck else "",
                neck.island_kw if neck else None,
                limit_in_words(network, transfer, plan),
                "; ".join(network.branch_ids[branch] for branch in transfer.backwards),
            )
            found.append(dict(zip(_COLUMNS, cells, strict=True)))
    return found


def transfer_figures(case: Case, plan: IntArray) -> dict[str, object]:
    """Return the summary's figures on phases and voltage."""
    return {
        "voltage_checked": case.electrical.checked and case.model.min_voltage_pu is not None,
        "ruled_out_before": ruled_out(case, case.in_place)._asdict(),
        "ruled_out_after": ruled_out(case, plan)._asdict(),
    }


def limit_in_words(network: Network, transfer: Transfer, plan: IntArray | None = None) -> Text:
    """Say what keeps a tie from restoring a larger island. Given the plan, name a fuse's link."""
    if not (neck := transfer.bottleneck):
        return say("no larger island") if transfer.island >= 0 else say("no island to restore")
    cause = _cause(network, neck, plan)
    return say("{cause}; the next island is {kw:,.0f} kW", cause=cause, kw=neck.island_kw)


def _cause(network: Network, neck: Bottleneck, plan: IntArray | None) -> Text:
    if neck.part == "voltage":
        if neck.lowest.node < 0:
            return say("the load flow does not converge")
        node = network.node_ids[neck.lowest.node]
        # Rounded down, so that a voltage just under the limit does not read as the limit.
        pu = floor(1000 * neck.lowest.pu) / 1000
        return say("voltage would fall to {pu:.3f} pu at node {node}", pu=pu, node=node)
    name = network.branch_ids[neck.branch]
    places = {
        ("tie", "switch"): say("the tie's rating"),
        ("tie", "conductor"): say("the tie's conductor"),
        ("tie", "phases"): say("the tie"),
        ("island", "switch"): say("device {name} on the island's side", name=name),
        ("island", "conductor"): say("conductor {name} on the island's side", name=name),
        ("island", "phases"): say("branch {name} on the island's side", name=name),
        ("donor", "switch"): say("device {name} on the donor's side", name=name),
        ("donor", "conductor"): say("conductor {name} on the donor's side", name=name),
        ("donor", "phases"): say("branch {name} on the donor's side", name=name),
    }
    place = places[neck.side, neck.part]
    if neck.part == "phases":
        letters = phase_letters(network.phases[neck.branch])
        return say("{place} has phases {letters} only", place=place, letters=letters)
    limiting = _link_or_regulator(network, neck, plan) or place
    return say("{place} allows {kw:,.0f} kW", place=limiting, kw=neck.allows_kw)


def _link_or_regulator(network: Network, neck: Bottleneck, plan: IntArray | None) -> str:
    """Name the fuse link or the regulator whose rating is the limit; blank if neither is."""
    branch = neck.branch
    name = network.branch_ids[branch]
    if neck.part == "conductor":
        return say("regulator {name}", name=name) if network.regulator_pu[branch] > 0 else ""
    stays = plan is not None and plan[branch] == 0
    link = parse_link(network.link[branch]) if network.device[branch] == Device.FUSE else None
    if not stays or not link or network.rating_a[branch] < LINK_OVERLOAD * link[0]:
        return ""
    return say("the {link} link of fuse {name}", link=network.link[branch], name=name)
