"""Match the rows of `problem.decisions` to a network, and refuse those that clash."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from problems.distances import within_reach
from problems.required_jobs import check_required, excused_fuses, warnings_of_required
from swopt.arrays import BoolArray, IntArray
from swopt.errors import refuse
from swopt.formats.native.decisions import REQUIRE, Decision, read_decisions
from swopt.investment.decisions import Decisions
from swopt.language import say
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.network.spelling import Spellings, appearance
from swopt.reliability.case import Case
from swopt.reliability.grid import FUSE, MANUAL, RECLOSER, REMOTE

_ROLES = {"switch": MANUAL, "remote_switch": REMOTE, "recloser": RECLOSER, "fuse": FUSE}


def load_decisions(
    case: Case,
    path: str | PathLike[str] | None,
    planned: Sequence[int],
    coordination: tuple[int, int],
    budget: float | None,
) -> tuple[Decisions, tuple[str, ...]]:
    """Return the decisions of a table, if there is one, and any warnings about them."""
    if path is None:
        return Decisions.none(case), ()
    if not isinstance(path, str | PathLike):
        wrong = say("problem.decisions is {value!r}; give the path of a table.", value=path)
        refuse(say("The problem"), [wrong])
    subject = say("The table of decisions {path}", path=path)
    rows = read_decisions(Path(path))
    matcher = _Matcher(case)
    for row in rows:
        matcher.add(row)
    refuse(subject, matcher.problems + matcher.clashes())

    required = matcher.required
    refuse(subject, check_required(case, required, matcher.row_at, planned, coordination, budget))
    warnings = warnings_of_required(case, required, matcher.row_at)
    unchecked = excused_fuses(case, required)
    decisions = Decisions(required, matcher.frozen, matcher.banned, unchecked, rows)
    return decisions, (*matcher.notes, *warnings)


class _Matcher:
    """Gathers rows into the arrays of `Decisions`, with what is wrong with any of them.

    Attributes
    ----------
    row_at
        By site, the row that requires a job there.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.required = case.empty.copy()
        self.frozen = np.zeros(case.network.n_branches, bool)
        self.banned = np.zeros((len(self.frozen), len(case.kinds)), bool)
        self.row_at: dict[int, Decision] = {}
        self.problems: list[str] = []
        self.notes: list[str] = []
        self._spellings = Spellings(case.network.branch_index)
        self._bans: list[tuple[Decision, set[int]]] = []

    def add(self, row: Decision) -> None:
        """Take in one row."""
        branch = self.case.network.branch_index.get(self._spellings.match(row.branch))
        if branch is None:
            self.problems.append(
                say(
                    "{place}: branch {name} is not in the network{hint}.",
                    place=row.place,
                    name=row.branch,
                    hint=self._spellings.hint(row.branch),
                )
            )
        elif row.decision == REQUIRE:
            self._require(row, branch)
        else:
            self._forbid(row, branch)

    def clashes(self) -> list[str]:
        """Return a problem for each required job that a ban covers."""
        role = self.case.kinds.role
        return [
            say(
                "{place} requires {type} on branch {name}, which {other} forbids; remove one of "
                "the two rows, or narrow the ban.",
                place=row.place,
                type=row.type,
                name=row.branch,
                other=ban.place,
            )
            for site, row in self.row_at.items()
            for ban, covered in self._bans
            if site in covered
            and (not ban.device or _ROLES[ban.device] == role[self.required[site]])
        ]

    def _require(self, row: Decision, site: int) -> None:
        kind = self._kind_of(row.type)
        if not kind:
            self.problems.append(
                say(
                    "{place}: a required job needs a type from the catalogue, not {type!r}; give "
                    "one of {types}.",
                    place=row.place,
                    type=row.type,
                    types=", ".join(self.case.kinds.numbers),
                )
            )
        elif row.device and _ROLES[row.device] != self.case.kinds.role[kind]:
            self.problems.append(
                say(
                    "{place}: type {type} is not a {device}; correct one, or leave device blank.",
                    place=row.place,
                    type=row.type,
                    device=row.device,
                )
            )
        elif row.within_km:
            self.problems.append(
                say(
                    "{place}: a required job stands on its own branch; leave within_km blank.",
                    place=row.place,
                )
            )
        elif self.required[site] not in (0, kind):
            self.problems.append(
                say(
                    "{place} requires {type} on branch {name}, where {other} requires another "
                    "type; keep one row.",
                    place=row.place,
                    type=row.type,
                    name=row.branch,
                    other=self.row_at[site].place,
                )
            )
        elif self._is_built(site, kind):
            self.notes.append(
                say(
                    "{place} requires a job on branch {name} that has been built, so it is not "
                    "planned again.",
                    place=row.place,
                    name=row.branch,
                )
            )
        else:
            self.required[site] = kind
            self.row_at.setdefault(site, row)

    def _is_built(self, site: int, kind: int) -> bool:
        """Tell whether `network.built` has put a device of this type on a site."""
        today = self.case.given
        recorded = today.recorded
        if recorded is None:
            return False
        kinds = self.case.kinds

        def has_it(network: Network) -> bool:
            role = _ROLES.get(Device(network.device[site]).name.lower())
            return bool(role == kinds.role[kind] and network.rating_a[site] == kinds.rating_a[kind])

        return has_it(today) and not has_it(recorded)

    def _kind_of(self, name: str) -> int:
        """Return the one catalogue type with this id, in any letter case; 0 if there is none."""
        numbers = self.case.kinds.numbers
        wanted = appearance(name).casefold()
        alike = [kind for id_, kind in numbers.items() if appearance(id_).casefold() == wanted]
        return numbers.get(name) or (alike[0] if len(alike) == 1 else 0)

    def _forbid(self, row: Decision, branch: int) -> None:
        covered = within_reach(self.case.network, branch, row.within_km)
        if covered is None:
            self.problems.append(
                say(
                    "{place}: within_km needs the lengths of the lines around branch {name}, and "
                    "some are blank; fill them in, or forbid each branch in a row of its own.",
                    place=row.place,
                    name=row.branch,
                )
            )
            return
        self._bans.append((row, set(covered.tolist())))
        if row.device:
            self.banned[covered] |= self._new_devices(covered, _ROLES[row.device])
        else:
            self.frozen[covered] = True
        if row.type:
            self.notes.append(
                say(
                    "{place}: a ban covers all work or one kind of device, so its type, {type}, "
                    "is not used.",
                    place=row.place,
                    type=row.type,
                )
            )

    def _new_devices(self, branches: IntArray, role: int) -> BoolArray:
        """Return, by branch and kind, what would put a device of a role there."""
        kinds = self.case.kinds
        is_new = np.tile(kinds.role == role, (len(branches), 1))
        is_new[:, 0] = False
        places = np.arange(len(branches))
        is_new[places, kinds.in_place[branches]] = False
        if self.case.costs.existing == "replace":
            # There a switch that stays is written as the type that it counts as.
            is_new[places, kinds.counts_as[branches]] = False
        return is_new
