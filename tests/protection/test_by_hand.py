"""Fault currents, links, the audit and transfers, on a feeder that is worked out by hand."""

from math import hypot, isnan, nan, sqrt

import numpy as np
import pytest
from pytest import approx

from swopt.errors import InputError
from swopt.investment.fuse_sites import why_no_fuse
from swopt.investment.protection import audit, breach_warnings, vary_source
from swopt.network.device import Device
from swopt.settings import Model, Protection
from tests.protection.lateral import KV, NO_IMPEDANCES, fuse, lateral


def currents(case, node):
    at = case.network.node_ids.index(node)
    return [case.fault_currents.max_a[at], case.fault_currents.min_a[at]]


def audited(case, **types):
    found = audit(case, case.plan_from(types))
    return {case.network.branch_ids[branch]: row for branch, row in found.items()}


def links(case, **types):
    return {name: row.link for name, row in audited(case, **types).items()}


def fuse_sites(case):
    allowed = case.kinds.allowed[:, case.kinds.numbers["F"]] & case.sites
    return {case.network.branch_ids[branch] for branch in np.flatnonzero(allowed)}


def test_fault_currents_follow_from_the_sum_of_the_impedances():
    assert currents(lateral(), "D") == approx([8000 / 4, 8000 / hypot(4, 40 / 3)])


def test_a_missing_zero_sequence_gets_the_earths_return():
    case = lateral(a={"r0_ohm": nan, "x0_ohm": nan})
    assert currents(case, "A") == approx([4000, 3 * 8000 / hypot(40.178, 7.4)])


@pytest.mark.parametrize(("phases", "greatest_a"), [(0b011, sqrt(3) / 2 * 1600), (0b001, 1000)])
def test_fewer_phases_have_fewer_kinds_of_fault(phases, greatest_a):
    # At E, Z1 is 5 Ω and Z0 14 Ω, so a fault to ground draws 24,000 / 24 A.
    assert currents(lateral(e={"phases": phases, "x0_ohm": 10}), "E")[0] == approx(greatest_a)


def test_impedances_are_referred_across_a_transformer():
    # At half the voltage the 4 Ω up to D count as 1, and e adds 1 of its own.
    assert currents(lateral(E={"kv": KV / 2}), "E")[0] == approx(4000 / 2)


@pytest.mark.parametrize("ohm", [nan, 0.19])
def test_a_source_with_no_impedance_or_an_ideal_one_gives_the_assumed_level(ohm):
    case = lateral(Protection("graded", source_ka=4), S={"source_x_ohm": ohm})
    assert currents(case, "S")[0] == approx(4000)
    assert currents(case, "A")[0] == approx(8000 / 3)
    assert case.fault_currents.assumed_source.sum() == 1


@pytest.mark.parametrize(
    ("changes", "branch", "words"),
    [
        ({}, "b", "loop rule"),
        ({"e": {"length_km": 0.1}}, "e", "guards 100 m"),
        ({"E": {"customers": 0}}, "e", "no customer"),
        ({"E": {"peak_kw": 24 * 44}}, "e", "1.5 times its 44 A"),
        ({"E": {"kva": 24 * 77}}, "e", "inrush of 924 A"),
        ({"E": {"kva": 24 * 30}, "e": {"r_ohm": 90, "r0_ohm": 90}}, "e", "reach rule"),
        ({"c": fuse("6K")}, "e", "selectivity rule"),
        ({"e": fuse("40T")}, "d", "selectivity rule"),
        ({"e": {"device": Device.RECLOSER}}, "d", "a recloser or a breaker lies beyond"),
    ],
)
def test_each_rule_bars_a_fuse_and_is_named(changes, branch, words):
    case = lateral(**changes)
    assert words in why_no_fuse(case, case.network.branch_index[branch])
    assert branch not in fuse_sites(case) or "recloser" in words


def test_only_the_graded_rules_keep_a_fuse_off_the_loop():
    assert fuse_sites(lateral()) == {"c", "d", "e"}
    assert fuse_sites(lateral(Protection("count"))) == {"b", "c", "d", "e"}


def test_each_fuse_gets_the_smallest_link_that_is_selective_with_the_one_below():
    # The least fault at D is 575 A. Over a 6K, a 15K holds to 510 A and a 20K to 650 A.
    assert links(lateral(), e="F") == {"e": "6K"}
    assert links(lateral(), c="F", e="F") == {"c": "20K", "e": "6K"}
    # The greatest is 2,000 A, to which only a 65K holds.
    case = lateral(Protection("graded", selectivity="all"))
    assert links(case, c="F", e="F") == {"c": "65K", "e": "6K"}


def test_a_link_that_the_table_lacks_counts_as_the_nearest_safe_one():
    # A 10T counts as a 20K, over which a 30K holds to 500 A and a 40K to 1,100 A.
    assert links(lateral(e=fuse("10T")), c="F")["c"] == "40K"
    assert links(lateral(e=fuse("5H")), c="F")["c"] == "20K"
    assert "e" in fuse_sites(lateral(c=fuse("20T")))
    assert "e" not in fuse_sites(lateral(c=fuse("19T")))


def test_a_fuse_with_no_known_link_is_not_checked_and_its_neighbour_says_so():
    case = lateral(c=fuse(""))
    row = audited(case, e="F")["e"]
    assert (row.link, row.broken) == ("6K", ())
    assert case.network.branch_ids[row.unknown_neighbour] == "c"


def test_with_no_impedances_only_load_and_inrush_choose_the_link():
    case = lateral(c=fuse("6K"), E={"kva": 24 * 10}, **{"a": NO_IMPEDANCES["a"]})
    assert "e" not in fuse_sites(case)
    changes = NO_IMPEDANCES | {"c": NO_IMPEDANCES["c"] | fuse("6K"), "E": {"kva": 24 * 10}}
    case = lateral(**changes)
    assert isnan(currents(case, "E")[0])
    assert links(case, e="F")["e"] == "10K"  # It melts at 128 A, and the inrush is 120 A.
    assert fuse_sites(case) == {"d", "e"}


def test_with_no_voltage_no_link_is_chosen_and_the_loop_rule_still_holds():
    case = lateral(S={"kv": nan}, T={"kv": nan})
    assert links(case, e="F") == {"e": ""}
    assert fuse_sites(case) == {"c", "d", "e"}


def test_a_recloser_keeps_its_distance_and_must_break_the_fault():
    def sites(**changes):
        case = lateral(**changes)
        allowed = case.kinds.allowed[:, case.kinds.numbers["R"]] & case.sites
        return {case.network.branch_ids[branch] for branch in np.flatnonzero(allowed)}

    # b and c start at A, where a fault draws 4,000 A.
    assert sites() == {"d", "e", "t"}
    assert sites(d={"length_km": 0.4}, e={"device": Device.RECLOSER}) == {"t"}
    assert sites(d={"length_km": 0.5}, e={"device": Device.RECLOSER}) == {"d", "t"}


def test_a_reclosers_pickup_lies_between_its_load_and_the_least_fault_between_phases():
    row = audited(lateral(), d="R")["d"]
    assert [row.pickup_min_a, row.pickup_max_a] == approx([1.5 * 2, sqrt(3) / 2 * 1600 / 1.5])


def test_a_one_phase_lateral_sets_the_pickup_only_of_a_recloser_on_it():
    case = lateral(e={"phases": 0b001, "x0_ohm": 10})
    assert audited(case, d="R")["d"].pickup_max_a == approx(sqrt(3) / 2 * 2000 / 1.5)
    assert audited(case, e="R")["e"].pickup_max_a == approx(1000 / 1.5)


def test_the_pickup_allows_for_a_transfer():
    # T's side takes the area of d, 2 A, through b, which carries 1 A of its own.
    case = lateral(t={"from_node": "B", "to_node": "E"})
    assert audited(case, b="R", c="M", d="M", t="M")["b"].pickup_min_a == approx(1.5 * 3)


def test_the_audit_suggests_the_fewest_links_that_mend_a_chain():
    rows = audited(lateral(c=fuse("10K"), e=fuse("15K")))
    assert rows["c"].broken == rows["e"].broken == ("selectivity",)
    # No link is selective under the 10K, and over the 15K it takes a 30K.
    assert [rows["c"].suggested_link, rows["e"].suggested_link] == ["30K", ""]


def test_the_audit_suggests_nothing_where_no_link_would_do():
    rows = audited(lateral(e=fuse("6K") | {"r_ohm": 190, "r0_ohm": 190}, E={"peak_kw": 24 * 9}))
    assert (rows["e"].broken, rows["e"].suggested_link) == (("load",), "")
    assert audited(lateral(e=fuse("6K"), E={"peak_kw": 24 * 9}))["e"].suggested_link == "15K"


def test_a_given_plan_may_break_the_rules_and_gets_a_warning_for_each():
    case = lateral(c=fuse("6K"))
    warnings = breach_warnings(case, case.plan_from({"b": "F", "e": "F"}))
    assert [text.split(":")[0] for text in warnings.values()] == [
        "The fuse on branch b breaks the loop rule",
        "The fuse on branch e breaks the selectivity rule",
    ]
    counted = lateral(Protection("count"), c=fuse("6K"))
    assert breach_warnings(counted, counted.plan_from({"b": "F"})) == {}


def test_another_fault_level_changes_links_only_where_it_was_assumed():
    case = lateral(Protection("graded", selectivity="all", source_ka=4), S={"source_x_ohm": nan})
    # At D the fault of 1,600 A needs a 50K over the 6K. With 2 kA it is 1,143 A and needs a 40K,
    # and with 8 kA it is 2,000 A and needs a 65K.
    halved, doubled = vary_source(case, case.plan_from({"c": "F", "e": "F"}))
    assert (halved, doubled) == ((2, 2, 1, 0), (8, 2, 1, 0))
    assert vary_source(lateral(), lateral().plan_from({"e": "F"})) == ()


def hours_at_d(case, **types):
    return case.node_indices(case.plan_from(types))[0][case.network.node_ids.index("D")]


@pytest.mark.parametrize(("link", "restored"), [("6K", False), ("8K", True), ("", True)])
def test_a_fuse_in_place_carries_a_transfer_of_half_as_much_again_as_its_link(link, restored):
    # From E the tie would send D's 10 A back through e. a and c then cost D no repair.
    changes = {"t": {"from_node": "E"}, "D": {"peak_kw": 240}, "e": fuse(link)}
    case = lateral(Protection("count"), **changes)
    saved_h = hours_at_d(case, d="M") - hours_at_d(case, d="M", t="M")
    assert saved_h == approx(0.8 * 3 * restored)


def test_a_transfer_that_feeds_a_regulator_backwards_waits_for_the_crew():
    def saved_h(**regulator):
        case = lateral(t={"from_node": "E"}, e=regulator)
        return hours_at_d(case, d="A") - hours_at_d(case, d="A", t="A")

    assert saved_h() == approx(0.8 * 3 * 1.3)
    assert saved_h(regulator_pu=1.0) == approx(0.8 * 3 * 1.0)
    assert saved_h(regulator_pu=1.0, capacity_a=0.9) == approx(0)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"source_ka": -5}, "source_ka is -5"),
        ({"source_ka": 5000}, "at most 200"),
        ({"selectivity": "phase"}, "give ground or all"),
        ({"fault_ohm": "40/3"}, "fault_ohm is '40/3'"),
    ],
)
def test_a_wrong_setting_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        Protection(**settings)


def test_the_power_factor_turns_kilowatts_into_current():
    case = lateral(model=Model(power_factor=0.5), E={"peak_kw": 24 * 3, "kva": 24})
    assert links(case, e="F") == {"e": "10K"}  # 6 A, times 1.5.
