"""What `task=convert` and `plan.csv` write reads back to the same network and the same plan."""

import csv
from itertools import pairwise
from pathlib import Path

import pytest
from pytest import approx

from swopt.cli.main import run
from swopt.formats import read_network
from tests.command import summary
from tests.formats import small_bdgd
from tests.formats.samples import assert_same, save_folder, save_text, save_workbook
from tests.formats.test_switch import SMALL

pytestmark = pytest.mark.usefixtures("here")

SCRIPT = """\
New Circuit.c bus1=s basekv=13.8
New Line.a bus1=s bus2=n1 length=1125 units=m faultrate=0.001 pctperm=50 repair=4
New Line.b bus1=n1 bus2=n2 switch=yes normamps=200
New Line.c bus1=n2 bus2=n3 length=1.25 units=mi
New Line.t bus1=n3 bus2=s switch=yes enabled=no
New Load.l bus1=n3 kv=13.8 kw=1250 numcust=1100
"""
IDS = ["=1+1", "<b>x</b>", "007", "7", "1.250", "-a", "@b", 'c,"d";', "ligação"]


def opendss():
    pytest.importorskip("opendssdirect")
    return save_text(Path("net.dss"), SCRIPT)


def pandapower():
    net = pytest.importorskip("pandapower.networks").create_cigre_network_mv()
    pytest.importorskip("pandapower").to_json(net, "net.json")
    return "net.json"


SOURCES = {
    "bdgd": lambda: small_bdgd.write(Path("net.gdb"), small_bdgd.layers()),
    "workbook": lambda: save_workbook(Path("net.xlsx")),
    "switch": lambda: save_text(Path("net.switch"), SMALL),
    "opendss": opendss,
    "pandapower": pandapower,
}


def command(network, folder, *keys):
    quiet = ("tracking=none", "report=false")
    assert run([f"network.path={network}", f"output_dir={folder}", *quiet, *keys]) == 0


def column(path, name):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


@pytest.mark.filterwarnings("ignore:::pandapower")
@pytest.mark.parametrize(
    ("source", "calibrate"),
    # The others have no history to calibrate to.
    [*((name, "true") for name in SOURCES), ("bdgd", "false"), ("workbook", "false")],
)
def test_converted_files_score_the_same(source, calibrate):
    path, keys = SOURCES[source](), (f"model.calibrate={calibrate}", "model.remote_h=0.05")
    keys += ("model.other_share=0.2", "model.temporary_ratio=1")
    command(path, "direct", "task=evaluate", *keys)
    command(path, "native", "task=convert", *keys)
    command("native", "back", "task=evaluate", *keys)
    assert_same(read_network("native/network.xlsx"), read_network("native"))
    direct, back = summary("direct")["before"], summary("back")["before"]
    assert direct["end_mwh"] > 0
    assert back == {key: value and approx(value, rel=1e-12) for key, value in direct.items()}


def test_awkward_ids_stay_text_through_convert_and_plan():
    names = ["head", *IDS]
    chain = [[name, above, name, 1] for above, name in pairwise(["s", *names])]
    tables = {
        "nodes": [["node", "source", "peak_kw"], ["s", "yes", 0], *([n, "", 10] for n in names)],
        "branches": [["branch", "from", "to", "length_km"], *chain],
        "plan": [["branch", "type"], *([name, "C100"] for name in IDS)],
    }
    command(save_folder(Path("typed"), tables), "native", "task=convert")
    command("native", "first", "task=evaluate", "plan=typed/plan.csv")
    command("native", "second", "task=evaluate", "plan=first/plan.csv")

    assert read_network("native").branch_ids == tuple(names)
    assert summary("second")["after"] == summary("first")["after"]
    assert summary("second")["after"]["switches"] == len(IDS)
    guarded = [f"'{name}" if name[0] in "=-@" else name for name in IDS]
    assert sorted(column("second/plan.csv", "branch")) == sorted(guarded)
    assert column("native/branches.csv", "branch") == ["head", *guarded]
