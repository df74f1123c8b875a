"""A pandapower network's tables as plain rows, from a net object or from its JSON.

pandapower's own `from_json` imports the modules and builds the classes that a file names. The
file is parsed here as plain data instead, which also needs no pandapower.
"""

import json
from dataclasses import dataclass
from math import isnan, nan
from pathlib import Path
from typing import Any

from swopt.errors import InputError
from swopt.formats.limits import check_count, check_size

_TABLES = (
    "bus", "bus_geodata", "line", "switch", "trafo", "trafo3w", "impedance", "ext_grid", "gen",
    "sgen", "load", "asymmetric_load", "motor", "storage", "ward", "xward", "dcline",
)  # fmt: skip


@dataclass(frozen=True)
class Row:
    """One element. Reading a value that is missing or of the wrong kind raises `InputError`."""

    subject: str
    table: str
    index: str
    values: dict[str, Any]

    @property
    def place(self) -> str:
        """The table and index, for messages."""
        return f"{self.table} {self.index}"

    def number(self, column: str, default: float | None = None) -> float:
        """Return a number; a blank takes `default`, and is an error without one."""
        value = self.values.get(column)
        try:
            number = nan if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            raise self.error(f"{column} is {value!r}; give a number") from None
        if not isnan(number):
            return number
        if default is None:
            raise self.error(f"{column} is missing")
        return default

    def key(self, column: str) -> str:
        """Return the index of the element that `column` points to."""
        return f"{self.number(column):.0f}"

    def text(self, column: str) -> str:
        """Return text, empty where blank."""
        value = self.values.get(column)
        return "" if value is None or value != value else str(value).strip()

    @property
    def in_service(self) -> bool:
        """Whether the element is in service."""
        return bool(self.number("in_service", 1))

    def error(self, cause: str) -> InputError:
        """Return the error that names this element."""
        return InputError(f"{self.subject}, {self.place}: {cause}.")


Tables = dict[str, list[Row]]


def tables_of_net(net: Any, subject: str) -> Tables:
    """Copy the tables of a net object, which is left as it is."""
    tables: Tables = {name: [] for name in _TABLES}
    for name in _TABLES:
        frame = getattr(net, name, None)
        if frame is not None and hasattr(frame, "notna"):
            split = frame.astype(object).where(frame.notna(), None).to_dict("split")
            tables[name] = _rows(subject, name, split)
    return tables


def tables_of_file(path: Path) -> Tables:
    """Parse the tables of a file that `pandapower.to_json` wrote."""
    check_size(path)
    try:
        net = _content(json.loads(path.read_bytes()))
        if not isinstance(net, dict) or "bus" not in net:
            raise InputError(f"{path} is not a pandapower network: it has no bus table.")
        return {
            name: _rows(str(path), name, _content(net[name])) if name in net else []
            for name in _TABLES
        }
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is damaged, or was not written by pandapower.to_json: {error}."
        ) from error


def _content(value: Any) -> Any:
    """Unwrap {"_class": ..., "_object": content}, whose content may be JSON within a string."""
    if isinstance(value, dict):
        value = value.get("_object", value)
    return json.loads(value) if isinstance(value, str) else value


def _rows(subject: str, table: str, frame: dict[str, Any]) -> list[Row]:
    if "data" not in frame:  # Older files give each column as {index: value}.
        indices = dict.fromkeys(index for column in frame.values() for index in column)
        return [Row(subject, table, i, {c: v.get(i) for c, v in frame.items()}) for i in indices]
    check_count(subject, len(frame["data"]), f"rows in {table}")
    return [
        Row(subject, table, str(index), dict(zip(frame["columns"], values, strict=True)))
        for index, values in zip(frame["index"], frame["data"], strict=True)
    ]
