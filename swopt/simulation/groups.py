"""The groups of feeders (ANEEL's conjuntos) on which the regulator sets yearly limits."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from swopt.errors import refuse
from swopt.language import joined, say
from swopt.network.network import Feeder, Network
from swopt.settings import Simulation


@dataclass(frozen=True)
class Group:
    """Feeders that share a yearly DEC limit and a yearly FEC limit. NaN is no limit.

    The feeders that name no group form one together, whose name is blank.
    """

    name: str
    feeders: tuple[int, ...]
    dec_limit_h: float = math.nan
    fec_limit: float = math.nan

    @property
    def has_both_limits(self) -> bool:
        """Whether its customers' monthly limits, and so their compensation, can be known."""
        return not (math.isnan(self.dec_limit_h) or math.isnan(self.fec_limit))

    def limit_on(self, figure: str) -> float:
        """Return the limit on "dec_h" or on "fec"."""
        return self.dec_limit_h if figure == "dec_h" else self.fec_limit


def find_groups(network: Network, settings: Simulation) -> tuple[Group, ...]:
    """Return the network's groups in order of name. Refuse any whose feeders' limits differ."""
    members: dict[str, list[int]] = defaultdict(list)
    for index, feeder in enumerate(network.feeders):
        members[feeder.group].append(index)

    groups = []
    problems = []
    for name in sorted(members):
        feeders = [network.feeders[index] for index in members[name]]
        limits = []
        for column in ("dec_limit", "fec_limit"):
            given = _limits_given(feeders, column, getattr(settings, column))
            if len(given) > 1:
                problems.append(_disagreement(name, column, given))
            limits.append(next(iter(given), math.nan))
        groups.append(Group(name, tuple(members[name]), *limits))
    refuse(say("The network"), problems)
    return tuple(groups)


def _limits_given(
    feeders: Sequence[Feeder], column: str, default: float | None
) -> dict[float, str]:
    """Return each distinct limit among the feeders, with words that say where it was given."""
    given: dict[float, str] = {}
    for feeder in feeders:
        own = getattr(feeder, column)
        if not math.isnan(own):
            origin = say("{limit:g} on feeder {feeder}", limit=own, feeder=feeder.name)
            given.setdefault(own, origin)
        elif default is not None:
            origin = say(
                "{limit:g} on feeder {feeder}, which takes it from simulate.{column}",
                limit=default,
                feeder=feeder.name,
                column=column,
            )
            given.setdefault(float(default), origin)
    return given


def _disagreement(group: str, column: str, given: dict[float, str]) -> str:
    limits = joined("; ", given.values())
    if group:
        return say(
            "The feeders of group {group} differ in {column}: {limits}. The regulator sets one "
            "limit for a whole group, so give them all the same.",
            group=group,
            column=column,
            limits=limits,
        )
    return say(
        "The feeders that name no group count as one group, but differ in {column}: {limits}. "
        "Give them all the same limit, or give each its group in the table of feeders.",
        column=column,
        limits=limits,
    )
