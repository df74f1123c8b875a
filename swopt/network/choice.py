"""Find the feeders that a user has named."""

import difflib
from collections import defaultdict
from collections.abc import Sequence

from swopt.errors import refuse
from swopt.language import say
from swopt.network.network import Network
from swopt.network.spelling import Spellings


def find_feeders(network: Network, names: Sequence[str] | str | None) -> tuple[int, ...]:
    """Return the indices of these feeders, in order; all for None.

    A name is a feeder's or its id, or else that of a group, or else that of a substation.
    """
    if names is None:
        return tuple(range(len(network.feeders)))
    index: dict[str, list[int]] = {}
    for field in ("substation", "group", "id", "name"):
        members = defaultdict(list)
        for number, feeder in enumerate(network.feeders):
            if label := getattr(feeder, field):
                members[label].append(number)
        index |= members
    index = {
        code: index[name] for code, name in network.provenance.aliases if name in index
    } | index
    wanted = [str(name) for name in ([names] if isinstance(names, str | int) else names)]
    wanted = list(map(Spellings(index).match, wanted))
    labels = (getattr(f, key) for key in ("name", "group", "substation") for f in network.feeders)
    known = list(dict.fromkeys(filter(None, labels)))
    problems = [] if wanted else [say("the list is empty; name a feeder, or leave the key out.")]
    for name in wanted:
        if name not in index:
            some = known if len(known) <= 15 else difflib.get_close_matches(name, known, 5, 0)
            problems.append(
                say(
                    "there is no feeder {name!r}; the network has {known}.",
                    name=name,
                    known=", ".join(some),
                )
            )
    refuse("network.feeders", problems)
    return tuple(sorted({number for name in wanted for number in index[name]}))
