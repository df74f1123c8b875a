"""Headings with units or in Portuguese, tables under other names, and rows that are no data."""

import shutil

import pytest
from pytest import approx

from swopt.formats import read_network
from swopt.formats.native.catalogue import read_catalogue
from swopt.formats.native.plan import read_plan_rows
from swopt.formats.native.sites import read_sites
from swopt.settings import SwitchType
from tests.data import CASES
from tests.formats.samples import TABLES, assert_same, refusal, save_folder, save_text

FAULTS = CASES.parent / "faults" / "tables"
PORTUGUESE = {
    "Nós": ["Nó", "Fonte (sim/não)", "Tensão (kV)", "Demanda de pico [kW]", "Nº de clientes"],
    "Trechos": ["Trecho", "De", "Para", "Comprimento em km", "Dispositivo", "open (yes/no)"],
    "Alimentadores": ["Alimentador", "Nome", "DEC 2023 (h/ano)"],
}


def with_column(folder, table, heading, value, replaces=""):
    """Save the sample with one more column, or one in place of another."""
    header, *rows = TABLES[table]
    rows = [[*header, heading], *([*row, value] for row in rows)]
    rows = [
        [cell for name, cell in zip(rows[0], row, strict=True) if name != replaces] for row in rows
    ]
    return save_folder(folder, TABLES | {table: rows})


@pytest.mark.parametrize(
    "name", ["feeders_renamed", "unit_in_header", "portuguese_headers", "dos_end_of_file"]
)
def test_faulty_folders_give_the_clean_result(name):
    network = read_network(FAULTS / name)
    assert (network.peak_kw.sum(), network.customers.sum()) == (4300.75, 1475)
    assert network.device.tolist() == [5, 1, 3, 5, 2, 1]
    assert [feeder.dec_max for feeder in network.feeders] == [11.5, 9.5]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("dot_thousands", "nodes.csv line 4: customers is 1.200, which is ambiguous"),
        ("ditto_marks", "feeders.csv line 2: a quote opens here and closes on line 3"),
        ("totals_row", "nodes.csv line 8: TOTAL is a sum"),
        ("totals_row", "branches.csv line 8: Total is a sum"),
    ],
)
def test_faulty_folders_are_refused_with_the_cause(name, expected):
    message = refusal(read_network, FAULTS / name)
    assert expected in message
    assert "unfed" not in message


def test_a_network_in_portuguese(tmp_path):
    words = {"yes": "sim", "fuse": "Chave fusível", "remote_switch": "telecomandada", "no": ""}
    tables = {
        title: [header, *([words.get(cell, cell) for cell in row] for row in rows[1:])]
        for (title, header), rows in zip(PORTUGUESE.items(), TABLES.values(), strict=True)
    }
    network = read_network(save_folder(tmp_path / "pt", tables))
    assert_same(network, read_network(save_folder(tmp_path / "clean")))
    assert network.provenance.warnings == ()


@pytest.mark.parametrize(
    ("table", "heading", "value", "column", "expected"),
    [
        ("branches", "length (m)", 1250, "length_km", 1.25),
        ("branches", "length_ft", 1000, "length_km", 0.3048),
        ("branches", "Tempo de reparo (min)", 90, "repair_h", 1.5),
        ("branches", "failure rate (1/yr)", 0.5, "failure_rate", 0.5),
        ("branches", "X (Ω)", 0.5, "x_ohm", 0.5),
        ("nodes", "peak_mw", 1.5, "peak_kw", 1500),
        ("nodes", "Carga (kvar)", 30, "peak_kvar", 30),
        ("nodes", "Tensão (V)", 13800, "kv", 13.8),
        ("nodes", "voltage", 34.5, "kv", 34.5),
    ],
)
def test_another_unit_is_converted(tmp_path, table, heading, value, column, expected):
    network = read_network(with_column(tmp_path, table, heading, value, column))
    assert getattr(network, column)[1] == approx(expected)
    assert network.provenance.warnings == ()


@pytest.mark.parametrize(
    ("table", "heading", "column"),
    [
        ("nodes", "demanda (kVA)", "peak_kw"),
        ("nodes", "peak_kw (MW)", "peak_kw"),
        ("nodes", "kv (V)", "kv"),
        ("branches", "failure_rate (1/km/year)", "failure_rate"),
        ("branches", "r_ohm (ohm/km)", "r_ohm"),
        ("branches", "length (leagues)", "length_km"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(tmp_path, table, heading, column):
    message = refusal(read_network, with_column(tmp_path, table, heading, 1, column))
    assert f"{heading!r} cannot be converted" in message


@pytest.mark.parametrize(
    ("heading", "replaces", "expected"),
    [
        ("comprimento", "length_km", "'comprimento' states no unit, and was read in km"),
        ("comprimento", "", "ignored the column comprimento."),
        ("x", "", "ignored the column x."),
        ("localização", "", "ignored the column localização"),
        (" ", "", "ignored the column number 7 (no heading)."),
    ],
)
def test_what_is_assumed_or_ignored_is_a_warning(tmp_path, heading, replaces, expected):
    network = read_network(with_column(tmp_path, "branches", heading, 2, replaces))
    (warning,) = network.provenance.warnings
    assert expected in warning


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        ("Demanda máx. (kW)", "peak_kw"),
        ("kW pico", "peak_kw"),
        ("Qtde. de clientes", "customers"),
        ("Qtd UC", "customers"),
        ("Total de consumidores", "customers"),
    ],
)
def test_a_headings_words_may_be_shortened_or_in_another_order(tmp_path, heading, column):
    network = read_network(with_column(tmp_path, "nodes", heading, 7, column))
    assert set(getattr(network, column)) == {7}


@pytest.mark.parametrize(
    ("heading", "column"), [("demanda média (kW)", "peak_kw"), ("clientes rurais", "customers")]
)
def test_load_or_customers_under_an_unread_heading_open_with_a_warning(tmp_path, heading, column):
    network = read_network(with_column(tmp_path / "in place", "nodes", heading, 7, column))
    assert not getattr(network, column).any()
    (warning,) = network.provenance.warnings
    assert f"there is no column {column}, and {heading!r} is not read" in warning
    (warning,) = read_network(
        with_column(tmp_path / "beside", "nodes", heading, 7)
    ).provenance.notes
    assert heading in warning


@pytest.mark.parametrize("name", ["feeders", "feeders.csv.bak", "Alimentadores.dat"])
def test_a_table_with_another_ending_is_named(tmp_path, name):
    (save_folder(tmp_path) / "feeders.csv").rename(tmp_path / name)
    assert f"{name} was not read" in read_network(tmp_path).provenance.warnings[0]


def test_a_ditto_mark_is_no_name_of_a_group(tmp_path):
    assert "ditto mark" in refusal(read_network, with_column(tmp_path, "feeders", "group", "idem"))


def test_a_refusal_names_the_column_that_was_ignored(tmp_path):
    message = refusal(read_network, with_column(tmp_path, "branches", "tamanho", 1, "length_km"))
    assert "ignored the column tamanho" in message


@pytest.mark.parametrize(
    "name",
    ["feeder.csv", "feeders.csv.csv", "Feeders.txt", "rede - feeders2024.csv", "feedres.csv"],
)
def test_a_near_name_is_read_and_said(tmp_path, name):
    (save_folder(tmp_path) / "feeders.csv").rename(tmp_path / name)
    network = read_network(tmp_path)
    assert network.feeders[0].dec_hist == 12.5
    assert network.provenance.notes == (f"{name} was read as the feeders table.",)


def test_every_file_that_is_not_read_is_named(tmp_path):
    (save_folder(tmp_path) / "feeders.csv").rename(tmp_path / "feeders_old.csv")
    shutil.copy(tmp_path / "nodes.csv", tmp_path / "nodes (1).csv")
    save_text(tmp_path / "feeder_results.csv", "feeder,dec_limit_h,costing\nCentro,1,keep\n")
    network = read_network(tmp_path)
    assert network.feeders[0].name == "a"
    (warning,) = network.provenance.warnings
    assert "feeder_results.csv, feeders_old.csv, nodes (1).csv were not read" in warning


def test_two_near_names_are_refused(tmp_path):
    (save_folder(tmp_path) / "feeders.csv").rename(tmp_path / "feeders (1).csv")
    shutil.copy(tmp_path / "feeders (1).csv", tmp_path / "feeders (2).csv")
    assert "feeders (1).csv and feeders (2).csv; keep one" in refusal(read_network, tmp_path)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["", "", "kV", "(kW)", ""], "line 2: is a row of units"),
        (["1E+05", "", "", 5, 1], "node 1E+05 (a spreadsheet seems to have turned this id"),
        (["01/fev", "", "", 5, 1], "node 01/fev (a spreadsheet seems to have turned this id"),
        (["", "", "", 2762.5, 1303], "remove the row if it holds totals"),
    ],
)
def test_a_row_that_is_no_node_is_explained(tmp_path, row, expected):
    header, *rows = TABLES["nodes"]
    tables = TABLES | {"nodes": [header, row, *rows]}
    assert expected in refusal(read_network, save_folder(tmp_path, tables))


@pytest.mark.parametrize(("name", "n_warnings"), [("Total", 0), ("1,23E+11", 1)])
def test_a_connected_node_is_read_whatever_its_id(tmp_path, name, n_warnings):
    def rename(rows):
        return [[name if cell == "Praça" else cell for cell in row] for row in rows]

    network = read_network(save_folder(tmp_path, change=rename))
    assert (network.node_ids[-1], len(network.provenance.warnings)) == (name, n_warnings)


@pytest.mark.parametrize("ending", ["\x1a\r\n", "\0" * 500, "\r\n\x1a\0\0"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_the_padding_at_a_files_end_is_dropped(tmp_path, ending, encoding):
    (tmp_path / "s.csv").write_bytes(f"branch\r\nação{ending}".encode(encoding))
    assert list(read_sites(tmp_path / "s.csv")) == ["ação"]


@pytest.mark.parametrize(
    "rows",
    ['a,C1,"\nb,C1,"\n', 'a,"C1,\nb,C1,\nc,"C1,\n', 'a,","\n'],
    ids=["ditto", "stray", "pair"],
)
def test_quotes_never_swallow_cells(tmp_path, rows):
    path = save_text(tmp_path / "p.csv", f"branch,type,origin\n{rows}")
    assert "ditto marks" in refusal(read_plan_rows, path)


def test_a_plan_in_portuguese_names_what_it_ignores(tmp_path, caplog):
    path = save_text(tmp_path / "p.csv", "Trecho;Tipo;Origem;Obs\na;C1;(novo);x\n")
    (row,) = read_plan_rows(path)
    assert (row.branch, row.type, row.origin) == ("a", "C1", "(new)")
    assert caplog.messages == ["p.csv: ignored the column Obs."]


def test_a_catalogue_with_units_and_in_portuguese(tmp_path):
    def read(text):
        return read_catalogue(save_text(tmp_path / "c.csv", text))

    expected = (SwitchType("A", 400, True, 35000),)
    assert read("id,rating (A),remote (yes/no),price (R$)\nA,400,yes,35000\n") == expected
    assert read("Código;Corrente (kA);Telecomandada;Preço (R$ mil)\nA;0,4;sim;35\n") == expected
    text = "id,rating_a,remote,price\nC,100,no,2817.50\nA,400,yes,35.000\n"
    assert "line 3: price is 35.000, which is ambiguous" in refusal(read, text)
