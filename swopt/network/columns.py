"""A draft held by column, which is how it is checked, edited and numbered."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from operator import attrgetter
from typing import Any, Self

import numpy as np

from swopt.language import joined, say
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Network, Provenance
from swopt.network.places import in_words
from swopt.network.recorded import recorded_columns
from swopt.network.spelling import mangled_hint

_LABELS = {
    NodeRow: lambda name: say("node {id}", id=name) if name else say("a node"),
    BranchRow: lambda name: say("branch {id}", id=name) if name else say("a branch"),
    FeederRow: lambda name: say("feeder {id}", id=name) if name else say("a feeder"),
}


class Rows:
    """Rows of one `kind`: a list for each of its text fields, and an array for each other.

    A field that is not `given` takes its default. `places` may be empty.
    """

    def __init__(self, kind: type, given: Mapping[str, Any], places: Sequence[str] = ()) -> None:
        self.kind = kind
        self.places = places
        self.columns: dict[str, Any] = {}
        for field in fields(kind):
            if field.name == "place":
                continue
            values = given.get(field.name)
            count = len(given["id"])
            default = "" if field.default is MISSING else field.default
            if field.type is str:
                self.columns[field.name] = [default] * count if values is None else list(values)
            else:
                dtype: Any = field.type if field.type in (float, bool) else np.int64
                self.columns[field.name] = (
                    np.full(count, default, dtype) if values is None else np.array(values, dtype)
                )
        self.ids: list[str] = self.columns["id"]

    @classmethod
    def of(cls, kind: type, rows: Sequence[object]) -> Self:
        """Return the columns of objects that have the fields of `kind`, or some of them."""
        names = [f.name for f in fields(kind) if not rows or hasattr(rows[0], f.name)]
        given = {name: list(map(attrgetter(name), rows)) for name in names}
        return cls(kind, given, given.get("place", ()))

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self.ids)

    def place(self, row: int) -> str:
        """Say where a row came from; blank if that is not known."""
        return in_words(self.places[row]) if len(self.places) else ""

    def label(self, row: int) -> str:
        """Name a row for a message, as in `branches.csv line 7, branch L6`."""
        name = joined("", [_LABELS[self.kind](self.ids[row]), mangled_hint(self.ids[row])])
        return joined(", ", filter(None, [self.place(row), name]))


@dataclass
class Columns:
    """All the rows of one network, not yet checked."""

    provenance: Provenance
    nodes: Rows
    branches: Rows
    feeders: Rows


def draft_columns(draft: Draft) -> Columns:
    """Return a draft by column."""
    return Columns(
        draft.provenance,
        Rows.of(NodeRow, draft.nodes),
        Rows.of(BranchRow, draft.branches),
        Rows.of(FeederRow, draft.feeders),
    )


def network_columns(network: Network) -> Columns:
    """Return a copy of the columns that build this network."""
    names = np.array(network.node_ids, dtype=object)
    branches = {
        "id": network.branch_ids,
        "from_node": names[network.from_node],
        "to_node": names[network.to_node],
        "open": np.arange(network.n_branches) >= network.n_closed,
    }
    return Columns(
        network.provenance,
        Rows(NodeRow, vars(network) | {"id": network.node_ids}),
        Rows(BranchRow, vars(network) | branches | recorded_columns(network)),
        Rows.of(FeederRow, network.feeders),
    )
