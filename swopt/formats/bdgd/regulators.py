"""The voltage that each regulator holds, and the current that it may carry."""

from collections import defaultdict
from math import nan
from statistics import fmean
from typing import NamedTuple

from swopt.formats.bdgd.codes import AMPERES
from swopt.formats.bdgd.database import Database
from swopt.formats.bdgd.fates import Fates
from swopt.formats.bdgd.starts import SET_POINTS_PU
from swopt.formats.importing.graph import Step
from swopt.formats.importing.journal import record, warn
from swopt.formats.tables.table import some_of
from swopt.language import say
from swopt.network.draft import BranchRow, Draft

# Wider than a regulator's usual band.
_WELL_UNDER_PU = 0.025


class _Unit(NamedTuple):
    """One row of EQRE. Either figure may be NaN."""

    set_pu: float
    rating_a: float


class RegulatorUnits:
    """The units of EQRE. Each names its bank or, in older files, its two nodes."""

    def __init__(self, database: Database) -> None:
        table = database.read("EQRE", (), ("UN_RE", "PAC_1", "PAC_2", "TEN_REG", "COR_NOM"))
        voltages = table.numbers("TEN_REG").tolist()
        rows = table.rows("UN_RE", "PAC_1", "PAC_2", "COR_NOM")
        self._units: dict[str | frozenset[str], list[_Unit]] = defaultdict(list)
        for (bank, *pacs, current), pu in zip(rows, voltages, strict=True):
            self._units[bank or frozenset(pacs)].append(_Unit(pu, AMPERES.get(current, nan)))

    def apply(self, branch: BranchRow, code: str, pacs: tuple[str, str], fates: Fates) -> None:
        """Give a bank its units' mean set point, or else 1 pu, and their least rated current."""
        units = self._units.get(code) or self._units.get(frozenset(pacs), [])
        stated = [unit.set_pu for unit in units if unit.set_pu > 0]
        valid = [pu for pu in stated if SET_POINTS_PU[0] <= pu <= SET_POINTS_PU[1]]
        branch.regulator_pu = round(fmean(valid or [1.0]), 6)
        if len(valid) < len(stated):
            fates.add("odd set point", branch.id)
        if not valid:
            fates.add("set point", branch.id)
        if ratings_a := [unit.rating_a for unit in units if unit.rating_a > 0]:
            branch.capacity_a = min(ratings_a)
        else:
            fates.add("unrated", branch.id)


def warn_of_low_set_points(draft: Draft, fed: dict[str, Step]) -> None:
    """Name the regulators that hold well under the voltage of their source."""
    source_pu = {node.id: node.voltage_pu for node in draft.nodes if node.source}
    low = [
        via.id
        for source, _, via in fed.values()
        if via and via.regulator_pu < source_pu[source] - _WELL_UNDER_PU
    ]
    if record(draft, "suspected", "branch", low, say("holds well under its feeder's TEN_OPE")):
        warn(
            draft,
            say(
                "TEN_REG is over {margin:g} pu under the feeder's TEN_OPE at {regulators}. Such a "
                "regulator lowers the voltage, and may block transfers; if it is wrong, set "
                "regulator_pu with network.edits.",
                margin=_WELL_UNDER_PU,
                regulators=some_of(low, 5),
            ),
        )
