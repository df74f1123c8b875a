"""The native columns for protection, priorities and compensation."""

from math import isnan

import numpy as np
import pytest

from swopt.formats import read_network
from swopt.formats.cache.encoding import load, save
from swopt.formats.native.catalogue import read_catalogue
from swopt.formats.native.network import write_network
from swopt.network.digest import network_digest
from tests.formats.samples import TABLES, assert_same, refusal, save_folder, save_text

ADDED = {
    "nodes": [
        ["Potência instalada (MVA)", "Prioridade", "Zona rural", "Demanda MT (kW)", "DIC", "FIC"],
        ["", "", "", "", "", ""],
        [1.5, 20, "urbano", 250, 3.5, 2],
        ["", "", "rural", "", "", ""],
        [0.03, "", "sim", "", 0, 0],
    ],
    "branches": [["Elo fusível", "Poste"], ["", "001"], ["", ""], ["15 k", "P-7"], ["", ""]],
    "feeders": [["dec_limit", "FEC regulatório"], [8, 6]],
}
FULL = {
    name: [row + more for row, more in zip(TABLES[name], ADDED[name], strict=True)]
    for name in TABLES
}


@pytest.fixture
def folder(tmp_path):
    return save_folder(tmp_path / "net", FULL)


def edited(folder, text):
    return read_network(folder, edits=save_text(folder.parent / "fix.csv", text))


def test_the_columns_are_read_under_other_headings(folder):
    network = read_network(folder)
    assert not network.provenance.warnings
    np.testing.assert_equal(network.kva, [np.nan, 1500, np.nan, 30])
    assert (network.priority[1], network.mv_peak_kw[1]) == (20, 250)
    assert (network.dic_hist[1], network.fic_hist[1]) == (3.5, 2)
    assert network.rural.tolist() == [False, False, True, True]
    assert network.link == ("", "", "15K", "")
    assert network.pole == ("001", "", "P-7", "")
    assert (network.feeders[0].dec_limit, network.feeders[0].fec_limit) == (8, 6)


def test_they_survive_conversion_and_the_cache(folder, tmp_path):
    network = read_network(folder)
    write_network(network, tmp_path / "again")
    assert_same(read_network(tmp_path / "again"), network)
    with (tmp_path / "kept").open("wb") as file:
        save(file, network, None)
    assert_same(load(tmp_path / "kept")[0], network)


def test_each_one_changes_the_digest(tmp_path):
    plain = save_folder(tmp_path / "plain")
    edits = [f"node,{column}\n007,1\n" for column in ("kva", "priority", "rural", "mv_peak_kw")]
    edits += ["node,dic_hist\n007,1\n", "node,fic_hist\n007,1\n", "branch,link\nc,6K\n"]
    edits += ["branch,pole\nc,6K\n", "feeder,dec_limit\na,1\n", "feeder,fec_limit\na,1\n"]
    networks = [read_network(plain), *(edited(plain, text) for text in edits)]
    assert len(set(map(network_digest, networks))) == len(networks)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("branch,link\nc,15X\n", "link is '15X'"),
        ("node,kva\n7,-5\n", "negative"),
        ("node,priority\n7,-1\n", "negative"),
        ("node,mv_peak_kw\nPraça,13\n", "more than peak_kw"),
        ("node,rural\n7,perhaps\n", "yes or no"),
        ("feeder,dec_limit\na,0\n", "above 0"),
    ],
)
def test_a_wrong_value_is_refused_with_its_row(folder, text, cause):
    message = refusal(edited, folder, text)
    assert "fix.csv line 2" in message
    assert cause in message


def test_a_link_goes_with_its_fuse(folder):
    without = edited(folder, "branch,device\nc,recloser\n")
    assert not any(without.link)
    assert not any("Ignored" in text for text in without.provenance.warnings)
    stray = edited(folder, "branch,link\nb,6K\n")
    assert stray.link == ("", "", "15K", "")
    assert "no fuse" in stray.provenance.warnings[0]


def test_an_edited_load_keeps_its_share_at_medium_voltage(folder):
    assert edited(folder, "node,peak_kw\n007,100\n").mv_peak_kw[1] == pytest.approx(20)


def test_dec_limit_spelled_loosely_is_still_the_limit_on_a_plan(tmp_path):
    plain = save_folder(tmp_path / "plain")
    loose = edited(plain, "feeder,DEC limit\na,5\n")
    assert loose.feeders[0].dec_max == 5
    assert isnan(loose.feeders[0].dec_limit)
    assert "may mean dec_limit" in loose.provenance.warnings[0]
    (both,) = edited(plain, "feeder,DEC limit,dec_max\na,5,4\n").feeders
    assert (both.dec_limit, both.dec_max) == (5, 4)


def test_a_catalogue_may_give_interrupting_ratings(tmp_path):
    header = "id,rating_a,remote,price,device,Capacidade de interrupção (A)\n"
    path = save_text(tmp_path / "types.csv", header + "R,630,yes,9,recloser,12500\nS,400,no,1,,\n")
    assert [kind.interrupt_ka for kind in read_catalogue(path)] == [12.5, None]
    path = save_text(tmp_path / "types.csv", header + "R,630,yes,9,recloser,-1\n")
    assert "types.csv line 2: interrupt_ka" in refusal(read_catalogue, path)
