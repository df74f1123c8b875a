"""What an import understood, and what in it looks wrong."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swopt.arrays import BoolArray, FloatArray, sum_by
from swopt.language import joined, say, say_count
from swopt.reliability.case import Case
from swopt.report.tables.sheets import Sheet
from swopt.report.understood.feeders import HEADINGS, feeder_figures
from swopt.report.wording.run import network_size

__all__ = ["HEADINGS", "Understood", "understand"]

# Beyond these a figure is more often a mistake in the data than a fact of the network.
_UNPROTECTED_KM = 20
_BRANCH_KM = 100
_FEEDER_KW = 50_000
_DEC_H = 100
_MOST_NAMED = 3


@dataclass(frozen=True)
class Understood:
    """A network's size in a line, what looks wrong, routine notes, and `feeder_figures`."""

    size: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    feeders: Sheet


def understand(case: Case) -> Understood:
    """Make the checks that a planner would make of a network, before trusting any plan for it."""
    known = case.given.provenance
    feeders = feeder_figures(case.given)
    found = (*_check_loads(case, feeders), *_check_lines(case, feeders), *_check_dec(case))
    warned = set(known.warnings)
    notes = tuple(note for note in known.notes if note not in warned)
    return Understood(network_size(case.given), (*known.warnings, *found), notes, feeders)


def _check_loads(case: Case, feeders: Sheet) -> Iterator[str]:
    peak_kw = np.array(feeders["peak_kw"])
    no_load = peak_kw == 0
    no_customers = case.customers == 0
    if no_load.all():
        yield say("No node has any load, so END is 0 and no rating binds; check peak_kw.")
    elif (flagged := no_load & ~no_customers).any():
        named = _name(case, flagged, case.customers, say("customers"))
        yield say("Customers but no load on {feeders}.", feeders=named)
    if no_customers.all():
        yield say("No node has any customers, so DEC and FEC are 0; check customers.")
    elif (flagged := no_customers & ~no_load).any():
        yield say(
            "Load but no customers on {feeders}, where DEC and FEC are therefore 0.",
            feeders=_name(case, flagged, peak_kw, "kW"),
        )
    customers = case.given.customers
    if (split := np.flatnonzero(customers % 1)).size:
        yield say_count(
            "Node {id} has {value:g} customers; check that no thousands became decimals.",
            "{n:,} nodes have fractions of customers, such as {value:g} at {id}; check that no "
            "thousands became decimals.",
            split.size,
            id=case.given.node_ids[split[0]],
            value=customers[split[0]],
        )
    if (flagged := peak_kw > _FEEDER_KW).any():
        yield say(
            "More load than a feeder carries on {feeders}; check that peak_kw is in kW.",
            feeders=_name(case, flagged, peak_kw, "kW"),
        )


def _check_lines(case: Case, feeders: Sheet) -> Iterator[str]:
    network = case.given
    km = np.array(feeders["km"])
    closed = slice(network.n_closed)
    protected = np.add(feeders["reclosers"], feeders["fuses"]) > 0
    if (flagged := (km >= _UNPROTECTED_KM) & ~protected).any():
        yield say(
            "No protection but the breaker on {feeders}, so every fault reaches every customer. "
            "If there are fuses or reclosers, mark them with network.edits.",
            feeders=_name(case, flagged, km, "km"),
        )
    current_a = case.kinds.load_a[closed]
    share = np.nan_to_num(current_a / network.capacity_a[closed])
    if over := int(np.count_nonzero(share > 1)):
        worst = share.argmax()
        yield say_count(
            "Peak load is above the conductor's rating on branch {id}: {load:,.0f} A on "
            "{rating:,.0f} A. Check the loads and capacity_a.",
            "Peak load is above the conductor's rating on {n:,} branches, most of all on {id}: "
            "{load:,.0f} A on {rating:,.0f} A. Check the loads and capacity_a.",
            over,
            id=network.branch_ids[worst],
            load=current_a[worst],
            rating=network.capacity_a[worst],
        )
    if long := int(np.count_nonzero(network.length_km > _BRANCH_KM)):
        worst = np.nanargmax(network.length_km)
        yield say_count(
            "Branch {id} is {km:,.0f} km long; check the unit of its length.",
            "{n:,} branches are over {most} km long, and {id} is {km:,.0f} km; check the unit of "
            "the lengths.",
            long,
            id=network.branch_ids[worst],
            km=network.length_km[worst],
            most=_BRANCH_KM,
        )


def _check_dec(case: Case) -> Iterator[str]:
    network = case.given
    dec_h = case.before.by_feeder.dec_h
    closed = slice(network.n_closed)
    assumed_km = np.where(np.isnan(network.failure_rate), network.length_km, 0)[closed]
    assumed = sum_by(network.branch_feeders[closed, 0], assumed_km) > 0
    assumed &= (case.calibration.rate_factor == 1) & (case.calibration.time_factor == 1)
    if (flagged := (dec_h >= _DEC_H) & assumed).any():
        yield say(
            "DEC is implausible on {feeders}: it comes from the default failure rates. Give "
            "dec_hist and fec_hist with network.edits, or set model.failure_rate_per_km.",
            feeders=_name(case, flagged, dec_h, "h"),
        )
    if (flagged := (dec_h >= _DEC_H) & ~assumed).any():
        yield say(
            "DEC is very high on {feeders}; check that history and times are in hours.",
            feeders=_name(case, flagged, dec_h, "h"),
        )


def _name(case: Case, flagged: BoolArray, values: FloatArray, unit: str) -> str:
    """Name the flagged feeders that have the largest values, each with its value."""
    order = [index for index in np.argsort(-values, kind="stable") if flagged[index]]
    feeders = case.given.feeders
    names = [
        say("{name} ({value:,.0f} {unit})", name=feeders[i].name, value=values[i], unit=unit)
        for i in order[:_MOST_NAMED]
    ]
    return say_count(
        "feeder {names}",
        "{n:,} feeders, {names}",
        len(order),
        names=joined(", ", [*names, *["..."] * (len(order) > _MOST_NAMED)]),
    )
