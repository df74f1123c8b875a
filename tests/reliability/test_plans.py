"""A plan's entries under each way of costing the switches in place."""

import numpy as np
import pytest
from hypothesis import given

from swopt.errors import InputError
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.reliability.case import Case
from swopt.reliability.plans import NEW, PlanEntry, plan_entries, resolve_plan
from tests.networks import allowed_types, protection_studies, seeded
from tests.reference import Reference
from tests.reliability.test_protection import CATALOGUE, line

SWITCH_150 = (Device.SWITCH, 150)


def resolved(case, *entries):
    entries = [PlanEntry(*entry) for entry in entries]
    return resolve_plan(case.network, case.kinds, case.costs, entries, "The plan")


@seeded(100)
@given(protection_studies())
def test_any_plan_of_what_fits_comes_back_from_its_entries(study):
    draft, model, costs, rng = study
    case, reference = Case(build_network(draft), model, costs), Reference(draft, model, costs)
    plan, offered = case.in_place.copy(), np.arange(1, case.kinds.n_catalogue + 1)
    ids = case.network.branch_ids
    assert {ids[b] for b in np.flatnonzero(case.sites)} == {*reference.sites, *reference.fuse_sites}
    for site in np.flatnonzero(case.sites):
        kinds = offered[case.kinds.fits(site, offered)]
        assert [costs.catalogue[k - 1].id for k in kinds] == allowed_types(reference, ids[site])
        plan[site] = rng.choice([plan[site], plan[site] * (costs.existing == "stay"), *kinds])
    entries = plan_entries(case.network, case.kinds, costs, plan)
    assert resolved(case, *entries).tolist() == plan.tolist()


@pytest.mark.parametrize(
    ("entries", "outlay", "switches"),
    [
        ([], 0, 2),
        ([("d", "F")], 2000, 3),
        ([("b", "M"), ("c", "M"), ("d", "F")], 2000, 3),
        ([("b", "M", "b")], 0, 2),
        ([("b", "M", NEW), ("c", "M")], 3000, 2),
        ([("b", "M")], 3000, 2),
        ([("b", "R")], 45_000, 2),
    ],
)
def test_under_stay_only_new_work_is_paid_for(entries, outlay, switches):
    case = line(existing="stay", b=SWITCH_150, c=SWITCH_150)
    score = case.score(resolved(case, *entries))
    assert (score.outlay, score.switches) == (outlay, switches)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (("d", "M", "b"), "branch d moves the switch of branch b"),
        (("c", "A"), "branch c has a fuse, which only a recloser can replace"),
        (("t", "F"), "branch t is a tie, where no fuse can go"),
    ],
)
def test_work_that_cannot_be_done_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        resolved(line(existing="stay", b=SWITCH_150, c=(Device.FUSE, 65)), entry)


def test_under_keep_a_switch_that_stays_leaves_the_spare_one_to_be_moved():
    case = line(existing="keep", b=SWITCH_150, c=SWITCH_150)
    # b stays for nothing, and c's switch goes to d for the default move_cost.
    assert case.score(resolved(case, ("b", "M"), ("d", "M"))).outlay == 1000


def test_every_fault_of_a_plan_is_told_at_once():
    case = line(existing="keep", b=SWITCH_150)
    entries = [("t", "F"), ("c", "M", "b"), ("d", "M", "b"), ("z", "M"), ("c", "A"), ("b", "Q")]
    told = ["5 problems", "z is not in", "c is a duplicate", "b has type", "d takes", "t is a tie"]
    with pytest.raises(InputError, match="(?s)" + ".*".join(told)):
        resolved(case, *entries)


def test_a_switch_in_place_is_never_priced_as_protection():
    assert line(b=(Device.SWITCH, 50)).before.outlay == 3000
    assert line(b=(Device.REMOTE_SWITCH, 600)).before.outlay == 20_000
    case = line(catalogue=CATALOGUE[2:], b=SWITCH_150)
    assert case.before.outlay == 0
    assert plan_entries(case.network, case.kinds, case.costs, case.in_place) == [
        PlanEntry("b", "(in place)", "b")
    ]
