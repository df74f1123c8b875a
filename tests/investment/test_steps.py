from hypothesis import given
from pytest import approx

from swopt.investment.steps import rank_steps
from swopt.network.device import Device
from swopt.settings import Model, Weights
from tests.investment.cases import bought, gain, harms, price, staying, with_reference
from tests.networks import protection_studies, random_plan, seeded
from tests.report.results import switch

FUSE = {"device": Device.FUSE}


def steps_of(case, types, weights=None, max_fuses=2):
    everyone = range(len(case.customers))
    return rank_steps(case, bought(case, types), weights or Weights(), everyone, max_fuses)


def order(case, types, **options):
    ids = case.network.branch_ids
    return [[ids[site] for site in step.sites] for step in steps_of(case, types, **options)]


@seeded(120)
@given(protection_studies(most_branches=14, most_ties=4))
def test_one_can_stop_after_any_step_and_the_first_beats_every_single_job(study):
    case, reference, rng = with_reference(study)
    types, max_fuses = random_plan(rng, reference), rng.randint(1, 3)
    while broken := reference.miscoordinated(types, 3, max_fuses):
        del types[min(broken)]
    weights = Weights(*rng.choice([(1, 1, 0), (1, 0, 0), (0.2, 3, 1)]))
    today, final, done, ratios = reference.evaluate(), reference.evaluate(types), {}, []
    for step in steps_of(case, types, weights, max_fuses):
        jobs = [case.network.branch_ids[site] for site in step.sites]
        assert done.keys().isdisjoint(jobs)
        done |= {branch: types[branch] for branch in jobs}
        then = reference.evaluate(done)
        expected = (price(reference, done), then.total.dec_h, then.total.fec, then.total.end_mwh)
        assert step[1:5] == approx(expected, rel=1e-9, abs=1e-9)
        assert not reference.miscoordinated(done, 3, max_fuses)
        assert not harms(then, today, final)
        ratios.append(gain(today, then, weights) / step.spent)
    assert done == types
    for job in ({branch: kind} for branch, kind in types.items()):
        alone = reference.evaluate(job)
        if not reference.miscoordinated(job, 3, max_fuses) and not harms(alone, today, final):
            assert ratios[0] >= gain(today, alone, weights) / price(reference, job) - 1e-12


def test_a_tie_shares_a_step_with_the_sectionalizer_that_it_needs():
    # By expected.csv, DEC is 5.395 h today and with the tie alone, 4.9 h with a2, and 3.8 h with
    # both: 0.495 h for 3,817, or 1.595 h for twice that.
    (step,) = steps_of(staying(), {"a2": "C200", "across": "C200"})
    assert (len(step.sites), step.spent, step.dec_h) == (2, 2 * 3817, approx(3.8))


def test_a_dear_tie_follows_a_sectionalizer_that_pays_on_its_own():
    case = staying({"across": {"site_cost": 50_000}})
    assert order(case, {"a2": "C200", "across": "C200"}) == [["a2"], ["across"]]


def test_an_upsizing_shares_the_step_of_the_transfer_that_it_unblocks():
    # Feeder b's switch carries its own 68 A, and no more: no island of a fits until it is larger.
    case = staying({"a2": switch(200), "b2": switch(70)})
    assert order(case, {"across": "C200", "b2": "C400"}) == [["b2", "across"]]


def test_a_recloser_waits_for_the_fuse_above_it_to_become_one():
    case = staying({"a2": FUSE | {"site_cost": 1e6}})
    assert order(case, {"a2": "R630", "a3": "R630"}) == [["a2", "a3"]]


def test_a_fuse_waits_for_a_recloser_above_it_only_if_it_would_be_one_too_many():
    case = staying({"a2": FUSE, "a4": {"device": Device.NONE}})
    types = {"a2": "R630", "a4": "F65"}
    assert order(case, types, max_fuses=2) == [["a4"], ["a2"]]
    assert order(case, types, max_fuses=1) == [["a2", "a4"]]


def test_the_weights_decide_between_dec_and_fec():
    # No switch changes FEC, and a2 with its transfer gains far more DEC than a fuse on a5.
    case = staying({"across": switch(200)}, Model(temporary_ratio=1))
    types = {"a2": "C200", "a5": "F65"}
    assert order(case, types, weights=Weights(1, 0, 0)) == [["a2"], ["a5"]]
    assert order(case, types, weights=Weights(0, 1, 0)) == [["a5"], ["a2"]]
