"""A small native network, and ways to save it and to compare what is read."""

import csv
from dataclasses import fields

import numpy as np
import pytest

from swopt.errors import InputError

TABLES = {
    "nodes": [
        ["node", "source", "kv", "peak_kw", "customers"],
        ["São João", "yes", 13.8, "", ""],
        ["007", "no", "", 1250, 1100],
        ["7", "", "", 1500.5, 200],
        ["Praça", "", "", 12, 3],
    ],
    "branches": [
        ["branch", "from", "to", "length_km", "device", "open"],
        ["a", "São João", "007", 1.125, "", ""],
        ["b", "7", "007", 2.5, "remote_switch", "no"],
        ["c", "007", "Praça", 0.75, "fuse", ""],
        ["t", "7", "Praça", "", "", "yes"],
    ],
    "feeders": [["feeder", "name", "dec_hist"], ["a", "Centro", 12.5]],
}


def save_folder(folder, tables=TABLES, *, encoding="utf-8", change=lambda rows: rows, **dialect):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, **dialect).writerows(change(rows))
    return folder


def save_workbook(path, tables=TABLES, edit=lambda book: None):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    edit(book)
    book.save(path)
    return path


def save_text(path, text):
    path.write_bytes(text.encode())
    return path


def refusal(read, *arguments):
    with pytest.raises(InputError) as error:
        read(*arguments)
    return str(error.value)


def assert_same(network, other):
    assert repr(network.feeders) == repr(other.feeders)
    for field in fields(network):
        if field.name not in ("provenance", "feeders"):
            np.testing.assert_equal(getattr(network, field.name), getattr(other, field.name))
