"""Read the `.switch` benchmark format of Usberti, Vizcaíno González, Assis and Cavellucci."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from swopt.errors import InputError, refuse
from swopt.formats.tables.text import read_lines
from swopt.language import say
from swopt.network.build import build_network
from swopt.network.check_rows import BRANCH_RANGES
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Network, Provenance

_SHAPES = {
    "p": ("p chaves VERTICES EDGES [TIES]", (4, 5)),
    "v": ("v ID LOCATE REPAIR KW CUSTOMERS", (6,)),
    "e": ("e A B [PROTECTED]", (3, 4)),
    "t": ("t A B 0", (3, 4)),
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_OUTSIDE = "0"
_TOP = -1


@dataclass
class _File:
    """The records of one file. `hours` is each vertex's LOCATE and REPAIR."""

    name: str
    vertices: list[NodeRow] = field(default_factory=list)
    hours: dict[str, tuple[float, float]] = field(default_factory=dict)
    edges: list[BranchRow] = field(default_factory=list)
    announced: dict[str, float] = field(default_factory=dict)
    found: Counter[str] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_switch(path: Path) -> Network:
    """Read a `.switch` file.

    Its figures are products of a rate and a time, so each branch fails once a year and takes
    them as its times. Each top vertex gets a source `source-ID` and a breaker on `head-ID`.
    """
    file = _File(path.name)
    for number, line in enumerate(read_lines(path, file.notes), 1):
        fields = line.partition("#")[0].split()
        if fields and fields[0].lower() != "c":
            place = say("{file} line {line}", file=path.name, line=str(number))
            try:
                _add_record(file, fields, place)
            except ValueError as error:
                file.problems.append(say("{place}: {cause}", place=place, cause=error))
    if not file.found and not file.problems:
        raise InputError(say("{path} is empty: it has no p, v, e or t line.", path=path))
    _check_records(file)
    refuse(str(path), file.problems)

    network = build_network(_draft(file, path))
    hours = np.zeros((2, network.n_branches))
    fed = network.to_node[: network.n_closed]
    hours[:, : network.n_closed] = np.array([file.hours[network.node_ids[n]] for n in fed]).T
    return replace(network, locate_h=hours[0].copy(), repair_h=hours[1].copy())


def _add_record(file: _File, fields: list[str], place: str) -> None:
    kind = fields[0].lower()
    if kind not in _SHAPES:
        raise ValueError(
            say("begins with {word}; a record begins with p, v, e or t.", word=repr(fields[0][:40]))
        )
    file.found[kind] += 1
    shape, lengths = _SHAPES[kind]
    if len(fields) not in lengths:
        raise ValueError(say("has {n} fields; write {shape}.", n=len(fields), shape=shape))
    if kind == "p":
        file.announced = dict(zip("vet", map(_number, fields[2:]), strict=False))
    elif kind == "v":
        # Declared before its figures are read, so that a bad one is not also an unknown vertex.
        file.hours[fields[1]] = (0.0, 0.0)
        locate_h, repair_h, load_kw, customers = map(_number, fields[2:])
        allowed = BRANCH_RANGES["repair_h"]
        for name, value in (("LOCATE", locate_h), ("REPAIR", repair_h)):
            if not allowed.least <= value <= allowed.most:
                raise ValueError(
                    say(
                        "{column} of vertex {vertex} is {value:g}; give {wanted}.",
                        column=name,
                        vertex=fields[1],
                        value=value,
                        wanted=allowed.wanted,
                    )
                )
        file.hours[fields[1]] = (locate_h, repair_h)
        file.vertices.append(NodeRow(fields[1], peak_kw=load_kw, customers=customers, place=place))
    else:
        flag = _number(fields[3]) if len(fields) == 4 else 0
        if flag not in (0, 1):
            raise ValueError(say("ends with {word}; give 0 or 1.", word=fields[3]))
        tie = kind == "t"
        if tie and flag:
            file.notes.append(
                say(
                    "{place}: the tie's final 1 was ignored; it has no switch in place.",
                    place=place,
                )
            )
        row = _branch(f"{fields[1]}-{fields[2]}", fields[1], fields[2], place, tie=tie)
        row.device = Device.FUSE if flag and not tie else Device.NONE
        file.edges.append(row)


def _number(text: str) -> float:
    if not _NUMBER.fullmatch(text[:100]) or len(text) > 100:
        raise ValueError(
            say("{word} is not a number; write one such as 0.25.", word=repr(text[:40]))
        )
    return float(text)


def _branch(name: str, a: str, b: str, place: str, *, tie: bool = False) -> BranchRow:
    return BranchRow(name, a, b, open=tie, failure_rate=float(not tie), transfer_h=0, place=place)


def _check_records(file: _File) -> None:
    for edge in file.edges:
        for end in (edge.from_node, edge.to_node):
            if end not in file.hours and not (edge.open and end == _OUTSIDE):
                file.problems.append(
                    say(
                        "{place}: names vertex {vertex}, which is not declared; add its v line.",
                        place=edge.place,
                        vertex=end,
                    )
                )
    if not any(vertex.customers == _TOP for vertex in file.vertices):
        file.problems.append(
            say(
                "no vertex has CUSTOMERS = -1, which marks the top of a feeder, so there is no "
                "source."
            )
        )
    for kind, count in file.announced.items():
        mismatch = say(
            "the p line announces {announced:g} {kind} lines, and there are {found}",
            announced=count,
            kind=kind,
            found=file.found[kind],
        )
        if file.found[kind] < count:
            file.problems.append(
                say(
                    "{mismatch}; the file may be cut short, or correct the p line.",
                    mismatch=mismatch,
                )
            )
        elif file.found[kind] > count:
            file.notes.append(
                say("In {file}, {mismatch}; all were read.", file=file.name, mismatch=mismatch)
            )


def _draft(file: _File, path: Path) -> Draft:
    nodes, branches, feeders = list(file.vertices), [], []
    for top in file.vertices:
        if top.customers == _TOP:
            top.peak_kw = top.customers = 0.0
            nodes.append(NodeRow(f"source-{top.id}", source=True, place=top.place))
            branches.append(_branch(f"head-{top.id}", f"source-{top.id}", top.id, top.place))
            feeders.append(
                FeederRow(f"head-{top.id}", load_factor=1.0, rates_unknown=True, place=top.place)
            )
    branches += [edge for edge in file.edges if not edge.open]

    closed_ids = {branch.id for branch in branches}
    ties: dict[frozenset[str], BranchRow] = {}
    for tie in (edge for edge in file.edges if edge.open):
        first = ties.setdefault(frozenset((tie.from_node, tie.to_node)), tie)
        if first is not tie:
            file.notes.append(
                say("{place} repeats the tie {tie}; it counts once.", place=tie.place, tie=first.id)
            )
        elif tie.id in closed_ids:
            tie.id += "-tie"
    if _OUTSIDE not in file.hours and any(_OUTSIDE in ends for ends in ties):
        nodes.append(NodeRow(_OUTSIDE, source=True))

    file.notes.append(
        say(
            "A .switch file gives average loads and expected outage hours, but no failure rates "
            "or voltage: the load factor is 1, FEC is unknown and no rating binds."
        )
    )
    provenance = Provenance(path.stem, files=(path,), notes=tuple(file.notes))
    return Draft(provenance, nodes, [*branches, *ties.values()], feeders)
