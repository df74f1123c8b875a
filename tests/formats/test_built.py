"""Work that was carried out after the history was recorded."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from swopt.formats import read_network
from swopt.formats.cache.encoding import load, save
from swopt.formats.native.network import write_network
from swopt.language import languages, speaking
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.digest import network_digest
from swopt.network.draft import FeederRow
from swopt.reliability.case import Case
from swopt.reliability.plans import NEW, PlanEntry, resolve_plan
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.sheets import write_sheet
from swopt.report.tables.workbook import write_workbook
from swopt.settings import PAPER_CATALOGUE, Costs, Model, SwitchType
from swopt.study.evaluation import evaluate_plan
from swopt.study.limits import make_limits
from tests.formats import imported as view
from tests.formats.samples import refusal, save_text
from tests.report.results import draft, switch

CATALOGUE = (
    *PAPER_CATALOGUE,
    SwitchType("R630", 630, True, 45_000, "recloser"),
    SwitchType("F65", 65, False, 2000, "fuse"),
)
MODEL = Model(remote_h=0.1, momentary_h=0.05, temporary_ratio=1, other_share=0.2)
HEADER = "action,branch,type,device,rating_a,link,from_branch,year\n"


@pytest.fixture(scope="module")
def network():
    today = {"a2": switch(200), "a3": switch(400), "a4": {"link": "15K", "crew_only": True}}
    rows = draft(today | {"b2": {"fixed": True}})
    rows.feeders = [FeederRow("a1", dec_hist=9, fec_hist=6), FeederRow("b1", dec_hist=4)]
    return build_network(rows)


@pytest.fixture
def built(network, tmp_path):
    def read(*orders, **options):
        paths = [save_text(tmp_path / f"{n}.csv", HEADER + rows) for n, rows in enumerate(orders)]
        return read_network(network, built=paths, **options)

    return read


def figures(score):
    return score.dec_h, score.fec, score.end_mwh


@pytest.mark.parametrize(
    ("existing", "entries"),
    [
        ("stay", [("a2", "A400", NEW), ("a4", "R630", NEW), ("a5", "F65", NEW)]),
        ("stay", [("a3", "R630", NEW), ("across", "R630", NEW), ("loop", "C100", NEW)]),
        ("keep", [("across", "C200", "a2"), ("a2", "A400", NEW)]),
        ("keep", [("a3", "C200", "a2"), ("a2", "C400", "a3"), ("across", "A400", NEW)]),
    ],
)
def test_the_second_run_starts_where_the_first_ended(network, tmp_path, existing, entries):
    pytest.importorskip("openpyxl")
    case = Case(network, MODEL, Costs(catalogue=CATALOGUE, existing=existing))
    entries = [PlanEntry(*entry) for entry in entries]
    plan = resolve_plan(case.network, case.kinds, case.costs, entries, "The plan")
    first = evaluate_plan(case, plan, make_limits(case, (0, 1)), (0, 1))
    assert first.after.dec_h != approx(first.before.dec_h)

    files = [write_sheet(case, work_sheet(first), tmp_path / "changes.csv")]
    for language in languages():
        files.append(tmp_path / f"{language}.xlsx")
        with speaking(language):
            write_workbook(first, files[-1])
    networks = [read_network(network, built=file) for file in files]
    assert len(set(map(network_digest, networks))) == 1
    assert not networks[0].provenance.warnings
    assert figures(Case(networks[0], MODEL).before) == approx(figures(first.after), rel=1e-12)


def test_a_job_brings_its_rating_and_link(network, built):
    after = built("install,a5,F65,fuse,65,10 k,,\nupgrade,a4,R1,religador,400,,,\n")
    assert view.devices(after)["a5"] == "fuse"
    assert [view.of_branch(after, "link", branch) for branch in ("a5", "a4")] == ["10K", ""]
    assert [view.of_branch(after, "rating_a", branch) for branch in ("a5", "a4")] == [65, 400]
    assert not after.crew_only.any()
    assert network_digest(after.recorded) == network_digest(network)
    assert view.recorded(after, "built") == {"a4", "a5"}


def test_the_catalogue_fills_in_what_a_row_leaves_blank(built):
    after = built("install,a5,r630,,,,,\n", catalogue=CATALOGUE)
    assert view.devices(after)["a5"] == "recloser"
    assert view.of_branch(after, "rating_a", "a5") == 630
    other = built("install,a5,R630,,400,,,\n", catalogue=CATALOGUE)
    assert view.of_branch(other, "rating_a", "a5") == 400
    assert "differs from that of the catalogue's R630" in other.provenance.warnings[0]


def test_orders_and_years_follow_one_another(network, built):
    install = "install,a5,C100,,,,,1\n"
    upgrade = "upgrade,a5,A400,,,,,2\n"
    in_two_files = built(install, upgrade)
    assert view.devices(in_two_files)["a5"] == "remote_switch"
    assert network_digest(in_two_files.recorded) == network_digest(network)
    in_one = built(upgrade + install)
    assert network_digest(in_one) == network_digest(in_two_files)
    assert "years 1 to 2, and all are taken as built" in in_one.provenance.warnings[0]
    assert built("").recorded is None


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("install,zz,C100", "branch zz is not in the network"),
        ("install,a2,C100", "already has a manual switch"),
        ("install,a1,C100", "fixed or has a breaker"),
        ("install,b2,C100", "fixed or has a breaker"),
        ("upgrade,a5,C100", "no device to take out"),
        ("remove,a4,C100,switch", "has a fuse, where the job expects a manual switch"),
        ("move,a5,C100,,,,loop", "branch loop has no device to take out"),
        ("move,a5,C100", "a move needs the branch"),
        ("install,across,F65,fuse", "is a tie"),
        ("install,a5,F65,fuse,65,15X", "link is '15X'"),
        ("install,a5,C100,,,15K", "its device is no fuse"),
        ("install,a5,C100,,-5", "rating_a is -5"),
        ("install,a5,Z9", "not in the catalogue"),
    ],
)
def test_a_job_that_does_not_fit_is_refused_with_its_row(built, row, cause):
    message = refusal(built, f"remove,a3\n{row}\n")
    assert "0.csv line 3" in message
    assert cause in message


def test_built_work_outlives_conversion_edits_and_the_cache(built, tmp_path):
    after = built("upgrade,a4,R,recloser,630\nmove,across,,,,,a2\ninstall,a5,F,fuse,65,6K\n")
    case = Case(after, MODEL)
    write_network(case.network, tmp_path / "converted")
    converted = read_network(tmp_path / "converted")
    assert converted.recorded.link == after.recorded.link
    for model in (MODEL, replace(MODEL, other_share=0.5, temporary_ratio=3)):
        assert Case(converted, model).before.fec == approx(Case(after, model).before.fec)
    assert figures(Case(converted, MODEL).before) == approx(figures(case.before))

    edited = read_network(after, edits=save_text(tmp_path / "fix.csv", "branch,length_km\na3,9\n"))
    np.testing.assert_equal(edited.recorded.device, after.recorded.device)
    assert view.of_branch(edited.recorded, "length_km", "a3") == 9

    with (tmp_path / "kept").open("wb") as file:
        save(file, after, None)
    assert network_digest(load(tmp_path / "kept")[0]) == network_digest(after)


def test_an_edit_that_adds_a_device_to_a_feeder_with_history_gets_advice(network, tmp_path):
    def edited(source, text):
        return read_network(source, edits=save_text(tmp_path / "fix.csv", text))

    added = "branch,device\na5,recloser\n"
    assert "network.built" in edited(network, added).provenance.warnings[0]
    assert not edited(build_network(draft()), added).provenance.warnings
    assert not edited(network, "branch,device\na2,none\n").provenance.warnings

    later = edited(network, "branch,device,recorded_device\na5,recloser,none\n")
    assert not later.provenance.warnings
    assert view.of_branch(later.recorded, "device", "a5") == Device.NONE
