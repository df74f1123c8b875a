"""Tell the user what an import understood, changed and dropped."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from swopt.formats.importing.graph import fed_nodes, first_branches
from swopt.language import say_count
from swopt.network.draft import BranchRow, Draft
from swopt.network.network import ImportRecord

# Of a feeder's branches, or of its length.
_MUCH = 0.1


def customers_in_words(customers: float) -> str:
    """Return "1 customer" or "1,200 customers"."""
    return say_count("{n:,} customer", "{n:,} customers", round(customers))


def km(branches: Iterable[BranchRow]) -> float:
    """Return the known length of `branches`."""
    return sum((branch.length_km for branch in branches if branch.length_km > 0), 0.0)


def note(draft: Draft, text: str) -> None:
    """Add one plain sentence or two to what the user is told."""
    draft.provenance = replace(draft.provenance, notes=(*draft.provenance.notes, text))


def warn(draft: Draft, text: str, *, until_edited: Iterable[str] = ()) -> None:
    """Add a note of something that looks wrong, which is shown before anything else.

    It lapses once edits have set the devices of the branches `until_edited`, if there are any.
    """
    draft.provenance = draft.provenance.with_warnings([text])
    if ids := tuple(until_edited):
        doubts = (*draft.provenance.doubts, (text, ids))
        draft.provenance = replace(draft.provenance, doubts=doubts)


def note_repair(draft: Draft, text: str, branch_ids: Iterable[str]) -> None:
    """Tell of a repair: in a warning if it touches much of any feeder, and else in a note."""
    touched = set(branch_ids)
    fed = fed_nodes(draft)
    feeders = defaultdict(list)
    for node, head in first_branches(fed).items():
        if via := fed[node].via:
            feeders[head].append(via)
    for branches in feeders.values():
        repaired = [branch for branch in branches if branch.id in touched]
        if len(repaired) > _MUCH * len(branches) or km(repaired) > _MUCH * km(branches):
            warn(draft, text)
            return
    note(draft, text)


def record(draft: Draft, action: str, element: str, ids: Iterable[str], reason: str) -> int:
    """List elements that met the same fate, and return how many they are."""
    return record_each(draft, [ImportRecord(action, element, name, reason) for name in ids])


def record_each(draft: Draft, records: list[ImportRecord]) -> int:
    """List elements that each have their own reason, and return how many they are."""
    draft.provenance = replace(draft.provenance, records=(*draft.provenance.records, *records))
    return len(records)
