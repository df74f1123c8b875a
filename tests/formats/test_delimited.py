"""CSV files as people save them."""

import csv

import pytest

from swopt.formats import read_network
from swopt.formats.native.plan import read_plan_rows
from tests.formats.samples import assert_same, refusal, save_folder, save_text


def each_cell(change):
    return lambda rows: [[change(cell) for cell in row] for row in rows]


def american(cell):
    return cell if isinstance(cell, str) else f"{cell:,}"


def brazilian(cell):
    if isinstance(cell, str):
        return {"yes": "Sim", "no": "NÃO", "fuse": "Fusível"}.get(cell, cell)
    return american(cell).translate(str.maketrans(".,", ",."))


def shouted(rows):
    words = each_cell(lambda c: {"yes": " YES", "remote_switch": "Remote Switch "}.get(c, c))
    return [[f" {name.upper().replace('_', ' ')} " for name in rows[0]], *words(rows[1:])]


FORMS = {
    "semicolons": {"delimiter": ";"},
    "tabs in utf-16": {"delimiter": "\t", "encoding": "utf-16"},
    "unmarked utf-16": {"encoding": "utf-16-be"},
    "byte-order mark": {"encoding": "utf-8-sig", "quoting": csv.QUOTE_ALL},
    "old mac": {"lineterminator": "\r"},
    "brazilian": {"delimiter": ";", "encoding": "cp1252", "change": each_cell(brazilian)},
    "quoted decimal commas": {"change": each_cell(brazilian)},
    "thousands": {"change": each_cell(american)},
    "case and spaces": {"change": shouted},
    "title": {"delimiter": ";", "change": lambda rows: [['Rede, 12" node'], [], *rows]},
    "empty rows": {"change": lambda rows: [r for row in rows for r in ([], ["", " "], row)]},
    "extra columns": {"change": lambda rows: [["", "a\nb", *row[::-1], "obs"] for row in rows]},
    "trailing comma": {"change": lambda rows: [rows[0], *([*row, ""] for row in rows[1:])]},
    "repeated header": {"change": lambda rows: [*rows[:2], rows[0], *rows[2:]]},
    "text formula": {"change": each_cell(lambda c: '="007"' if c == "007" else c)},
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(tmp_path, form):
    saved = save_folder(tmp_path / "saved", **FORMS[form])
    assert_same(read_network(saved), read_network(save_folder(tmp_path / "clean")))


def test_an_assumed_code_page_is_noted(tmp_path):
    notes = read_network(save_folder(tmp_path, encoding="cp1252")).provenance.notes
    assert "nodes.csv is not UTF-8; it was read as Windows-1252." in notes


def test_an_unquoted_decimal_comma_does_not_shift_the_columns(tmp_path):
    save_text(tmp_path / "nodes.csv", "node,source,peak_kw,customers\nS,yes,,\nA,,10,5,\n")
    save_text(tmp_path / "branches.csv", "branch,from,to,length_km\na,S,A,1,5\n")
    message = refusal(read_network, tmp_path)
    assert "nodes.csv line 3: has 5 cells" in message
    assert "branches.csv line 2: has 5 cells" in message


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"", "it is empty"),
        (b"Title\nbranch;kind\n", "line 2: the plan table needs a header row with the column type"),
        (b"branch,type,Type\n", "duplicate column type"),
        (b'branch,type,obs\na,C1,"x\nb,C1,\n', "line 2: a quote is opened and never closed"),
        ("branch,type\nação,C1\n".encode() + b"\xe7,C1\n", "line 3: the encoding is unknown"),
        ("branch,type\nЛиния,C1\n".encode("cp1251"), "line 2: the encoding is unknown"),
        (b"PK\x03\x04\x14\x00\x00\x00\x08\xff" + b"x" * 50, "not a text file"),
    ],
)
def test_unreadable_files_are_refused_with_the_cause(tmp_path, data, expected):
    (tmp_path / "plan.csv").write_bytes(data)
    assert expected in refusal(read_plan_rows, tmp_path / "plan.csv")
