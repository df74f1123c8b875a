"""Conductors, protection and today's switches, placed by a utility's rules of thumb."""

import math
from collections import Counter

import networkx as nx
import numpy as np

from experiments.feeder12.circuits import Circuits
from experiments.feeder12.design import FEEDERS, KV, SECTIONS

_KW_PER_A = math.sqrt(3) * KV * 0.92
_RATINGS_A = (100, 200, 400, 600)
_SWITCHES_PER_TIE_END = 6
_SWITCHED_LOOPS = 6
_RECLOSER_M = 7000


def equip(circuits: Circuits, rng: np.random.Generator) -> dict[tuple[int, int], int]:
    """Set the `device`, `rating_a` and `capacity_a` of the branch that feeds each pole.

    Returns the rating of each tie that has a switch today.
    """
    switched = _switched_ties(circuits)
    ends = Counter(circuits.feeder(pole) for tie in switched for pole in tie)
    sectionalizers = [design.switches - ends[f] // 2 for f, design in enumerate(FEEDERS)]
    _choose_conductors(circuits, switched)
    _protect(circuits, SECTIONS - sum(sectionalizers))
    for feeder, count in enumerate(sectionalizers):
        for _ in range(count):
            pole = circuits.lines.nodes[_halving_pole(circuits, feeder)]
            # Switches are bought with room for growth, and on main lines for transfers.
            need_a = pole["area_kw"] / _KW_PER_A * 1.3 + pole["main"] * rng.uniform(30, 150)
            pole.update(device="switch", rating_a=next(a for a in _RATINGS_A if a >= need_a))
    return {tie: int(rng.choice(_RATINGS_A[:3], p=(0.15, 0.5, 0.35))) for tie in switched}


def _switched_ties(circuits: Circuits) -> list[tuple[int, int]]:
    """Choose ties in rings of feeders, so that each feeder's halves add up to whole switches."""
    spare: dict[frozenset[int], list[tuple[int, int]]] = {}
    for tie in circuits.ties:
        spare.setdefault(frozenset(map(circuits.feeder, tie)), []).append(tie)
    room = [max(2, design.switches // _SWITCHES_PER_TIE_END) for design in FEEDERS]
    neighbours = nx.Graph([sorted(pair) for pair in spare if len(pair) == 2])
    rings = sorted(sorted(ring) for ring in nx.enumerate_all_cliques(neighbours))
    used: Counter[frozenset[int]] = Counter()
    ends: Counter[int] = Counter()
    switched = []
    while True:
        options = []
        for ring in (ring for ring in rings if len(ring) in (2, 3)):
            pairs = [frozenset((ring[i - 1], ring[i])) for i in range(len(ring))]
            if all(len(spare[p]) >= used[p] + pairs.count(p) for p in pairs) and all(
                ends[f] + 2 <= room[f] for f in ring
            ):
                urgency = (min(ends[f] for f in ring), min(room[f] for f in ring), -len(ring))
                options.append(((*urgency, sum(used[p] for p in pairs)), pairs))
        if not options:
            break
        for pair in min(options, key=lambda option: option[0])[1]:
            switched.append(spare[pair][used[pair]])
            used[pair] += 1
            ends.update(pair)
    loops = [
        (FEEDERS[min(pair)].switches, ties[0]) for pair, ties in spare.items() if len(pair) < 2
    ]
    return switched + [tie for _, tie in sorted(loops, reverse=True)[:_SWITCHED_LOOPS]]


def _choose_conductors(circuits: Circuits, switched: list[tuple[int, int]]) -> None:
    """Mark the main lines, and give each span the ampacity of a usual ACSR conductor."""
    lines = circuits.lines
    to_tie = {up for tie in switched for end in tie for up in nx.ancestors(lines, end) | {end}}
    for feeder, design in enumerate(FEEDERS):
        for index in circuits.poles(feeder):
            pole = lines.nodes[index]
            heavy = pole["area_m"] > 1000 * design.lateral_km or pole["area_kw"] > 900
            pole["main"] = index in to_tie or heavy
            if pole["area_kw"] > 1800:
                pole["capacity_a"] = 530  # 336.4 kcmil
            elif pole["main"]:
                pole["capacity_a"] = 340 if pole["area_kw"] > 600 else 230  # 4/0 or 1/0 AWG
            else:
                pole["capacity_a"] = 180 if pole["area_kw"] > 120 else 140  # 2 or 4 AWG


def _protect(circuits: Circuits, devices: int) -> None:
    """Place breakers, reclosers where long lines leave town, and fuses on the longest laterals."""
    poles = circuits.lines.nodes
    laterals = []
    for feeder in range(len(FEEDERS)):
        first, *others = circuits.poles(feeder)
        poles[first]["device"] = "breaker"
        devices -= 1
        reclosed: set[int] = set()
        for index in others:
            pole, upstream = poles[index], poles[circuits.upstream(index)]
            if pole["rural"] and pole["area_m"] > _RECLOSER_M and index not in reclosed:
                pole["device"] = "recloser"
                devices -= 1
                reclosed |= nx.descendants(circuits.lines, index)
            elif upstream["main"] and not pole["main"]:
                laterals.append(pole)
    # Feeders with a low DEC are the better protected ones: shorter laterals get a fuse there.
    laterals.sort(key=lambda pole: -pole["area_m"] / FEEDERS[pole["feeder"]].dec_h)
    for pole in laterals[:devices]:
        pole["device"] = "fuse"


def _halving_pole(circuits: Circuits, feeder: int) -> int:
    """Return where a switch best halves a long section, favouring main lines and junctions."""
    lines = circuits.lines
    poles = circuits.poles(feeder)
    below_m: dict[int, int] = {}
    for pole in reversed(poles):
        unswitched = (below_m[p] for p in lines[pole] if "device" not in lines.nodes[p])
        below_m[pole] = lines.nodes[pole]["length_m"] + sum(unswitched)
    section_m: dict[int, int] = {}
    merit = {}
    for pole in poles:
        upstream = circuits.upstream(pole)
        section_m[pole] = below_m[pole] if "device" in lines.nodes[pole] else section_m[upstream]
        weight = (8 if lines.nodes[pole]["main"] else 1) * min(lines.out_degree(upstream), 2)
        merit[pole] = weight * below_m[pole] * (section_m[pole] - below_m[pole])
    return max(poles, key=merit.__getitem__)
