"""Networks and plans in .xlsx workbooks."""

import datetime
import zipfile

import pytest

from swopt.formats import read_network
from swopt.formats.native.plan import read_plan_rows
from tests.formats.samples import (
    TABLES,
    assert_same,
    refusal,
    save_folder,
    save_text,
    save_workbook,
)


def patch(path, old, new):
    """Replace bytes inside a workbook, to give it what only a spreadsheet program writes."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))


def test_workbook_gives_the_folders_result(tmp_path):
    def as_typed(book):
        nodes = book["nodes"]
        nodes["B2"], nodes["A3"], nodes["A4"], nodes["D4"] = True, 7, 7.0, "1.500,5"
        nodes["A3"].number_format = "000"
        nodes.insert_rows(1, 2)
        nodes["A1"] = "Rede"
        nodes.title = " Nodes"

    path = save_workbook(tmp_path / "net.XLSX", edit=as_typed)
    patch(path, b'<dimension ref="A1:F5"', b'<dimension ref="A1:A1"')
    assert_same(read_network(path), read_network(save_folder(tmp_path)))


def test_a_formula_gives_its_saved_result(tmp_path):
    path = save_workbook(tmp_path / "n.xlsx", edit=lambda book: book["nodes"].cell(3, 4, "=6*7"))
    patch(path, b"<f>6*7</f>", b"<f>6*7</f><v>42</v>")
    assert read_network(path).peak_kw[1] == 42


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("=6*7", "a formula with no saved result"),
        (datetime.date(2024, 5, 1), "a date"),
        ("#DIV/0!", "the error #DIV/0!"),
        ("1.250", "1.250, which is ambiguous"),
    ],
)
def test_cells_that_hold_no_number_are_refused(tmp_path, value, expected):
    path = save_workbook(tmp_path / "n.xlsx", edit=lambda book: book["nodes"].cell(3, 4, value))
    assert f"n.xlsx sheet nodes row 3: peak_kw is {expected}" in refusal(read_network, path)


def test_missing_sheet_and_damaged_file(tmp_path):
    path = save_workbook(tmp_path / "n.xlsx", {"nodes": TABLES["nodes"]})
    assert "no sheet named branches" in refusal(read_network, path)
    patch(path, b"</sheetData>", b"<")
    assert "damaged" in refusal(read_network, path)
    assert "damaged" in refusal(read_network, save_text(path, "node,source"))


def test_a_plan_is_found_on_the_one_sheet_that_has_its_columns(tmp_path):
    rows = [["Plano"], ["Branch", "Type"], [7, "C100"]]
    (row,) = read_plan_rows(save_workbook(tmp_path / "p.xlsx", {"Folha2": rows}))
    assert (row.branch, row.type, row.place) == ("7", "C100", "p.xlsx sheet Folha2 row 3")
    twice = save_workbook(tmp_path / "q.xlsx", {"A": rows, "B": rows})
    assert "the sheets A, B hold the same table" in refusal(read_plan_rows, twice)
