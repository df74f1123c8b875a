"""Turn the cells of the network's three tables into the fields of a draft."""

from collections.abc import Sequence
from typing import Any

from swopt.formats.native.layouts import DEVICES, OPEN, PHASES, RURAL
from swopt.formats.tables.numbers import Numbers
from swopt.formats.tables.table import Table
from swopt.formats.tables.words import YES_NO, read_keywords, read_texts, refuse_dittos
from swopt.language import say
from swopt.network.check_rows import BRANCH_RANGES, FEEDER_RANGES, NODE_RANGES
from swopt.network.device import UNCHANGED

_NUMBERS = (*NODE_RANGES, *BRANCH_RANGES, *FEEDER_RANGES)
_YES_OR_NO = ("source", "fixed", "crew_only", "recorded_crew_only", "rates_unknown")
_KEYWORDS: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(_YES_OR_NO, (YES_NO, say("yes or no"))),
    "open": (OPEN, say("yes or no")),
    "rural": (RURAL, say("yes or no")),
    "device": (DEVICES, say("switch, remote_switch, fuse, recloser or breaker, or leave it blank")),
    "recorded_device": (
        DEVICES | {"": UNCHANGED},
        say("none, switch, remote_switch, fuse or recloser, or leave it blank"),
    ),
    **dict.fromkeys(("phases", "load_phases"), (PHASES, say("letters of ABC, such as AC"))),
    **dict.fromkeys(("regulator_phase", "source_phase"), (PHASES, say("A, B or C"))),
}
_FIELDS = {"node": "id", "branch": "id", "feeder": "id", "from": "from_node", "to": "to_node"}


def field_of(column: str) -> str:
    """Return the field of a draft's row that a column fills."""
    return _FIELDS.get(column, column)


def read_fields(tables: Sequence[Table]) -> list[dict[str, Any]]:
    """Return the values of each table by field, adding to its problems and notes."""
    numbers = [Numbers(table, _NUMBERS) for table in tables]

    def read(own: Numbers, column: str) -> Any:
        if column in _NUMBERS:
            return own.read(column, numbers)
        if column in _KEYWORDS:
            return read_keywords(own.table, column, *_KEYWORDS[column])
        if column in ("group", "substation", "pole"):
            refuse_dittos(own.table, column)
        return read_texts(own.table, column)

    return [{field_of(c): read(own, c) for c in own.table.columns} for own in numbers]
