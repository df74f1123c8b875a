"""plan.xlsx and plan.kml, read back by other libraries than wrote them."""

from xml.etree import ElementTree

import pytest
from pytest import approx

from swopt.report import write_outputs
from tests.investment.cases import invested, staying

IDS = {"a2": "=1+1", "across": "007", "b2": "<r><b>x</b>&\x07</r>", "a1": "1E5"}
KML = {"": "http://www.opengis.net/kml/2.2"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    case, folder = staying(ids=IDS, geographic=True), tmp_path_factory.mktemp("field")
    types = {IDS[branch]: "C200" for branch in ("a2", "across", "b2")}
    write_outputs(invested(case, types, budget=12_000), folder, pictures=False)
    return folder


def table(sheet):
    header, *lines = sheet.values
    return [dict(zip(header, line, strict=True)) for line in lines]


def test_the_workbook_holds_numbers_as_numbers_and_ids_as_text(folder):
    book = pytest.importorskip("openpyxl").load_workbook(folder / "plan.xlsx")
    assert book.sheetnames == ["Summary", "Work order", "Feeders", "Protection"]
    assert all(sheet.freeze_panes for sheet in book)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    jobs = table(book["Work order"])
    assert [job["Branch"].replace("_x0007_", "\x07") for job in jobs] == ["=1+1", "007", IDS["b2"]]
    # transfer and donor_switch_fits in expected.csv.
    assert [job["DEC after the step, h"] for job in jobs] == approx([3.8, 3.8, 3.49])
    first, *_, total = table(book["Feeders"])
    assert (first["Feeder"], total["Customers"], total["Outlay, R$"]) == ("1E5", 1000, 3 * 3817)
    summary = {name: rest for name, *rest in book["Summary"].values}
    assert summary["DEC, hours a year"][:3] == approx([5.395, 3.49, 3.49 / 5.395 - 1])


def test_the_kml_has_each_job_in_order_over_every_closed_branch(folder):
    work, feeders = ElementTree.parse(folder / "plan.kml").findall(".//Folder", KML)

    def points(text):
        return [tuple(map(float, point.split(","))) for point in text.split()]

    marks = work.findall("Placemark", KML)
    names = [mark.findtext("name", namespaces=KML) for mark in marks]
    assert names == ["1. C200 · =1+1", "1. C200 · 007", "2. C200 · <r><b>x</b>& </r>"]
    places = [points(mark.findtext("Point/coordinates", namespaces=KML)) for mark in marks]
    assert places == [[(1, 2)], [(3, 2)], [(1, 0)]]
    assert "&lt;b&gt;x" in marks[2].findtext("description", namespaces=KML)
    runs = [points(line.text) for line in feeders.findall(".//coordinates", KML)]
    assert sorted(run[at : at + 2] for run in runs for at in range(len(run) - 1)) == [
        *([(0, 1), (1, 0)], [(0, 1), (1, 2)], [(1, 0), (3, 0)], [(1, 2), (1, 3)]),
        *([(1, 2), (2, 2)], [(2, 2), (2, 3)], [(2, 2), (3, 2)]),
    ]


def test_remarks_reach_the_workbook_and_the_kml(tmp_path):
    result = invested(staying(geographic=True), {"a2": "C200", "a5": "C100"})
    write_outputs(result, tmp_path, pictures=False)
    book = pytest.importorskip("openpyxl").load_workbook(tmp_path / "plan.xlsx")
    remark = "The job on a2 takes the node's pole, so this goes on the first pole toward node A5."
    assert {row["Branch"]: row["Remarks"] for row in table(book["Work order"])}["a5"] == remark
    assert remark in (tmp_path / "plan.kml").read_text("utf-8")
