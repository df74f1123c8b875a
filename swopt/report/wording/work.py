"""The words for devices and jobs."""

from collections import Counter
from collections.abc import Iterable, Mapping

from swopt.language import Text, joined, say, say_count
from swopt.report.wording.figures import Row, both, listed

# The codes of the tables' columns `action`, `role`, `control`, `device` and `old_device`.
WORDS: Mapping[str, str] = {
    "": "",
    "install": say("install"),
    "upgrade": say("upgrade"),
    "move": say("move"),
    "remove": say("remove"),
    "stay": say("stays"),
    "sectionalizer": say("sectionalizer"),
    "tie": say("tie"),
    "protection": say("protection"),
    "manual": say("manual"),
    "remote": say("remote"),
    "switch": say("manual switch"),
    "remote_switch": say("remote switch"),
    "recloser": say("recloser"),
    "fuse": say("fuse"),
}


def device(row: Row) -> str:
    """Name the device of a row of the plan or of the work order."""
    name = WORDS[row["device"]]
    return say("{device} as a tie", device=name) if row["role"] == "tie" else name


def job(row: Row) -> Text:
    """Say what a row of the work order asks for."""
    what = _typed(row, device(row))
    if row["link"] and row["action"] != "remove":
        what = say("{what} with link {link}", what=what, link=row["link"])
    if row["action"] == "move":
        return say("{what}, moved from {branch}", what=what, branch=row["from_branch"])
    if row["action"] == "remove":
        return say("{what}, taken out", what=what)
    if row["old_device"]:
        return say("{what}, in place of a {old}", what=what, old=WORDS[row["old_device"]])
    return what


def short_job(row: Row) -> Text:
    """Say what a row of the work order asks for, in a table's cell."""
    what = _typed(row, WORDS["tie" if row["role"] == "tie" else row["device"]])
    return (
        what if row["action"] == "install" else joined("", (what, " (", WORDS[row["action"]], ")"))
    )


def _typed(row: Row, name: str) -> Text:
    return say("{type} {device}", type=row["type"], device=name)


def devices(codes: Iterable[str]) -> Text:
    """Count devices by kind, as in `2 reclosers, 1 fuse`."""
    n = Counter(codes)
    counts = {
        "recloser": say_count("{n:,} recloser", "{n:,} reclosers", n["recloser"]),
        "remote_switch": say_count(
            "{n:,} remote switch", "{n:,} remote switches", n["remote_switch"]
        ),
        "switch": say_count("{n:,} manual switch", "{n:,} manual switches", n["switch"]),
        "fuse": say_count("{n:,} fuse", "{n:,} fuses", n["fuse"]),
    }
    return listed(text for code, text in counts.items() if n[code])


def both_feeders(row: Row) -> str:
    """Name the feeder of a row, or the two that its tie joins."""
    return both(row["feeder"], row["other_feeder"])


def reason(row: Row) -> Text:
    """Say why the device of a row of the plan is there."""
    costs = row["yearly_cost"] > 0
    stays = row["origin"] == row["branch"]
    # A fuse can raise END too, by blowing on temporary faults.
    blocks = row["absence_end_mwh"] < 0 and row["device"] != "fuse"
    reasons = [
        text
        for text, holds in (
            (say("pays for itself"), costs and row["absence_net_cost"] > 0),
            (say("already paid for"), stays and not costs),
            (say("its rating blocks a transfer"), blocks),
            (say("holds a limit"), row["absence_breaks_limit"]),
        )
        if holds
    ]
    lowers = {
        (True, True): say("lowers DEC and FEC"),
        (True, False): say("lowers DEC"),
        (False, True): say("lowers FEC"),
        (False, False): say("no gain on its own"),
    }
    return joined("; ", reasons) or lowers[row["absence_dec_h"] > 0, row["absence_fec"] > 0]
