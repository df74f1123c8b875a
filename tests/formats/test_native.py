"""Reading and writing the native format."""

import unicodedata
from math import nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swopt.formats import list_feeders, read_network
from swopt.formats.native.network import write_network
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Provenance
from tests.data import CASES
from tests.formats.samples import TABLES, assert_same, refusal, save_folder, save_text


def test_clean_folder(tmp_path):
    network = read_network(save_folder(tmp_path / "São Paulo (2024) [a]"))
    assert network.node_ids == ("São João", "007", "7", "Praça")
    assert network.peak_kw.tolist() == [0, 1250, 1500.5, 12]
    assert network.length_km[:3].tolist() == [1.125, 2.5, 0.75]
    assert network.device.tolist() == [Device.BREAKER, Device.REMOTE_SWITCH, Device.FUSE, 0]
    assert (network.n_closed, network.feeders[0].dec_hist) == (3, 12.5)
    assert network.provenance.name == "São Paulo (2024) [a]"
    assert [file.stem for file in network.provenance.files] == ["nodes", "branches", "feeders"]
    assert network.provenance.notes == ()


def test_feeders_are_listed(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    save_folder(tmp_path / "net")
    (row,) = list_feeders("~/net")
    assert list(row.values()) == ["Centro", "São João", 3, 4.375, 1303, 2762.5]


def test_problems_of_cells_and_of_shape_are_listed_together(tmp_path):
    save_text(tmp_path / "nodes.csv", "node,source,peak_kw\nS,yes,\n\nA,,lots\nB,maybe,-3\nC,,\n")
    save_text(
        tmp_path / "branches.csv",
        "branch,from,to,length_km,device\na,S,A,1,\nb,A,B,1,swich\nc,B,S,1,\nd,B,Q,nan,\n",
    )
    message = refusal(read_network, tmp_path)
    assert "has 8 problems" in message
    for expected in (
        "nodes.csv line 4: peak_kw is 'lots'",
        "nodes.csv line 5: source is 'maybe'",
        "nodes.csv line 5, node B: peak_kw is -3",
        "nodes.csv line 6, node C: is unfed",
        "branches.csv line 3: device is 'swich'",
        "branches.csv line 4, branch c: closes the loop",
        "branches.csv line 5: length_km is 'nan'",
        "branches.csv line 5, branch d: to names the unknown node Q",
    ):
        assert expected in message


def test_paths_that_are_no_network(tmp_path):
    assert "does not exist" in refusal(read_network, tmp_path / "gone")
    assert "has no nodes.csv" in refusal(read_network, tmp_path)
    assert "save it as .xlsx" in refusal(read_network, save_text(tmp_path / "a.xlsb", ""))
    assert "not in a known format" in refusal(read_network, save_text(tmp_path / "a.pdf", ""))
    save_text(save_folder(tmp_path) / "nodes.tsv", "node,source")
    assert "nodes.csv and nodes.tsv; keep one" in refusal(read_network, tmp_path)


def test_a_misspelt_column_is_pointed_out(tmp_path):
    nodes = [["node", "source", "kv", "peak_kw", "custumers"], *TABLES["nodes"][1:]]
    (note,) = read_network(save_folder(tmp_path, {**TABLES, "nodes": nodes})).provenance.notes
    assert "custumers (did you mean customers?)" in note


def test_decomposed_accents_name_the_same_node(tmp_path):
    rows = [[unicodedata.normalize("NFD", str(c)) for c in row] for row in TABLES["branches"]]
    mixed = save_folder(tmp_path / "mixed", {**TABLES, "branches": rows})
    assert_same(read_network(mixed), read_network(save_folder(tmp_path / "clean")))


def test_decomposed_accents_name_the_same_feeder(tmp_path):
    header, first, *others = TABLES["branches"]
    tables = {
        "branches": [header, ["saída", *first[1:]], *others],
        "feeders": [["feeder", "name"], [unicodedata.normalize("NFD", "saída"), "Centro"]],
    }
    (feeder,) = read_network(save_folder(tmp_path, TABLES | tables)).feeders
    assert (feeder.id, feeder.name) == ("saída", "Centro")


def test_a_node_that_lost_its_zeros_gets_a_hint(tmp_path):
    nodes = [row for row in TABLES["nodes"] if row[0] != "7"]
    message = refusal(read_network, save_folder(tmp_path, {**TABLES, "nodes": nodes}))
    assert "unknown node 7 (did you mean 007?)" in message


@pytest.mark.parametrize(
    ("x", "y", "step", "said", "geographic", "n_notes"),
    [
        (-52.01, -28.06, 0.001, "", True, 1),
        (-52.01, -28.06, 0.001, "no", False, 0),
        (0, 1, 0.01, "", False, 0),
        (20, 30, 1, "", False, 0),
        (20, 30, 1, "yes", True, 0),
        (400_000, 6_900_000, 50, "", False, 0),
        (400_000, 6_900_000, 50, "yes", False, 1),
    ],
)
def test_what_counts_as_longitude_and_latitude(tmp_path, x, y, step, said, geographic, n_notes):
    header, *rows = TABLES["nodes"]
    nodes = [[*header, "x", "y"], *([*row, x + n * step, y] for n, row in enumerate(rows))]
    tables = {**TABLES, "nodes": nodes, "about": [["key", "value"], ["geographic", said]]}
    provenance = read_network(save_folder(tmp_path, tables)).provenance
    assert (provenance.geographic, len(provenance.notes)) == (geographic, n_notes)


def test_written_network_reads_back_in_the_same_order(tmp_path):
    network = read_network(CASES / "three_feeders")
    assert set(write_network(network, tmp_path)) == set(tmp_path.iterdir())
    assert_same(read_network(tmp_path), network)


IDS = st.text("'=+-@ \t\r\n\",;07aç#", min_size=1, max_size=4)
NUMBERS = st.sampled_from([1.125, 1.25, 1250.0, 100.001, 1e-7, 0.1 + 0.2]) | st.floats(0, 1e4)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(st.lists(IDS, min_size=2, max_size=4, unique=True), NUMBERS, IDS)
def test_any_ids_and_numbers_survive_writing(tmp_path_factory, ids, number, text):
    provenance = Provenance(text, notes=(text,), geographic=True, caveat=text)
    network = build_network(
        Draft(
            provenance,
            [NodeRow(i, source=i == ids[0], peak_kw=number, customers=number, x=nan) for i in ids],
            [BranchRow(i, ids[0], i, length_km=number, fixed=True) for i in ids[1:]],
            [FeederRow(ids[1], dec_max=number, load_factor=1.0, rates_unknown=True)],
        )
    )
    folder = tmp_path_factory.mktemp("written")
    write_network(network, folder)
    back = read_network(folder)
    assert_same(back, network)
    assert back.provenance == Provenance(text, back.provenance.files, (text,), (), True, text)
