"""What a BDGD says of links, transformers, regulators, poles and each node's customers."""

from math import isnan

import numpy as np
import pytest
from pytest import approx

from swopt.formats import read_network
from swopt.formats.cache.encoding import load, save
from swopt.formats.tables.writing import write_csv
from swopt.network.essential import SuggestedPriority, suggested_priorities
from swopt.settings import Model
from tests.data import shared
from tests.formats import imported as view
from tests.formats.small_bdgd import POLES, customer, layers, switch, write


def pole_of(node):
    return "P{},{}".format(*POLES[node])


def full_layers():
    tables = layers()
    for row in tables["SSDMT"]:
        row |= {"PN_CON_1": pole_of(row["PAC_1"]), "PN_CON_2": pole_of(row["PAC_2"])}
    tables["UNSEMT"][1]["CAP_ELO"] = "15k"
    for row, kva in zip(tables["UNTRMT"], (75, 112.5, 30, 0, 45), strict=True):
        row["POT_NOM"] = float(kva)
    tables["UNTRMT"].append(tables["UNTRMT"][0].copy())
    tables["UNTRMT"].append({"COD_ID": "tA2", "CTMT": "A", "PAC_1": "a3", "POT_NOM": 15.0})
    tables["UCBT_tab"].append(customer("u3", "A", 4, 1, 0, UNI_TR_MT="tA"))
    for row in (*tables["UCBT_tab"], *tables["UCMT_tab"]):
        row["ARE_LOC"] = "NU" if row["COD_ID"] in ("u2", "u3") else "UB"
        codes = {"m1": "8610-1/01", "u3": "3600601", "gone": "8610-1/02", "uB": "3600-6/02"}
        row["CNAE"] = codes.get(row["COD_ID"], "")
    return tables


def read(tmp_path, tables):
    return read_network(write(tmp_path / "small.gdb", tables), model=Model(load_factor=0.5))


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return read(tmp_path_factory.mktemp("bdgd"), full_layers())


def by_node(network, column):
    values = zip(network.node_ids, getattr(network, column).tolist(), strict=True)
    return {node: value for node, value in values if not isnan(value)}


def test_links_and_transformers(network):
    assert view.of_branch(network, "link", "F") == "15K"
    assert by_node(network, "kva") == {"a3": 90, "a5": 112.5, "b1": 30, "d1": 45}
    assert "no valid POT_NOM" in view.notes(network)


@pytest.mark.parametrize(("code", "said"), [("15X", "names no link"), ("0", "no CAP_ELO")])
def test_an_odd_link_is_only_a_note(tmp_path, code, said):
    tables = layers()
    tables["UNSEMT"][1]["CAP_ELO"] = code
    network = read(tmp_path, tables)
    assert view.devices(network)["F"] == "fuse"
    assert not any(network.link)
    assert said in view.notes(network)


def test_each_branch_has_the_pole_of_its_upstream_end(network, tmp_path):
    expected = {"1": "a0", "S": "a1", "2": "a1", "F": "a0", "3": "a0", "5": "b1", "T1": "b2"}
    tables = full_layers()
    # Its neighbours show that this segment names its poles the other way round.
    tables["SSDMT"][1] |= {"PN_CON_1": pole_of("a2"), "PN_CON_2": pole_of("a3")}
    for each in (network, read(tmp_path, tables)):
        for branch, node in expected.items():
            assert view.of_branch(each, "pole", branch) == pole_of(node)


def test_a_regulator_carries_what_its_smallest_unit_does(tmp_path):
    tables = layers()
    tables["UNREMT"] = [switch("R", "a1", "a2", "14")]
    del tables["UNSEMT"][0]
    tables["EQRE"] = [{"UN_RE": "R", "TEN_REG": 1.0, "COR_NOM": code} for code in ("27", "18", "0")]
    assert view.of_branch(read(tmp_path, tables), "capacity_a", "R") == 200


def test_each_node_has_its_customers_history_and_kind(network):
    # a3 has u1, with 2 + 1 hours and 1 + 2 interruptions in its two rows, and u3.
    assert by_node(network, "dic_hist") == approx({"a1": 3, "a3": 2, "a5": 6})
    assert by_node(network, "fic_hist") == approx({"a1": 0, "a3": 1.5, "a5": 3})
    assert by_node(network, "mv_peak_kw") == approx({"a1": 120})
    assert np.array(network.node_ids)[network.rural].tolist() == ["a5"]


def test_the_suggested_edits_weigh_hospitals_and_water_works(network, tmp_path):
    rows = suggested_priorities(network)
    assert rows == [
        ("a1", 1000, "1 hospital, CNAE 8610-1/01"),
        ("a3", (100 + 1) / 2, "1 water works, CNAE 3600601"),
    ]
    assert view.recorded(network, "found") == {"a1", "a3"}
    edits = write_csv(tmp_path / "priority_edits.csv", SuggestedPriority._fields, rows)
    weighed = read_network(network, edits=edits)
    assert by_node(weighed, "priority") == {"a1": 1000, "a3": 50.5}
    assert weighed.provenance.warnings == network.provenance.warnings

    with (tmp_path / "kept").open("wb") as file:
        save(file, network, None)
    assert suggested_priorities(load(tmp_path / "kept")[0]) == rows


def test_mux_energia():
    network = read_network(shared("bdgd/Mux_Energia_401_2024-12-31_V11_20250806-1857.gdb.zip"))
    assert view.of_branch(network, "link", "1CF_27") == "15K"
    assert np.nansum(network.kva) == 39_607.5
    assert sorted(network.capacity_a[np.isfinite(network.regulator_pu)]) == [100, 400, 400]
    assert all(network.pole)
