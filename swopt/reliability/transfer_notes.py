"""What a planner should know of voltage, and of the transfers that it and phases rule out."""

from collections.abc import Iterator, Sequence

import numpy as np

from swopt.arrays import IntArray
from swopt.electrical.circuit import has_drop
from swopt.language import Text, joined, say, say_count
from swopt.reliability.case import Case
from swopt.reliability.transfers import Transfer, all_transfers, ruled_out

_MOST_NAMED = 5
# Jumpers and switches have a token length, and rightly no impedance.
_LEAST_BLANK_SHARE = 0.01


def transfer_notes(
    case: Case, plan: IntArray, transfers: Sequence[Transfer] | None = None
) -> tuple[Text, ...]:
    """Return all these notes: on the network, on the switches in place and on the plan.

    A caller that has the plan's `all_transfers` gives them as `transfers`.
    """
    notes = [*_unchecked(case), *_low_today(case)]
    for today in (True,) if np.array_equal(plan, case.in_place) else (True, False):
        lost = ruled_out(case, case.in_place if today else plan)
        if lost.by_voltage or lost.by_phases:
            notes.append(
                say(
                    "{when}, transfers that current alone would allow are ruled out: "
                    "{by_voltage:,} by voltage and {by_phases:,} by phases. That adds "
                    "{dec_h:,.3f} h to DEC.",
                    when=say("With the switches in place") if today else say("Under the plan"),
                    **lost._asdict(),
                )
            )
    return (*notes, *_fed_backwards(case, plan, transfers))


def _fed_backwards(case: Case, plan: IntArray, transfers: Sequence[Transfer] | None) -> list[Text]:
    if np.isnan(case.network.regulator_pu).all():
        return []
    if transfers is None:
        transfers = all_transfers(case, plan)
    regulators = sorted({branch for transfer in transfers for branch in transfer.backwards})
    text = say(
        "Some transfers feed a regulator backwards: {names}. It is taken to be locked at neutral "
        "first; left in control, it can run to the end of its range.",
        names=_some([case.network.branch_ids[branch] for branch in regulators]),
    )
    return [text] if regulators else []


def _unchecked(case: Case) -> list[Text]:
    network = case.network
    if network.n_branches == network.n_closed:
        return []
    if case.model.min_voltage_pu is None:
        return [say("Voltage was not checked in transfers: model.min_voltage_pu is null.")]
    if not case.electrical.checked:
        return [
            say(
                "Voltage was not checked in transfers: the network has no impedances (r_ohm and "
                "x_ohm, with kv)."
            )
        ]
    return list(_assumed(case))


def _assumed(case: Case) -> Iterator[Text]:
    network = case.network
    km = np.nan_to_num(network.length_km)
    if (blank_km := float(km[~has_drop(network)].sum())) > _LEAST_BLANK_SHARE * km.sum():
        yield say(
            "{blank_km:,.1f} of {km:,.1f} km have no impedance or no kv, and so no voltage drop.",
            blank_km=blank_km,
            km=float(km.sum()),
        )
    if n := int(np.count_nonzero(network.source & np.isnan(network.voltage_pu))):
        yield say_count(
            "{n:,} source has no voltage_pu, and is taken to hold 1 pu.",
            "{n:,} sources have no voltage_pu, and are taken to hold 1 pu.",
            n,
        )
    if n := int(np.count_nonzero((network.peak_kw > 0) & np.isnan(network.peak_kvar))):
        yield say_count(
            "{n:,} load has no peak_kvar, and takes a power factor of {factor:g}.",
            "{n:,} loads have no peak_kvar, and take a power factor of {factor:g}.",
            n,
            factor=case.model.power_factor,
        )


def _low_today(case: Case) -> list[Text]:
    network = case.network
    voltage_pu = case.electrical.voltage_pu
    limit = case.model.min_voltage_pu
    if not case.electrical.checked:
        return []
    notes = []
    feeder = network.node_feeder
    if len(unsolved := np.unique(feeder[np.isnan(voltage_pu) & (feeder >= 0)])):
        notes.append(
            say(
                "At peak load the load flow does not converge on {feeders}, and a transfer whose "
                "flow does not is refused. Check the loads, impedances and kv there.",
                feeders=_some([network.feeders[index].name for index in unsolved]),
            )
        )
    low = np.flatnonzero((voltage_pu < (limit or 0)) & (feeder >= 0))
    if len(low):
        low = low[np.argsort(voltage_pu[low], kind="stable")]
        worst = low[np.sort(np.unique(feeder[low], return_index=True)[1])]
        places = [
            say(
                "{pu:.3f} pu at node {node} of feeder {feeder}",
                pu=float(voltage_pu[node]),
                node=network.node_ids[node],
                feeder=network.feeders[feeder[node]].name,
            )
            for node in worst
        ]
        notes.append(
            say_count(
                "At peak load, with nothing switched, {n:,} node is below {limit:g} pu: {places}.",
                "At peak load, with nothing switched, {n:,} nodes are below {limit:g} pu, down to "
                "{places}.",
                len(low),
                limit=limit,
                places=_some(places),
            )
        )
    return notes


def _some(names: list[str] | list[Text]) -> Text:
    named = joined("; ", names[:_MOST_NAMED])
    more = len(names) - _MOST_NAMED
    return say("{named}; and {more:,} more", named=named, more=more) if more > 0 else named
