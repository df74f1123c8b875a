"""Calibration to history, the paper's Algorithm 1."""

from dataclasses import replace
from math import nan

import pytest
from hypothesis import given
from pytest import approx

from swopt.errors import InputError
from swopt.network.build import build_network
from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Provenance
from swopt.reliability.case import Case
from swopt.settings import Model
from tests.networks import protection_studies, seeded
from tests.reference import Reference, given_or


def two_sections(model=None, **history):
    """One fault a year on each of two branches; the second has a remote switch."""
    draft = Draft(
        Provenance("two sections"),
        [NodeRow("S", source=True), NodeRow("A", customers=1), NodeRow("B", customers=1)],
        [
            BranchRow("a", "S", "A", failure_rate=1),
            BranchRow("b", "A", "B", failure_rate=1, device=Device.REMOTE_SWITCH),
        ],
        [FeederRow("a", **history)],
    )
    return Case(build_network(draft), model)


def factors(case):
    return [case.calibration.rate_factor[0], case.calibration.time_factor[0]]


def test_rates_are_fitted_first_and_then_times():
    # FEC is 2 and DEC (1.3 + 2.6) / 2 = 1.95; with three times the faults, DEC is 5.85.
    case = two_sections(fec_hist=6, dec_hist=11.7)
    assert factors(case) == approx([3, 2])
    assert [case.before.fec, case.before.dec_h] == approx([6, 11.7])


def test_a_step_without_history_is_skipped():
    assert factors(two_sections(fec_hist=6)) == approx([3, 1])
    assert factors(two_sections(dec_hist=3.9)) == approx([1, 2])


def test_calibration_can_be_turned_off():
    case = two_sections(Model(calibrate=False), fec_hist=6, dec_hist=11.7)
    assert [*factors(case), case.before.dec_h] == approx([1, 1, 1.95])


def test_remote_time_is_not_scaled_but_never_exceeds_the_time_to_locate():
    # DEC = 1.95 k + min(0.1, 0.2 k) / 2 for a factor k.
    model = Model(remote_h=0.1)
    assert factors(two_sections(model, dec_hist=3.95)) == approx([1, 2])
    assert factors(two_sections(model, dec_hist=0.205)) == approx([1, 0.1])


def test_a_dec_that_no_crew_times_can_give_is_noted():
    # The one customer waits min(0.1, 0.2 k) for each fault, and never for a crew.
    def case(dec_hist):
        draft = Draft(
            Provenance("spur"),
            [NodeRow("S", source=True), NodeRow("A", customers=1), NodeRow("B")],
            [
                BranchRow("a", "S", "A", failure_rate=0),
                BranchRow("b", "A", "B", failure_rate=1, device=Device.REMOTE_SWITCH),
            ],
            [FeederRow("a", dec_hist=dec_hist)],
        )
        return Case(build_network(draft), Model(remote_h=0.1))

    assert factors(case(0.09)) == approx([1, 0.45])
    assert case(0.09).calibration.notes == ()
    assert factors(case(0.2)) == [1, 1]
    assert "no crew times give it" in case(0.2).calibration.notes[0]


def test_only_the_part_of_history_that_switches_can_change_is_fitted():
    for case in (
        two_sections(Model(other_share=0.25), fec_hist=8, dec_hist=15.6),
        two_sections(Model(other_share=0.9), fec_hist=8, fec_other=2, dec_hist=15.6, dec_other=3.9),
    ):
        assert factors(case) == approx([3, 2])
        assert [case.before.fec, case.before.dec_h] == approx([8, 15.6])
        # With no switch, both customers wait for all of 6 faults of 2.6 h.
        assert case.score(case.empty).dec_h == approx(15.6 + 3.9)


def test_a_part_larger_than_its_history_is_refused():
    with pytest.raises(InputError, match="dec_other is 5, more than the dec_hist of 4"):
        two_sections(dec_hist=4, dec_other=5)


@seeded(150)
@given(protection_studies())
def test_reported_factors_give_the_history_fault_by_fault(study):
    draft, model, costs, rng = study
    draft.feeders, model = [], replace(model, calibrate=True)
    plain = Reference(draft, model, costs)
    history = {
        feeder: FeederRow(
            feeder,
            dec_hist=rng.choice([nan, figures.dec_h * 10 ** rng.uniform(-2, 2)]) or nan,
            fec_hist=rng.choice([nan, figures.fec * 10 ** rng.uniform(-1, 1)]) or nan,
        )
        for feeder, figures in plain.evaluate().by_feeder.items()
    }
    draft.feeders = list(history.values())
    case = Case(build_network(draft), model, costs)

    index = {feeder.id: position for position, feeder in enumerate(case.network.feeders)}
    for branch, path in plain.above.items():
        row, feeder = plain.branches[branch], index[path[-1]]
        rate = given_or(row.failure_rate, row.length_km * model.failure_rate_per_km)
        row.failure_rate = rate * case.calibration.rate_factor[feeder]
        for name in ("locate_h", "transfer_h", "repair_h"):
            hours = given_or(getattr(row, name), getattr(model, name))
            setattr(row, name, hours * case.calibration.time_factor[feeder])
    for feeder, figures in Reference(draft, model, costs).evaluate().by_feeder.items():
        wanted_h = given_or(history[feeder].dec_hist, figures.dec_h)
        if any(note.values["feeder"] == feeder for note in case.calibration.notes):
            assert figures.dec_h < wanted_h
            assert (
                figures.dec_h <= model.other_share * wanted_h + model.remote_h * figures.fec * 1.001
            )
        else:
            assert figures.dec_h == approx(wanted_h)
        assert figures.fec == approx(given_or(history[feeder].fec_hist, figures.fec))
        assert case.before.by_feeder.dec_h[index[feeder]] == approx(figures.dec_h, abs=1e-9)
