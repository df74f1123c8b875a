"""Put the jobs of a work order in place, and remember the network as it was before them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from math import nan
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from swopt.errors import InputError, refuse, worded
from swopt.language import joined, say
from swopt.network.device import DEVICE_WORDS, Device
from swopt.network.edits import NoMatch
from swopt.network.network import ImportRecord, Network
from swopt.network.spelling import Spellings


class Fitting(NamedTuple):
    """What stands on one branch."""

    device: Device = Device.NONE
    rating_a: float = nan
    link: str = ""
    crew_only: bool = False


class Job(NamedTuple):
    """One row of a work order.

    Attributes
    ----------
    action
        `install`, `upgrade`, `move` or `remove`.
    fitting
        What the job puts in. For a move or a removal, only its device counts: it is what the
        job expects to find, or `Device.NONE` if the row does not say.
    old_device
        Likewise, what an upgrade expects to find.
    place
        Puts into words where the row stands.
    """

    action: str
    branch: str
    fitting: Fitting
    from_branch: str
    old_device: Device
    year: float
    place: Callable[[], str]


def carry_out(network: Network, jobs: Sequence[Job], subject: str) -> Network:
    """Return the network with one work order done, year by year.

    Its `recorded` is the network before any work order.

    Raises
    ------
    InputError
        Listing each job that does not fit. It is a `NoMatch` if a branch is unknown.
    """
    if not jobs:
        return network
    works = _Works(network)
    jobs = works.matched(jobs, subject)
    year = attrgetter("year")
    for _, of_one_year in groupby(sorted(jobs, key=year), key=year):
        works.do(list(of_one_year))
    refuse(subject, works.problems)
    return works.finished()


class _Works:
    """A network's devices, while jobs are done on them."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._changed: dict[str, Fitting] = {}
        self._records: list[ImportRecord] = []
        self.problems: list[str] = []

    def matched(self, jobs: Sequence[Job], subject: str) -> list[Job]:
        """Return the jobs with the network's own spelling of each id, or raise `NoMatch`."""
        known = self._network.branch_index
        spellings = Spellings(known)
        matched = []
        unknown = []
        for job in jobs:
            branch = spellings.match(job.branch)
            origin = spellings.match(job.from_branch) if job.action == "move" else branch
            matched.append(job._replace(branch=branch, from_branch=origin))
            unknown += [
                (job, name) for name in dict.fromkeys((branch, origin)) if name not in known
            ]

        def word(pair: tuple[Job, str]) -> str:
            job, name = pair
            hint = spellings.hint(name)
            return say("{place} is not in the network{hint}.", place=_at(job, name), hint=hint)

        try:
            refuse(subject, worded(unknown, word))
        except InputError as error:
            raise NoMatch(*error.args) from None
        return matched

    def do(self, jobs: Sequence[Job]) -> None:
        """Do jobs that belong together. All devices come out before any goes in."""
        arriving = []
        for job in jobs:
            if job.action == "install":
                arriving.append((job, job.fitting))
            elif (taken := self._take_out(job)) and job.action != "remove":
                arriving.append((job, taken if job.action == "move" else job.fitting))
        for job, fitting in arriving:
            self._put_in(job, fitting)

    def _on(self, branch: str) -> Fitting:
        network = self._network
        index = network.branch_index[branch]
        return self._changed.get(branch) or Fitting(
            Device(network.device[index]),
            float(network.rating_a[index]),
            network.link[index],
            bool(network.crew_only[index]),
        )

    def _take_out(self, job: Job) -> Fitting | None:
        """Empty the branch that a job takes a device from, and return that device."""
        branch = job.from_branch
        found = self._on(branch)
        expected = job.old_device if job.action == "upgrade" else job.fitting.device
        if not self._is_open_to_work(job, branch):
            return None
        if not found.device:
            self.problems.append(
                say(
                    "{place} has no device to take out; correct the row, or give first the work "
                    "order that put one there.",
                    place=_at(job, branch),
                )
            )
        elif expected and found.device != expected:
            self.problems.append(
                say(
                    "{place} has {found}, where the job expects {expected}; correct the row, or "
                    "remove it if the network already shows this work.",
                    place=_at(job, branch),
                    found=DEVICE_WORDS[found.device],
                    expected=DEVICE_WORDS[expected],
                )
            )
        else:
            self._changed[branch] = Fitting()
            self._record(job, branch, say("took out {device}", device=DEVICE_WORDS[found.device]))
            return found
        return None

    def _put_in(self, job: Job, fitting: Fitting) -> None:
        network = self._network
        if not self._is_open_to_work(job, job.branch):
            return
        is_tie = network.branch_index[job.branch] >= network.n_closed
        if (found := self._on(job.branch)).device:
            self.problems.append(
                say(
                    "{place} already has {found}. If the network or another row already shows "
                    "this work, remove the row; if the job replaced that device, make it an "
                    "upgrade.",
                    place=_at(job, job.branch),
                    found=DEVICE_WORDS[found.device],
                )
            )
        elif is_tie and fitting.device == Device.FUSE:
            place = _at(job, job.branch)
            self.problems.append(
                say("{place} is a tie, where no fuse can go; give a switch.", place=place)
            )
        else:
            self._changed[job.branch] = fitting
            self._record(
                job, job.branch, say("put in {device}", device=DEVICE_WORDS[fitting.device])
            )

    def _is_open_to_work(self, job: Job, branch: str) -> bool:
        """Tell whether a job may touch a branch, and add a problem if it may not."""
        is_fixed = self._network.fixed[self._network.branch_index[branch]]
        if is_fixed or self._on(branch).device == Device.BREAKER:
            self.problems.append(
                say(
                    "{place} is fixed or has a breaker, so no job can be done there; correct the "
                    "id or remove the row.",
                    place=_at(job, branch),
                )
            )
            return False
        return True

    def _record(self, job: Job, branch: str, what: str) -> None:
        reason = joined(": ", [job.place(), what])
        self._records.append(ImportRecord("built", "branch", branch, reason))

    def finished(self) -> Network:
        """Return the network with all that was done."""
        network = self._network
        device = network.device.copy()
        rating_a = network.rating_a.copy()
        links = list(network.link)
        crew_only = np.array(network.crew_only)
        for branch, fitting in self._changed.items():
            index = network.branch_index[branch]
            device[index] = fitting.device
            rating_a[index] = fitting.rating_a
            links[index] = fitting.link
            crew_only[index] = fitting.crew_only
        records = (*network.provenance.records, *self._records)
        return replace(
            network,
            provenance=replace(network.provenance, records=records),
            device=device,
            rating_a=rating_a,
            link=tuple(links),
            crew_only=crew_only,
            recorded=network.recorded or network,
        )


def _at(job: Job, branch: str) -> str:
    return joined(": ", [job.place(), say("branch {name}", name=branch)])
