"""What a crew or an engineer should know of one job."""

import math

from swopt.investment.remarks import CLOSE_KM, TRUNK_KM
from swopt.language import Text, say
from swopt.protection.audit import PICKUP_SENSITIVITY
from swopt.report.wording.figures import Row, sentences


def setting(row: Row) -> str:
    """Give a fuse's link or a recloser's pickup window; blank if the row has neither."""
    if row["link"]:
        return row["link"]
    if not _is_known(row["pickup_min_a"]):
        return ""
    # Rounded inward, so that any setting between the two figures is inside the window.
    least = math.ceil(row["pickup_min_a"])
    for most_a in (row["pickup_max_a"], row["pickup_max_plan_a"]):
        if _is_known(most_a) and least <= most_a:
            return say("{least:,} to {most:,} A", least=least, most=math.floor(most_a))
    return say("at least {least:,} A", least=least)


def remarks(row: Row) -> Text:
    """Say what there is to know of a row of the work order, besides its columns."""
    required = say("Required by the planner.") if row["required"] else ""
    return sentences(required, _placing(row), _shared_pole(row), *_on_protection(row))


def _placing(row: Row) -> str:
    other = row["same_node_as"]
    if not other:
        return ""
    if row["placing"] == "at_node" and row["pole"]:
        return say(
            "It meets the job on {branch} at one node, and takes that node's pole, {pole}.",
            branch=other,
            pole=row["pole"],
        )
    if row["placing"] == "at_node":
        return say(
            "It meets the job on {branch} at node {node}, and takes that node's pole.",
            branch=other,
            node=row["from"],
        )
    if row["placing"] == "new_pole":
        return say(
            "The job on {branch} takes the node's pole, and the next pole has a device too. Set a "
            "new pole for this one close to the node, toward node {node}.",
            branch=other,
            node=row["to"],
        )
    if row["pole"]:
        return say(
            "The job on {branch} takes the node's pole, so this goes on the next one, {pole}, on "
            "the source side of anything that is connected there.",
            branch=other,
            pole=row["pole"],
        )
    return say(
        "The job on {branch} takes the node's pole, so this goes on the first pole toward node "
        "{node}.",
        branch=other,
        node=row["to"],
    )


def _shared_pole(row: Row) -> str:
    if not row["same_pole_as"]:
        return ""
    return say(
        "Its pole already carries device {branch}; if there is no room for both, set another "
        "pole beside it.",
        branch=row["same_pole_as"],
    )


def _on_protection(row: Row) -> list[str]:
    said = [row["breach"]]
    if row["unchecked_with"]:
        said.append(
            say(
                "The link of fuse {branch} is unknown; read it in the field, and check that the "
                "two are selective.",
                branch=row["unchecked_with"],
            )
        )
    if _is_known(row["pickup_max_plan_a"]):
        said.append(_on_empty_window(row))
    if row["on_way_to_tie"]:
        said.append(say("Transfers over tie {tie} pass through it.", tie=row["on_way_to_tie"]))
    if not _is_graded_fuse(row):
        said += _rules_of_thumb(row)
    return said


def _on_empty_window(row: Row) -> str:
    """Say how to set a recloser whose pickup window is empty, with only today's devices."""
    least = math.ceil(row["pickup_min_a"])
    if least <= row["pickup_max_plan_a"]:
        return say(
            "Its pickup window counts on the plan's fuses and reclosers beyond it to clear the "
            "farthest faults, of {fault_a:,.0f} A. Until those are built, set its ground and "
            "negative-sequence elements to see such a fault.",
            fault_a=PICKUP_SENSITIVITY * row["pickup_max_a"],
        )
    return say(
        "Set its phase pickup at {least:,} A, the least that carries its load and transfers. That "
        "leaves no window for the farthest faults in its zone, of {fault_a:,.0f} A, so set its "
        "ground and negative-sequence elements to see those.",
        least=least,
        fault_a=PICKUP_SENSITIVITY * row["pickup_max_plan_a"],
    )


def _rules_of_thumb(row: Row) -> list[str]:
    """Return what is worth a look where no fault current has settled it."""
    said: list[str] = []
    if row["close_to"]:
        said.append(
            say(
                "In series with the protection on {branch}, under {metres} m away.",
                branch=row["close_to"],
                metres=round(1000 * CLOSE_KM),
            )
        )
    if row["device"] == "fuse" and (row["km"] or 0) > TRUNK_KM:
        said.append(
            say("It guards {km:,.0f} km of line; check that it sees the far end.", km=row["km"])
        )
    return said


def _is_graded_fuse(row: Row) -> bool:
    return bool(row["link"]) and _is_known(row["fault_min_a"])


def _is_known(value: float | None) -> bool:
    return value is not None and math.isfinite(value)
