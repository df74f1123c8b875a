"""Read BDGD's layers under their current names, whichever names the file uses."""

import shutil
import tempfile
import warnings
import weakref
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.errors import InputError
from swopt.formats.bdgd.archive import SYSTEM_TABLES, address, verify_tables
from swopt.formats.bdgd.geometry import Box, end_points
from swopt.formats.extras import require
from swopt.language import say

_OLDER_LAYERS = {"UNTRMT": "UNTRD", "UCBT_TAB": "UCBT", "UCMT_TAB": "UCMT"}
_OLDER_COLUMNS = {"UNI_TR_MT": "UNI_TR_D", "PAC_INI": "PAC", "NOME": "NOM"}
_REQUIRED_LAYERS = ("CTMT", "SSDMT")
ROWS_AT_ONCE = 200_000

Filter = dict[str, Collection[str]]


@dataclass(frozen=True)
class Table:
    """Some rows of one layer. A column that the layer lacks reads as blank.

    `ends` holds the first and last point of each geometry, shape (n_rows, 2, 2).
    """

    subject: str
    fids: IntArray
    columns: dict[str, Any]
    ends: FloatArray

    def __len__(self) -> int:
        return len(self.fids)

    def text(self, column: str) -> list[str]:
        """Return a column as stripped text, also where the file stores codes as numbers."""
        if (values := self.columns.get(column)) is None:
            return [""] * len(self)
        if values.dtype.kind in "fb":
            return ["" if v != v else f"{v:.15g}" for v in values.tolist()]
        return ["" if v is None else str(v).strip() for v in values.tolist()]

    def numbers(self, column: str) -> FloatArray:
        """Return a column as numbers, NaN where blank."""
        values = self.columns.get(column, np.full(len(self), nan))
        if values.dtype.kind in "fiub":
            return values.astype(float)
        try:
            return np.array([float(v.replace(",", ".") or nan) for v in self.text(column)])
        except ValueError as error:
            raise InputError(
                say(
                    "{subject}: {column} must hold numbers: {cause}.",
                    subject=self.subject,
                    column=column,
                    cause=error,
                )
            ) from error

    def lookup(self, key: str, value: str) -> dict[str, str]:
        """Return the text of one column by that of another."""
        return dict(zip(self.text(key), self.text(value), strict=True))

    def rows(self, *columns: str) -> Iterator[tuple[str, ...]]:
        """Yield the text of `columns`, row by row."""
        return zip(*map(self.text, columns), strict=True)


def keys(texts: Iterable[str]) -> IntArray:
    """Return a number for each id, so that those of a whole utility fit in memory."""
    return np.fromiter(map(hash, texts), dtype=np.int64)


class Database:
    """A file geodatabase, as a folder or in a zip, which is read without unpacking it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._pyogrio = require("pyogrio", "bdgd")
        self._address = address(path)
        # A zip's tables by name, with the number in their files' names.
        self._zipped: dict[str, int] = {}
        if not path.is_dir():
            self._zipped = self._table_numbers()
        elif "!" in self._address:
            self._address = self._alias(path)
        with self._reading():
            self._layers = {n.upper(): n for n, _ in self._pyogrio.list_layers(self._address)}
        self._infos: dict[str, dict[str, Any]] = {}
        if missing := [layer for layer in _REQUIRED_LAYERS if not self.has(layer)]:
            raise InputError(
                say(
                    "{path} is not a BDGD: it has no layer {layers}.",
                    path=path,
                    layers=", ".join(missing),
                )
            )

    def _table_numbers(self) -> dict[str, int]:
        verify_tables(self.path, SYSTEM_TABLES)
        with self._reading():
            _, numbers, _, (names,) = self._pyogrio.raw.read(
                self._address, layer="GDB_SystemCatalog", columns=["Name"], return_fids=True
            )
        return dict(zip(names, numbers.tolist(), strict=True))

    def _alias(self, path: Path) -> str:
        """Link to a folder under a plain name: pyogrio takes "!" for the end of an archive's."""
        folder = Path(tempfile.mkdtemp(prefix="swopt-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        try:
            (folder / "bdgd.gdb").symlink_to(path.resolve(), target_is_directory=True)
        except OSError as error:
            raise InputError(
                say('{path} cannot be opened with "!" in its path; rename it.', path=path)
            ) from error
        return str(folder / "bdgd.gdb")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        errors = self._pyogrio.errors
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Measured .M. geometry")
                yield
        except (errors.DataSourceError, errors.DataLayerError, UnicodeDecodeError) as error:
            raise InputError(
                say("{path} is damaged or not a geodatabase: {cause}", path=self.path, cause=error)
            ) from error

    def _name(self, layer: str) -> str | None:
        return self._layers.get(layer) or self._layers.get(_OLDER_LAYERS.get(layer, ""))

    def has(self, layer: str) -> bool:
        """Whether the file has `layer`."""
        return self._name(layer) is not None

    def _info(self, layer: str) -> dict[str, Any]:
        if layer not in self._infos:
            if number := self._zipped.get(self._name(layer) or ""):
                verify_tables(self.path, [number])
            with self._reading():
                self._infos[layer] = self._pyogrio.read_info(self._address, layer=self._name(layer))
        return self._infos[layer]

    def size(self, layer: str) -> int:
        """Return the number of rows in `layer`, without reading them."""
        return int(self._info(layer)["features"]) if self.has(layer) else 0

    def field(self, layer: str, column: str) -> str | None:
        """Return the file's own name for a column, if it has the column."""
        fields = {str(name).upper(): str(name) for name in self._info(layer)["fields"]}
        return fields.get(column) or fields.get(_OLDER_COLUMNS.get(column, ""))

    def read(
        self,
        layer: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        *,
        any_of: Filter | None = None,
        box: Box | None = None,
        geometry: bool = False,
        fids: IntArray | None = None,
        **selection: Any,
    ) -> Table:
        """Read columns of a layer. A layer that the file lacks has no rows.

        Parameters
        ----------
        any_of
            Keep only the rows in which one of these columns has one of its values.
        box
            Keep only the rows whose geometry meets it.
        fids
            Keep only these rows.
        selection
            pyogrio's `skip_features` and `max_features`.
        """
        subject = say("{path}, layer {layer}", path=self.path, layer=self._name(layer))
        nothing = (any_of is not None and not any(any_of.values())) or (
            fids is not None and not len(fids)
        )
        if nothing or not self.size(layer):
            return Table(subject, np.empty(0, dtype=int), {}, np.empty((0, 2, 2)))
        required = [*required, *(any_of or ())]
        fields = {column: self.field(layer, column) for column in (*required, *optional)}
        if missing := [column for column in dict.fromkeys(required) if not fields[column]]:
            raise InputError(
                say(
                    "{subject}: there is no column {columns}.",
                    subject=subject,
                    columns=", ".join(missing),
                )
            )
        with self._reading():
            meta, rows, shapes, data = self._pyogrio.raw.read(
                self._address,
                layer=self._name(layer),
                columns=[field for field in fields.values() if field],
                where=self._where(layer, any_of) if any_of else None,
                bbox=box,
                read_geometry=geometry or box is not None,
                force_2d=True,
                return_fids=True,
                fids=fids,
                **selection,
            )
        found = dict(zip(meta["fields"], data, strict=True))
        columns = {column: found[field] for column, field in fields.items() if field}
        ends = np.broadcast_to(nan, (len(rows), 2, 2)) if shapes is None else end_points(shapes)
        return Table(subject, rows, columns, ends)

    def scan(
        self,
        layer: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        fids: IntArray | None = None,
    ) -> Iterator[Table]:
        """Read a layer, or some rows of it, in parts of a bounded size."""
        for start in range(0, self.size(layer) if fids is None else len(fids), ROWS_AT_ONCE):
            if fids is None:
                yield self.read(
                    layer, required, optional, skip_features=start, max_features=ROWS_AT_ONCE
                )
            else:
                yield self.read(layer, required, optional, fids=fids[start : start + ROWS_AT_ONCE])

    def _where(self, layer: str, any_of: Filter) -> str:
        info = self._info(layer)
        kinds = dict(zip(info["fields"], info["dtypes"], strict=True))
        clauses = []
        for column, values in any_of.items():
            field = self.field(layer, column)
            term = f'"{field}"' if kinds[field] == "object" else f'CAST("{field}" AS CHARACTER(32))'
            listed = ", ".join("'" + value.replace("'", "''") + "'" for value in sorted(values))
            if listed:
                clauses.append(f"{term} IN ({listed})")
        return " OR ".join(clauses)
