"""How far to trust a plan's gain, and whose figures it rests on."""

from collections.abc import Mapping

from swopt.language import Text, say
from swopt.report.wording.figures import INDEX_NAMES, Summary, both, listed, sentences

INPUTS: Mapping[str, Text] = {
    "failure_rate": say("failure rates"),
    "crew_times": say("crew times"),
    "locate_h": say("time to locate a fault"),
    "transfer_h": say("time to transfer load"),
    "repair_h": say("time to repair"),
    "remote_h": say("remote switching time"),
    "temporary_ratio": say("temporary faults"),
    "other_share": say("the share of outages that no switch can change"),
    "switch_prices": say("switch prices"),
    "protection_prices": say("recloser and fuse prices"),
}

SOURCES: Mapping[str, Text] = {
    "utility": say("From the utility's data"),
    "history": say("Fitted to the utility's history"),
    "user": say("Set by you"),
    "mixed": say("Partly assumed"),
    "assumed": say("Assumed"),
}


def gain_range(summary: Summary) -> str:
    """Say between what the gain lies as the assumed figures vary; blank if none was varied."""
    if not (found := summary["sensitivity"]):
        return ""
    ranges = [
        say("{low:z.1f}% to {high:z.1f}% of {index}", low=span[0], high=span[1], index=name)
        for index, name in INDEX_NAMES.items()
        if index != "end_mwh" and (span := found["gain_percent"].get(index)) and any(span)
    ]
    if not ranges:
        return ""
    gain = say(
        "With each assumed figure halved and doubled, the gain is {ranges}.", ranges=both(*ranges)
    )
    if not found["matters_most"]:
        return gain
    most = say("What matters most: {input}.", input=INPUTS[found["matters_most"]])
    return sentences(gain, most)


def input_sources(summary: Summary) -> Text:
    """Say which inputs were the utility's and which were assumed."""
    return sentences(
        *(
            say("{source}: {inputs}.", source=heading, inputs=inputs)
            for source, heading in SOURCES.items()
            if (inputs := listed(INPUTS[k] for k, s in summary["inputs"].items() if s == source))
        )
    )
