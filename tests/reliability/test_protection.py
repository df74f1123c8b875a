"""Reclosers, fuses and short interruptions: by hand, and against OpenDSS."""

from math import isnan, nan

import pytest
from pytest import approx

from experiments.relcalc import SCRIPT, protection_only, protection_plan, relcalc
from swopt.errors import InputError
from swopt.formats.opendss import read_opendss
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.reliability.coordination import coordination_faults
from swopt.settings import Costs, Model, SwitchType, Weights
from tests.data import shared

CATALOGUE = (
    SwitchType("M", 200, False, 3000),
    SwitchType("A", 200, True, 20_000),
    SwitchType("R", 600, None, 45_000, "recloser"),
    SwitchType("F", 65, None, 2000, "fuse"),
)


def line(model=None, existing="replace", catalogue=CATALOGUE, feeder=None, **devices):
    """Sections a to d in a row, each with one fault a year and one customer, and a tie t to T."""
    nodes = [NodeRow(name, source=True, kv=13.8) for name in "ST"]
    nodes += [NodeRow(name, peak_kw=100, customers=1) for name in "ABCD"]
    branches = [
        BranchRow(b.lower(), a, b, failure_rate=1) for a, b in zip("SABC", "ABCD", strict=True)
    ]
    branches.append(BranchRow("t", "D", "T", open=True))
    for row in branches:
        row.device, row.rating_a = devices.get(row.id, (Device.NONE, nan))
    draft = Draft(Provenance("line"), nodes, branches, [FeederRow("a", **feeder or {})])
    return Case(build_network(draft), model, Costs(catalogue=catalogue, existing=existing))


def indices(case, **types):
    score = case.score(case.plan_from(types))
    return [score.fec, score.dec_h, score.maifi]


def test_a_fuse_blows_on_the_temporary_faults_that_a_recloser_clears():
    # Two faults darken all four customers for 1.3 h, and two darken two: FEC is 12 / 4. Three
    # temporary ones come with each. Those beyond the fuse cost 6 × 2 interruptions of 0.2 h.
    case = line(Model(temporary_ratio=3))
    assert indices(case, c="R") == approx([3, 3.9, 9])
    assert indices(case, c="F") == approx([3 + 3, 3.9 + 0.6, 6])
    fused = line(Model(temporary_ratio=3), c=(Device.FUSE, nan))
    assert indices(fused) == approx([6, 4.5, 6])
    assert indices(fused, c="R") == approx([3, 3.9, 9])


@pytest.mark.parametrize(
    ("momentary_h", "expected"), [(0.05, [4, 2.6 + 0.1, 0]), (0.051, [2, 2.6, 2])]
)
def test_remote_switching_lowers_fec_only_if_quicker_than_the_threshold(momentary_h, expected):
    # Each of four faults leaves two customers to wait 1.3 h, and two 0.05 h.
    case = line(Model(remote_h=0.05, momentary_h=momentary_h))
    assert indices(case, c="A", t="A") == approx(expected)
    assert indices(case, c="A", t="R") == approx(expected)


def test_a_replaced_fuse_no_longer_limits_a_transfer():
    # Feeding the area of b from T sends 200 kW back through d, where 5 A are 110 kW.
    case = line(d=(Device.FUSE, 5))
    dic_b = [
        case.node_indices(case.plan_from({"b": "M", "t": "M"} | types))[0][
            case.network.node_ids.index("B")
        ]
        for types in ({}, {"d": "R"})
    ]
    assert dic_b == approx([3 * 1.3, 0.3 + 2 * 1.3])


def test_unknown_rates_leave_both_frequencies_unknown():
    model = Model(remote_h=0.05, momentary_h=0.1, temporary_ratio=1)
    fec, dec_h, maifi = indices(line(model, feeder={"rates_unknown": True}), c="R")
    assert isnan(fec)
    assert isnan(maifi)
    assert dec_h == approx(3.9)


def test_each_broken_rule_is_named():
    case = line(d=(Device.RECLOSER, nan))
    assert coordination_faults(case, case.plan_from({"b": "R", "c": "R", "t": "R"})) == []
    assert coordination_faults(case, case.plan_from({"b": "F", "c": "R"}), max_reclosers=1) == [
        "The fuse on branch b has a recloser or a breaker downstream.",
        "The recloser on branch c has a fuse upstream.",
        "The recloser on branch c makes 2 in series, and problem.max_reclosers is 1.",
    ]
    case = line(b=(Device.FUSE, nan), d=(Device.FUSE, nan))
    assert coordination_faults(case, case.plan_from({"c": "F"})) == [
        "The fuse on branch c makes 3 in series, and problem.max_fuses is 2."
    ]
    assert coordination_faults(case, case.plan_from({"b": "R", "c": "F"})) == []


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Model(other_share=1), "other_share is 1; give a share"),
        (lambda: Model(temporary_ratio=-1), "temporary_ratio is -1"),
        (lambda: Model(momentary_h="3 min"), "momentary_h is '3 min'"),
        (lambda: Model(min_voltage_pu=93), "min_voltage_pu is 93"),
        (lambda: Weights(fec=-1), "fec_weight is -1"),
        (lambda: Weights(0, 0, 0), "all zero"),
        (lambda: Costs(catalogue=[SwitchType("B", 1, True, 1, "breaker")]), "B: device is"),
    ],
)
def test_a_wrong_setting_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_plans_of_reclosers_and_fuses_agree_with_relcalc_on_ieee_8500():
    script = shared(f"opendss/ieee8500/{SCRIPT}")
    case = protection_only(read_opendss(script, keep_defaults=True))
    for n_devices in (6, 200):
        plan = protection_plan(case, n_devices, seed=2)
        score = case.score(case.plan_from(plan))
        assert score.fec < case.before.fec
        assert (score.fec, score.dec_h) == approx(relcalc(script.parent, plan), rel=1e-9)
