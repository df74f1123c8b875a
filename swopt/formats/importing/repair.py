"""Make an imported network radial and fully fed, and account for what that took."""

from collections.abc import Mapping, Set

from swopt.formats.importing.bridges import drop_bridges
from swopt.formats.importing.electrical import repair_electrical
from swopt.formats.importing.equipment import absorb_into_equipment
from swopt.formats.importing.fuses import clear_stray_links
from swopt.formats.importing.graph import fed_nodes
from swopt.formats.importing.loops import open_loops
from swopt.formats.importing.parallel import merge_parallel
from swopt.formats.importing.plausibility import check_size, hint_at_protection
from swopt.formats.importing.unfed import drop_unfed, join_open_ends, refuse_great_loss
from swopt.network.draft import Draft


def repair(
    draft: Draft,
    *,
    doubtful: Set[str] = frozenset(),
    judged: Set[str] | None = None,
    regulators: Set[str] = frozenset(),
    comments: Mapping[str, str] | None = None,
    certain: Set[str] = frozenset(),
    transformers: Set[str] = frozenset(),
    exact_phases: bool = False,
) -> Draft:
    """Drop unfed fragments, merge parallel branches and open loops, in place; return `draft`.

    Totals go to the provenance's notes, and every id to its records.

    Parameters
    ----------
    doubtful
        Closed branches that may really be open. A loop is opened at one of these if it has one.
    judged
        The nodes whose lost load can refuse the import. All, by default.
    regulators
        Regulators with no `regulator_pu`, and other equipment with isolators and a bypass.
    comments
        What the file says of each branch, which may hint at a fuse or a recloser.
    certain
        Branches whose device the file states, whatever their names suggest.
    transformers
        The branches that may join two voltages. Any other tie that does is dropped.
    exact_phases
        Whether the file is a circuit that an engine solves, so that a phase which it lacks is dead.

    Raises
    ------
    InputError
        If much of the load has no supply, or the network is meshed or of an absurd size.
    """
    fed = fed_nodes(draft)
    refuse_great_loss(draft, fed, judged)
    join_open_ends(draft, fed)
    drop_unfed(draft, fed)
    parts = absorb_into_equipment(draft, regulators)
    bridged = drop_bridges(draft, fed, doubtful | transformers, certain)
    merge_parallel(draft)
    open_loops(draft, fed, doubtful, parts, bridged)
    check_size(draft)
    repair_electrical(draft, transformers, exact_phases)
    clear_stray_links(draft)
    hint_at_protection(draft, comments or {}, certain)
    return draft
