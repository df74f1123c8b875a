"""What has been decided before a search starts: work that must be done, and work that may not."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from swopt.arrays import BoolArray, IntArray
from swopt.formats.native.decisions import Decision
from swopt.reliability.case import Case


@dataclass(frozen=True, eq=False)
class Decisions:
    """Decisions on one network. A plan by years also uses them to tie one year to the next.

    Attributes
    ----------
    required
        By branch, the kind that it must have; 0 where none is required.
    frozen
        By branch, whether it stays as it is today.
    banned
        Shape (n_branches, n_kinds): what may not be put where.
    unchecked
        By branch, the required fuses that are excused from being selective with other new ones.
    rows
        The planner's own, as the table gave them.
    """

    # A cluster gets it once, and not with each task.
    sent_once: ClassVar[bool] = True

    required: IntArray
    frozen: BoolArray
    banned: BoolArray
    unchecked: BoolArray
    rows: tuple[Decision, ...] = ()

    @classmethod
    def none(cls, case: Case) -> Self:
        """Return the decisions that leave everything open."""
        nowhere = np.zeros(case.network.n_branches, bool)
        banned = np.zeros((len(nowhere), len(case.kinds)), bool)
        return cls(required=case.empty, frozen=nowhere, banned=banned, unchecked=nowhere)

    @cached_property
    def required_sites(self) -> IntArray:
        """The branches of the required jobs."""
        return np.flatnonzero(self.required)

    @property
    def open_sites(self) -> BoolArray:
        """By branch, whether a search still has a choice to make there."""
        return ~self.frozen & (self.required == 0)

    def applied_to(self, plan: IntArray) -> IntArray:
        """Return a plan with the required jobs done."""
        return np.where(self.required > 0, self.required, plan)

    def narrow(self, allowed: BoolArray) -> None:
        """Change a table of what may stand where, by branch and kind, to follow the decisions."""
        allowed &= ~self.banned
        sites = self.required_sites
        allowed[sites] = False
        allowed[sites, self.required[sites]] = True

    @cached_property
    def edges(self) -> BoolArray:
        """By branch, whether it is decided otherwise than the one before it or after it.

        A device that a ban pushes off its best site tends to do best at the ban's edge.
        """
        decided = np.column_stack([self.open_sites, self.banned])
        differs = (decided[1:] != decided[:-1]).any(axis=1)
        return np.append(differs, False) | np.append(False, differs)

    def after(self, case: Case, earlier: IntArray) -> Self:
        """Return these decisions, with all the work of an earlier plan required too."""
        return replace(self, required=np.where(earlier != case.in_place, earlier, self.required))

    def within(self, case: Case, later: IntArray) -> Self:
        """Return these decisions, with no work open but the jobs of a later plan."""
        is_other_kind = np.arange(len(case.kinds)) != later[:, None]
        is_for_sale = np.arange(len(case.kinds)) <= case.kinds.n_catalogue
        banned = self.banned | (is_other_kind & is_for_sale)
        banned[:, 0] = False
        return replace(self, frozen=self.frozen | (later == case.in_place), banned=banned)
