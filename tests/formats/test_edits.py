"""Corrections that are laid over a network of any format."""

from math import isnan

import pytest
from pytest import approx

import swopt
from swopt.cli.main import run
from swopt.formats import read_network
from swopt.network.device import Device
from tests.data import CASES
from tests.formats.samples import assert_same, refusal, save_folder, save_text, save_workbook

FAULTS = CASES.parent / "faults"


@pytest.fixture
def edited(tmp_path):
    """Read the sample with one file of edits."""
    folder = save_folder(tmp_path / "net")
    return lambda text: read_network(folder, edits=save_text(tmp_path / "fix.csv", text))


def test_a_fuse_known_by_a_comment_is_marked(tmp_path):
    pytest.importorskip("opendssdirect")
    network = read_network(FAULTS / "opendss" / "fuse_named_in_comment.dss")
    edits = save_text(tmp_path / "branches.csv", "id,device\nd1,fuse\n")
    result = swopt.evaluate(network, overrides={"network.edits": tmp_path})
    assert (swopt.evaluate(network).before.fec, result.before.fec) == approx((4.8, 1.2))
    after = result.case.network.provenance
    assert edits in after.files
    assert any("d1,fuse" in text for text in network.provenance.warnings)
    assert not any("d1,fuse" in text for text in after.notes)


def test_only_the_cells_given_change(edited, tmp_path):
    assert_same(edited("branch,length_km\nb,\n"), read_network(tmp_path / "net"))
    network = edited("trecho;dispositivo;comprimento (m);fixo\nb;;300;sim\nc;none;;\n")
    assert network.length_km[:3].tolist() == [1.125, 0.3, 0.75]
    assert network.device[:3].tolist() == [Device.BREAKER, Device.REMOTE_SWITCH, Device.NONE]
    assert network.fixed.tolist() == [False, True, False, False]
    assert [(r.action, r.id) for r in network.provenance.records] == [
        ("edited", "b"),
        ("edited", "c"),
    ]


def test_a_named_row_wins_over_a_pattern(edited):
    assert edited("node,customers\n007,5\n*7,9\n").customers.tolist() == [0, 5, 9, 3]


def test_a_feeder_is_found_by_name_and_a_value_can_be_cleared(edited):
    (feeder,) = edited("feeder,fec_hist,dec_hist\nCentro,4,(blank)\n").feeders
    assert (feeder.name, feeder.fec_hist, isnan(feeder.dec_hist)) == ("Centro", 4, True)


def test_opening_and_closing_branches_renumbers_the_network(edited):
    network = edited("branch,open,length_km\nc,yes,\nt,no,1\n")
    assert network.branch_ids == ("a", "b", "t", "c")
    assert network.load_kw.tolist() == [2762.5, 1512.5, 12]


def test_voltage_and_phases_reach_downstream(edited):
    assert edited("node,kv\nSão João,34.5\n").kv.tolist() == [34.5] * 4
    assert edited("branch,phases\na,B\n").phases.tolist() == [2, 2, 2, 7]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "branch,fixed\nB,yes\n",
            "line 2: B matches none of the network's branches (did you mean b?)",
        ),
        ("branch,fixed\nz*,yes\n", "line 2: z* matches none"),
        ("branch,fixed\n?*,yes\n", "line 2: ?* matches none"),
        ("branch,length_km\nb,-1\n", "fix.csv line 2, branch b: length_km is -1"),
        ("branch,open,length_km\nt,no,1\n", "closes the loop"),
        ("branch,device\nb,fuse\nb,switch\n", "line 3: gives b another device than fix.csv line 2"),
        ("branch,kind\nb,fuse\n", "it holds no table"),
        ("branch,devise\nb,fuse\n", "devise (did you mean device?)"),
    ],
)
def test_bad_edits_are_refused(edited, text, expected):
    assert expected in refusal(edited, text)


def test_a_feeders_breaker_stays_aloud(edited):
    (warning,) = edited("branch,device\na,fuse\n").provenance.warnings
    assert "a starts a feeder" in warning


def test_a_workbook_of_edits_names_what_it_leaves(tmp_path):
    sheets = {
        "Alimentadores": [["alimentador", "conjunto"], ["*", "Sul"]],
        "Fusíveis": [["branch", "device", "why"], ["b", "fuse", "seen"]],
        "Notas": [["to do"]],
    }
    network = read_network(
        save_folder(tmp_path / "n"), edits=save_workbook(tmp_path / "e.xlsx", sheets)
    )
    assert (network.feeders[0].group, network.device[1]) == ("Sul", Device.FUSE)
    _, sheet, column = network.provenance.warnings
    assert "Notas was not read" in sheet
    assert "ignored the column why" in column


def test_edits_of_feeders_that_were_left_out_are_no_error(tmp_path):
    pytest.importorskip("pyogrio")
    from tests.formats import small_bdgd

    path = small_bdgd.write(tmp_path / "net.gdb", small_bdgd.layers())
    whole = read_network(path)
    chosen = [whole.feeders[0].name]
    outside, *_ = set(whole.node_ids) - set(read_network(path, feeders=chosen).node_ids)
    edits = save_text(tmp_path / "e.csv", f"node,customers\n{outside},77\n")
    assert 77 in read_network(path, feeders=chosen, edits=edits).customers


def test_a_run_does_not_write_over_its_edits(here, capsys):
    text = "feeder,dec_hist\na,3\n"
    (here / "fixes").mkdir()
    edits = save_text(here / "fixes" / "feeders.csv", text)
    keys = [f"network.path={save_folder(here / 'net')}", "network.edits=fixes", "task=convert"]
    assert run([*keys, "output_dir=fixes"]) == 2
    assert "is an input of this run" in capsys.readouterr().err
    assert edits.read_text() == text
