"""What a Brazilian planner reads and types, where it does not come from one plain `say`."""

import errno

import pytest

from swopt import InputError, example_network, read_network
from swopt.config.overrides import parse
from swopt.formats.limits import unreadable
from swopt.language import local, speaking
from swopt.network.network import ImportRecord
from swopt.report.wording import short_job
from swopt.report.wording.records import record_in_words


@pytest.fixture(autouse=True)
def portuguese():
    with speaking("pt_BR"):
        yield


def test_the_example_says_that_it_is_synthetic():
    assert local(example_network("feeder12").provenance.caveat).startswith("Esta rede é sintética")


def test_a_device_comes_before_its_type():
    row = {"type": "R630", "role": "protection", "device": "recloser", "action": "install"}
    assert (short_job(row), local(short_job(row))) == ("R630 recloser", "religador R630")


def test_the_usual_refusals_of_the_system_are_translated_and_others_kept():
    denied = unreadable("rede.xlsx", PermissionError(errno.EACCES, "Permission denied"))
    assert local(denied).startswith("Não foi possível ler rede.xlsx: permissão negada")
    assert local(unreadable("a", OSError(errno.EIO, "Input/output error"))).endswith(
        "output error."
    )


def test_a_row_of_an_opendss_script_is_named_by_its_line(tmp_path):
    pytest.importorskip("opendssdirect")
    (tmp_path / "rede.dss").write_text(
        "New Circuit.c bus1=s basekv=13.8\n"
        "New Line.a bus1=s bus2=a length=1 units=km faultrate=1e12\n"
        "New Load.a bus1=a kv=13.8 kw=10\n"
    )
    with pytest.raises(InputError) as refusal:
        read_network(tmp_path / "rede.dss")
    assert "rede.dss, linha 2, trecho a" in local(refusal.value)


@pytest.mark.parametrize(
    ("typed", "meant"), [("200.000", "200000"), ("1.500.000", "1500000"), ("50.000,00", "50000")]
)
def test_a_budget_with_dots_for_thousands_is_refused(typed, meant):
    with pytest.raises(InputError, match=f"Write {meant} for thousands"):
        parse([f"problem.budget={typed}"])


@pytest.mark.parametrize("typed", ["200000", "199.99", "1234.567", "1.125e6"])
def test_other_budgets_are_read_as_typed(typed):
    assert parse([f"problem.budget={typed}"])[0][0].value == float(typed)


def test_the_page_names_what_an_import_did():
    cells = record_in_words(ImportRecord("inferred", "tie", "node", ""))
    assert list(map(local, cells.values())) == ["inferência", "interligação", "node", ""]
