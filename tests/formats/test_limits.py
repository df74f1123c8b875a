"""Size limits, very deep networks and missing extras."""

import sys
import zipfile

import pytest

from swopt.formats import limits, read_network
from swopt.formats.native.plan import read_plan_rows
from tests.formats.samples import refusal, save_folder, save_text, save_workbook


def test_a_chain_100_000_deep_is_read(tmp_path):
    depth = 100_000
    nodes = "".join(f"{n},,1\n" for n in range(1, depth + 1))
    branches = "".join(f"{n},{n + 1},{n},1\n" for n in reversed(range(depth)))
    save_text(tmp_path / "nodes.csv", f"node,source,peak_kw\n0,yes,\n{nodes}")
    save_text(tmp_path / "branches.csv", f"branch,from,to,length_km\n{branches}")
    network = read_network(tmp_path)
    assert network.parent.tolist() == list(range(-1, depth - 1))
    assert network.load_kw[0] == depth


@pytest.mark.parametrize(
    ("limit", "workbook"),
    [
        ("MAX_ROWS", False),
        ("MAX_TEXT_BYTES", False),
        ("MAX_ROWS", True),
        ("MAX_WORKBOOK_BYTES", True),
        ("MAX_WORKBOOK_CELLS", True),
        ("MAX_ZIP_MEMBERS", True),
    ],
)
def test_input_past_a_limit_is_refused(tmp_path, monkeypatch, limit, workbook):
    path = save_workbook(tmp_path / "n.xlsx") if workbook else save_folder(tmp_path)
    monkeypatch.setattr(limits, limit, 3)
    assert "limit" in refusal(read_network, path).replace(str(tmp_path), "")


@pytest.mark.parametrize(
    ("tail", "expected"),
    [
        ("\n" + "x" * 1001 + ",C1", "branch is over the limit of 1000 characters"),
        ("\n" + "," * 1_000_001, "line 2 is over the limit"),
        ("\n" + "x" * 200_000, "line 2: field larger than"),
        ("," * 1000, "1,002 columns"),
    ],
    ids=["id", "line", "cell", "columns"],
)
def test_long_and_wide_rows_are_refused(tmp_path, tail, expected):
    assert expected in refusal(read_plan_rows, save_text(tmp_path / "p.csv", f"branch,type{tail}"))


def test_a_zip_that_expands_too_far_is_refused(tmp_path):
    path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros", bytes(21_000_000))
    assert "times its size" in refusal(limits.check_zip, path)
    assert "expands to 21,000,000 bytes" in refusal(limits.check_zip, path, 1_000_000)
    assert limits.check_zip(path, max_ratio=5000) == ["zeros"]


def test_a_missing_extra_gets_its_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    message = refusal(read_network, save_text(tmp_path / "n.xlsx", ""))
    assert 'pip install ".[excel]"' in message
    assert 'pip install "openpyxl"' in message
