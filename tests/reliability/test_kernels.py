"""What a search calls between two whole scorings, against the fault-by-fault reference."""

from collections import Counter
from dataclasses import replace

import numpy as np
from hypothesis import given

from swopt.compiled.decorators import kernel
from swopt.compiled.reference_passing import by_reference
from swopt.network.build import build_network
from swopt.reliability.case import Case
from swopt.reliability.coordination import coordination_faults, may_place, miscoordinated
from swopt.reliability.insertion import insertion_effects
from swopt.reliability.protection import count_momentaries
from swopt.reliability.region import cut_region
from swopt.reliability.scoring import score_stale, set_kind
from tests.networks import allowed_types, protection_studies, random_plan, seeded
from tests.reference import Reference
from tests.reliability.test_against_reference import bought


@kernel
def momentaries(grid, feeder):
    return count_momentaries(by_reference(grid), feeder)


@kernel
def change(grid, branch, kind):
    g = by_reference(grid)
    set_kind(g, branch, kind)
    score_stale(g)


@kernel
def effects(grid, branch):
    return insertion_effects(by_reference(grid), branch)


@kernel
def coordination(grid, feeder, branch, kind, reclosers, fuses):
    g = by_reference(grid)
    broken = miscoordinated(g, feeder, reclosers, fuses)
    return broken, may_place(g, branch, kind, reclosers, fuses)


class Trial:
    """A plan on a region cut from a generated network, in which one or all feeders are scored."""

    def __init__(self, study, thinned=1.0):
        draft, model, costs, self.rng = study
        costs = replace(costs, existing="replace")
        self.case = Case(build_network(draft), model, costs)
        self.reference = Reference(draft, model, costs)
        types = random_plan(self.rng, self.reference)
        self.types = {b: kind for b, kind in types.items() if self.rng.random() < thinned}
        feeders = range(len(self.case.customers))
        self.scored = self.rng.choice([feeders, [self.rng.choice(feeders)]])
        self.kinds = {kind.id: number for number, kind in enumerate(costs.catalogue, 1)} | {None: 0}
        self.cut()

    def cut(self):
        self.region = cut_region(self.case.grid, self.scored, bought(self.case, self.types))
        self.grid, ids = self.region.grid, self.case.network.branch_ids
        self.sites = {ids[b]: at for at, b in enumerate(self.region.branches) if self.case.sites[b]}

    def with_type(self, site, kind):
        return {b: k for b, k in (self.types | {site: kind}).items() if k}

    def expected(self, types):
        """By scored feeder: its totals, and then its momentary interruptions."""
        result = self.reference.evaluate(types)
        rows = []
        for feeder in self.scored:
            head = self.case.network.feeders[feeder].id
            own = result.by_feeder[head]
            n = self.case.customers[feeder]
            added = [
                self.reference.by_priority(head, index) for index in (result.dic_h, result.fic)
            ]
            rows.append([own.end_mwh, n * own.dec_h, n * own.fec, *added, n * own.maifi])
        return np.array(rows)


@seeded(120)
@given(protection_studies())
def test_one_change_after_another_scores_as_fault_by_fault(study):
    trial = Trial(study)
    feeders = np.flatnonzero(trial.grid.feeders["scored"])
    for site in trial.rng.choices(list(trial.sites), k=10) if trial.sites else []:
        kind = trial.rng.choice([None, *allowed_types(trial.reference, site)])
        trial.types = trial.with_type(site, kind)
        change(trial.grid, trial.sites[site], trial.kinds[kind])
        found = [
            [
                *trial.grid.feeders["totals"][f],
                momentaries(trial.grid, f),
            ]
            for f in feeders
        ]
        np.testing.assert_allclose(found, trial.expected(trial.types), rtol=1e-9, atol=1e-7)


def test_one_more_device_changes_what_it_does_fault_by_fault():
    roles = Counter()

    @seeded(150)
    @given(protection_studies(most_ties=3))
    def check(study):
        trial = Trial(study, thinned=0.6)
        reference, before = trial.reference, trial.expected(trial.types).sum(axis=0)
        devices = reference.devices(trial.types)
        ties = [{tie.from_node, tie.to_node} for tie in reference.ties if tie.id in devices]
        for site, at in trial.sites.items():
            if site in devices or site not in reference.above:
                continue
            on_path = any(len(ends & reference.area[site]) == 1 for ends in ties)
            kinds = allowed_types(reference, site)
            if (
                kinds
                and not on_path
                and trial.grid.feeders["scored"][trial.grid.branches["feeder"][at]]
            ):
                kind = trial.rng.choice(kinds)
                role = trial.case.kinds.role[trial.kinds[kind]]
                expected = trial.expected(trial.with_type(site, kind)).sum(axis=0) - before
                np.testing.assert_allclose(effects(trial.grid, at)[role], expected[:-1], atol=1e-7)
                roles[role] += 1

    check()
    assert min(roles[role] for role in range(4)) > 10


def test_the_rules_of_coordination_are_those_read_path_by_path():
    verdicts = Counter()

    @seeded(200)
    @given(protection_studies(most_ties=3))
    def check(study):
        trial = Trial(study)
        case, reference = trial.case, trial.reference
        limits = trial.rng.randint(0, 3), trial.rng.randint(0, 3)
        broken = reference.miscoordinated(trial.types, *limits)
        faults = coordination_faults(case, bought(case, trial.types), *limits)
        assert {fault.values["branch"] for fault in faults} == broken
        for at, feeder in enumerate(trial.region.feeders):
            head = case.network.feeders[feeder].id
            own = [branch for branch in broken if reference.above[branch][-1] == head]
            assert coordination(trial.grid, at, 0, 0, *limits)[0] == len(own)

        while broken := reference.miscoordinated(trial.types, *limits):
            del trial.types[trial.rng.choice(sorted(broken))]
        trial.cut()
        for site, at in trial.sites.items():
            kind = trial.rng.choice([None, *allowed_types(reference, site)])
            allowed = not reference.miscoordinated(trial.with_type(site, kind), *limits)
            assert coordination(trial.grid, 0, at, trial.kinds[kind], *limits) == (0, allowed)
            verdicts[allowed] += 1

    check()
    assert min(verdicts[True], verdicts[False]) > 30
