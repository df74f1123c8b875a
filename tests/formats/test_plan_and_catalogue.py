"""Plans and catalogues."""

import pytest

from swopt.formats.catalogue import read_catalogue
from swopt.formats.plan import PlanRow, read_plan_rows
from swopt.settings import SwitchType
from tests.formats.samples import refusal, save_text


def test_plan_rows(tmp_path):
    def read(text):
        return read_plan_rows(save_text(tmp_path / "p.csv", text))

    assert read("branch,type\n") == []
    assert read("cost;Type;Branch\nx;C1;007\n") == [PlanRow("007", "C1", None, "p.csv line 2")]
    assert [row.origin for row in read("branch,type,origin\na,C1,\nb,C1,'=c\n")] == ["", "=c"]
    message = refusal(read, "branch,type\na,C1\nb,\na,C2\n")
    assert "line 4: duplicate branch a, already on p.csv line 2" in message
    assert "line 3: type is blank" in message
    assert "does not exist" in refusal(read_plan_rows, tmp_path / "gone.csv")


@pytest.mark.parametrize(
    "text",
    [
        "id,rating_a,remote,price\nC,100,,2817\nA,1200,yes,25000\n",
        "Type;Rating (A);Control;Cost\nC;100 A;Manual;R$ 2.817,00\nA;1.200;remote;R$ 25.000,00\n",
        "id;rating_a;remote;price\nC;100;não;R$ 2.817\nA;1200;sim;R$ 25.000\n",
        'id,rating_a,remote,price\nC,100,no,"$2,817.00"\nA,"1,200",TRUE,"25,000"\n',
    ],
)
def test_catalogue_forms(tmp_path, text):
    assert read_catalogue(save_text(tmp_path / "c.csv", text)) == (
        SwitchType("C", 100, False, 2817),
        SwitchType("A", 1200, True, 25000),
    )


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("", "it lists 0 types"),
        ("C,100,no,2.817", "line 2: price is 2.817, which is ambiguous: write 2817"),
        ("C,0,no,1", "line 2: rating_a is 0.0"),
        ("C,100,no,-1", "line 2: price is -1.0"),
        ("C,100,no,", "line 2: price is blank"),
        ("C,100,perhaps,1", "line 2: remote is 'perhaps'"),
        ("C,100,no,1\nC,200,no,2", "line 3: duplicate id C"),
        ("C,100,no,1\nTOTAL,100,,1", "line 3: TOTAL is a sum"),
    ],
)
def test_bad_catalogues(tmp_path, rows, expected):
    path = save_text(tmp_path / "c.csv", f"id,rating_a,remote,price\n{rows}\n")
    assert expected in refusal(read_catalogue, path)
