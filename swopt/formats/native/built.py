"""Read a work order that has been carried out, such as a run's `changes.csv` or `plan.xlsx`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import isnan, nan
from pathlib import Path

import numpy as np

from swopt.errors import InputError, refuse
from swopt.formats.native.layouts import ACTIONS, BUILT, JOB_DEVICES, REMOTE
from swopt.formats.tables.numbers import Numbers
from swopt.formats.tables.spreadsheet import read_table
from swopt.formats.tables.table import Table, some_of
from swopt.formats.tables.words import (
    check_filled,
    read_keywords,
    read_texts,
    refuse_cells,
    refuse_totals,
)
from swopt.language import say, say_count
from swopt.network.built import Fitting, Job, carry_out
from swopt.network.check_rows import BRANCH_RANGES
from swopt.network.device import Device
from swopt.network.fuse_link import parse_link, respelled_link, unknown_link
from swopt.network.network import Network
from swopt.settings import SwitchType

_BUYS_A_DEVICE = ("install", "upgrade")


class WorkOrder:
    """The jobs in one file, and what was said of them.

    A row gives its own device, rating and link, so it does not depend on today's catalogue.
    That is asked only for what a row leaves blank.
    """

    def __init__(self, path: Path, catalogue: Sequence[SwitchType]) -> None:
        if not path.exists():
            raise InputError(say("network.built: {path} does not exist.", path=path))
        self._path = path
        self._subject = say("The work order {path}", path=path)
        self._types = {offer.id.casefold(): offer for offer in catalogue}
        self._table = table = read_table(path, BUILT)
        # A work order has many columns and sheets for people, so leaving them unread is routine.
        self._notes = [*table.warnings, *table.notes]
        self._warnings: list[str] = []

        with_action = zip(table.columns["branch"], table.columns["action"], strict=True)
        refuse_totals(table, "branch", {branch for branch, action in with_action if action != ""})
        self._jobs = self._read_jobs()
        refuse(self._subject, table.problems)
        self._warn_of_years()
        self._warn_of_missing_links()

    def apply(self, network: Network) -> Network:
        """Return the network with the jobs done, and with this file among its own."""
        network = carry_out(network, self._jobs, self._subject)
        done = say_count(
            "The {n:,} job of {path} is taken as built. Calibration is done without it, since "
            "the history is older.",
            "The {n:,} jobs of {path} are taken as built. Calibration is done without them, "
            "since the history is older.",
            len(self._jobs),
            path=self._path,
        )
        known = network.provenance.with_warnings(self._warnings)
        provenance = replace(
            known, files=(*known.files, self._path), notes=(*known.notes, done, *self._notes)
        )
        return replace(network, provenance=provenance)

    def _read_jobs(self) -> list[Job]:
        table = self._table
        check_filled(table, "branch")
        check_filled(table, "action")
        actions = read_keywords(table, "action", ACTIONS, say("install, upgrade, move or remove"))
        branches = read_texts(table, "branch")
        origins = read_texts(table, "from_branch")
        types = read_texts(table, "type")
        old_devices = _read_devices(table, "old_device")
        numbers = Numbers(table, ("rating_a", "year"))
        years = _read_numbers(numbers, "year")
        fittings = _read_fittings(table, numbers)
        if table.problems:
            return []

        jobs = []
        for row, action in enumerate(actions):
            place = partial(table.places.name, table.places.numbers[row])
            fitting = fittings[row]
            if action in _BUYS_A_DEVICE:
                fitting = self._completed(fitting, types[row], row)
            elif action == "move" and not origins[row]:
                problem = say("{place}: a move needs the branch that it is from.", place=place())
                table.problems.append(problem)
            year = 1 if isnan(years[row]) else years[row]
            jobs.append(
                Job(action, branches[row], fitting, origins[row], old_devices[row], year, place)
            )
        return jobs

    def _completed(self, stated: Fitting, type_id: str, row: int) -> Fitting:
        """Return a new device as its row states it, with the blanks filled from the catalogue."""
        table = self._table
        offer = self._types.get(type_id.casefold())
        listed = _as_fitting(offer) if offer else Fitting()
        device = stated.device or listed.device
        rating_a = listed.rating_a if isnan(stated.rating_a) else stated.rating_a
        if not device:
            table.problems.append(
                say(
                    "{place}: the row names no device, and its type {type!r} is not in the "
                    "catalogue; add the columns device and rating_a, or give one of {types}.",
                    place=table.places[row],
                    type=type_id[:40],
                    types=some_of([offer.id for offer in self._types.values()]),
                )
            )
        elif offer and (device, rating_a) != (listed.device, listed.rating_a):
            self._warnings.append(
                say(
                    "{place}: the device or rating differs from that of the catalogue's {type}. "
                    "The row's own was taken; clear those cells to take the catalogue's.",
                    place=table.places[row],
                    type=offer.id,
                )
            )
        if stated.link and device and device != Device.FUSE:
            table.problems.append(
                say(
                    "{place}: has a link, but its device is no fuse; correct one of the two.",
                    place=table.places[row],
                )
            )
        return Fitting(device, rating_a, stated.link)

    def _warn_of_years(self) -> None:
        years = {job.year for job in self._jobs}
        if len(years) > 1:
            self._warnings.append(
                say(
                    "{path} holds the jobs of years {first:g} to {last:g}, and all are taken as "
                    "built. If some are still to be done, give a copy without their rows.",
                    path=self._path,
                    first=min(years),
                    last=max(years),
                )
            )

    def _warn_of_missing_links(self) -> None:
        fuses = [
            job.branch
            for job in self._jobs
            if job.action in _BUYS_A_DEVICE
            if job.fitting.device == Device.FUSE and not job.fitting.link
        ]
        if fuses:
            self._notes.append(
                say(
                    "{path} gives no link for the fuses on {branches}, so they are not checked.",
                    path=self._path,
                    branches=some_of(fuses, 5),
                )
            )


def _as_fitting(offer: SwitchType) -> Fitting:
    switch = Device.REMOTE_SWITCH if offer.remote else Device.SWITCH
    device = {"recloser": Device.RECLOSER, "fuse": Device.FUSE}.get(offer.device, switch)
    return Fitting(device, float(offer.rating_a))


def _read_fittings(table: Table, numbers: Numbers) -> list[Fitting]:
    """Return what each row states of its device."""
    devices = _read_devices(table, "device")
    remote = read_keywords(table, "control", REMOTE, say("yes or no, or remote or manual"))
    for row, device in enumerate(devices):
        if device == Device.SWITCH and remote[row]:
            devices[row] = Device.REMOTE_SWITCH

    ratings_a = _read_numbers(numbers, "rating_a")
    least, most, wanted = BRANCH_RANGES["rating_a"]
    refuse_cells(
        table,
        "rating_a",
        [row for row, amperes in enumerate(ratings_a) if amperes < least or amperes > most],
        lambda row: say("{value:g}; give {wanted}", value=ratings_a[row], wanted=wanted),
    )

    links = read_texts(table, "link")
    for row, link in enumerate(links):
        if link and not parse_link(link):
            table.problems.append(unknown_link(table.places[row], link))
    return list(map(Fitting, devices, ratings_a, map(respelled_link, links)))


def _read_devices(table: Table, column: str) -> list[Device]:
    wanted = say("switch, remote_switch, recloser or fuse")
    return read_keywords(table, column, JOB_DEVICES, wanted)


def _read_numbers(numbers: Numbers, column: str) -> list[float]:
    table = numbers.table
    values = numbers.read(column) if column in table.columns else np.full(len(table.places), nan)
    return values.tolist()
