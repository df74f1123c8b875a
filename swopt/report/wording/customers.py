"""What the customers' own record says of the model, and what the plan does for priority ones."""

import numpy as np

from swopt.language import Text, say, say_count
from swopt.network.essential import PRIORITY_EDITS, counted
from swopt.network.network import Network
from swopt.report.tables.record import LEAST_NODES
from swopt.report.wording.figures import Summary, both, named, number, sentences


def record(summary: Summary) -> Text:
    """Say how well the model agrees with the customers' record; blank if there is none."""
    figures = summary["record"]
    if not figures:
        return sentences()
    return sentences(_too_few(figures), _correlations(figures))


def worse_zones(summary: Summary) -> str:
    """Name the zones that fared much worse than the model expects; blank if none did."""
    zones = summary["record"]["worse_zones"] if summary["record"] else ()
    if not zones:
        return ""
    return say_count(
        "{n:,} zone fared much worse than the model expects (record.csv): that of device {names}.",
        "{n:,} zones fared much worse than the model expects (record.csv): those of "
        "devices {names}.",
        len(zones),
        names=named(zones, 5),
    )


def priority(summary: Summary) -> str:
    """Say what the plan does for the nodes that have a priority; blank if none has."""
    figures = summary["priority"]
    if not figures:
        return ""
    if all(figures[f"{index}_before"] == figures[f"{index}_after"] for index in ("dic_h", "fic")):
        return say_count(
            "{n:,} node has a priority. Its DIC is {dic} h, and its FIC is {fic}.",
            "{n:,} nodes have a priority. Their mean DIC is {dic} h, and their mean FIC is {fic}.",
            figures["nodes"],
            dic=number(figures["dic_h_after"], 2),
            fic=number(figures["fic_after"], 2),
        )
    return say_count(
        "{n:,} node has a priority. Its DIC goes from {dic} to {new_dic} h, and its FIC from "
        "{fic} to {new_fic}.",
        "{n:,} nodes have a priority. Their mean DIC goes from {dic} to {new_dic} h, and their "
        "mean FIC from {fic} to {new_fic}.",
        figures["nodes"],
        dic=number(figures["dic_h_before"], 2),
        new_dic=number(figures["dic_h_after"], 2),
        fic=number(figures["fic_before"], 2),
        new_fic=number(figures["fic_after"], 2),
    )


def essential_customers(network: Network) -> str:
    """Point to hospitals and water works that have no priority yet; blank if there are none."""
    weighed = {network.node_ids[node] for node in np.flatnonzero(np.isfinite(network.priority))}
    found = [one for one in network.provenance.essential if one.node not in weighed]
    if not found:
        return ""
    return say(
        "These count as any other customer: {customers}. To weigh them, look over {file} and give "
        "it as an edit (network.edits=).",
        customers=counted(found),
        file=PRIORITY_EDITS,
    )


def _too_few(figures: Summary) -> str:
    if not figures["too_few_events"]:
        return ""
    if figures["nodes"] < LEAST_NODES:
        return say_count(
            "The customers' record holds too few events to judge the model by: it covers only "
            "{n:,} node.",
            "The customers' record holds too few events to judge the model by: it covers only "
            "{n:,} nodes.",
            figures["nodes"],
        )
    return say(
        "The customers' record holds too few events to judge the model by: apart from outages of "
        "a whole feeder, a customer had {count:.1f} interruptions on average.",
        count=figures["local_interruptions"],
    )


def _correlations(figures: Summary) -> str:
    found = [
        say("{value:z.2f} for {index}", value=figures[key], index=index)
        for key, index in (("dic_correlation", "DIC"), ("fic_correlation", "FIC"))
        if figures[key] is not None
    ]
    if not found:
        return say("The model or the record is the same all along each feeder.")
    return say(
        "Within feeders, the model's correlation with the customers' record is {values}.",
        values=both(*found),
    )
