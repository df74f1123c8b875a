"""Generated networks and plans that hold everything the model knows of."""

from dataclasses import replace
from math import nan

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from swopt.network.device import Device
from swopt.network.draft import BranchRow, Draft, FeederRow, NodeRow
from swopt.network.network import Provenance
from swopt.settings import Costs, Model, SwitchType
from tests.reference import Reference

# Loads and currents are on one scale, so that about half of all transfers meet some limit.
_AMPERES = (nan, nan, nan, 40.0, 70.0, 100.0, 150.0, 200.0, 400.0)
_DEVICES = (*[Device.NONE] * 9, Device.SWITCH, Device.REMOTE_SWITCH, *Device)


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def random_draft(rng, branches, ties, sources=1):
    draft = Draft(Provenance("generated"))
    for number in range(sources):
        kv = rng.choice([13.8, 13.8, 13.8, 11.0, nan])
        draft.nodes.append(
            NodeRow(f"S{number}", True, kv, rng.choice([0, 500]), rng.choice([0, 9]))
        )
    unserved = rng.random() < 0.2
    for number in range(branches):
        upstream = draft.nodes[-1] if rng.random() < 0.6 else rng.choice(draft.nodes)
        if number and rng.random() < 0.1:
            upstream, unserved = rng.choice(draft.nodes[:sources]), rng.random() < 0.2
        node = NodeRow(f"N{number}", kv=rng.choice([*[nan] * 12, 6.6, 23.0]))
        node.peak_kw = rng.choice([0, rng.randint(1, 300), rng.randint(1, 1200)])
        node.customers = 0 if unserved else rng.choice([0, 1, rng.randint(1, 500)])
        row = _random_branch(rng, f"b{number}", *rng.sample([upstream.id, node.id], 2))
        row.length_km = rng.uniform(0, 3)
        row.failure_rate = rng.choice([nan, nan, nan, 0.0, rng.uniform(0, 2)])
        row.locate_h, row.transfer_h, row.repair_h = (
            rng.choice([nan, nan, 0.0, rng.uniform(0, most_h)]) for most_h in (1, 1, 5)
        )
        draft.nodes.append(node)
        draft.branches.append(row)
    for number in range(ties):
        ends = rng.sample([node.id for node in draft.nodes], 2)
        draft.branches.append(_random_branch(rng, f"t{number}", *ends))
        draft.branches[-1].open = True
    rng.shuffle(draft.nodes)
    rng.shuffle(draft.branches)
    return draft


def _random_branch(rng, name, a, b):
    row = BranchRow(name, a, b, device=rng.choice(_DEVICES), fixed=rng.random() < 0.12)
    row.rating_a = nan if row.device == Device.NONE else rng.choice(_AMPERES)
    row.capacity_a = rng.choice([nan, nan, rng.choice(_AMPERES)])
    row.site_cost = rng.choice([0.0, 0.0, rng.uniform(0, 4000)])
    return row


def random_settings(rng):
    model = Model(
        remote_h=rng.choice([0.0, 0.05, 0.5]),
        load_factor=rng.choice([0.6, 1.0]),
        power_factor=rng.choice([0.92, 0.8]),
    )
    catalogue = [
        SwitchType(f"K{number}", rng.choice(_AMPERES[3:]), remote, rng.uniform(500, 9000))
        for number, remote in enumerate(rng.sample([False, False, True, True], rng.randint(1, 4)))
    ]
    costs = Costs(
        energy_price=rng.choice([0.0, 200.0, 200.0, 3000.0]),
        interest_rate=rng.choice([0.0, 0.1]),
        catalogue=catalogue,
    )
    return model, costs


def allowed_types(reference, site):
    """The ids of the catalogue's types that may stand on a site, coordination apart."""
    return [
        kind.id
        for kind in reference.costs.catalogue
        if reference.carries(site, kind.rating_a)
        and (kind.device == "recloser" or site not in reference.fuse_sites)
        and (kind.device != "fuse" or not reference.branches[site].open)
    ]


def random_plan(rng, reference):
    """A plan by ids, whose devices suit their sites. It need not be coordinated."""
    density = rng.choice([0.3, 0.6, 1.0])
    plan = {}
    for site in reference.sites + reference.fuse_sites:
        rated = allowed_types(reference, site)
        if rated and rng.random() < (0.85 if reference.branches[site].open else density):
            plan[site] = rng.choice(rated)
    return plan


@st.composite
def studies(draw, most_branches=24, most_ties=7):
    """A draft, a model, costs, and a generator for whatever else a test needs.

    Hypothesis shrinks the sizes. The details come from one seed, which is ten times quicker than
    drawing each of them.
    """
    sizes = st.integers(1, most_branches), st.integers(0, most_ties), st.integers(1, 3)
    branches, ties, sources = map(draw, sizes)
    rng = draw(st.randoms(use_true_random=True))
    return (random_draft(rng, branches, ties, sources), *random_settings(rng), rng)


@st.composite
def protection_studies(draw, most_branches=24, most_ties=7):
    """As `studies`, with reclosers and fuses on offer, short interruptions, and an other part.

    Feeders have histories, to which the model does not calibrate. There are fuse links, regulators
    and priorities too.
    """
    draft, model, costs, rng = draw(studies(most_branches, most_ties))
    model = replace(
        model,
        momentary_h=rng.choice([0.0, 0.05, 0.1, 1.0]),
        temporary_ratio=rng.choice([0.0, 1.0, 2.5]),
        other_share=rng.choice([0.0, 0.2]),
        calibrate=False,
    )
    protection = [
        SwitchType(f"P{number}", rng.choice(_AMPERES[3:]), False, rng.uniform(500, 9000), device)
        for number, device in enumerate(rng.sample(["recloser", "fuse"] * 2, rng.randint(0, 4)))
    ]
    switches = costs.catalogue if rng.random() < 0.9 or not protection else ()
    existing = rng.choice(["replace", "keep", "stay"])
    costs = replace(costs, catalogue=(*switches, *protection), existing=existing)
    for row in draft.branches:
        if row.device == Device.NONE and rng.random() < 0.08:
            row.device, row.rating_a = Device.FUSE, rng.choice(_AMPERES)
        automatic = row.device == Device.RECLOSER or (
            row.fixed and row.device == Device.REMOTE_SWITCH
        )
        row.crew_only = automatic and rng.random() < 0.3
    for feeder in Reference(draft, model, costs).feeders:
        dec_hist, fec_hist = (rng.choice([nan, rng.uniform(2, 30)]) for _ in range(2))
        dec_other, fec_other = (rng.choice([nan, nan, rng.uniform(0, 2)]) for _ in range(2))
        draft.feeders.append(
            FeederRow(feeder, "", dec_hist, fec_hist, dec_other=dec_other, fec_other=fec_other)
        )
    for row in draft.branches:
        if row.device == Device.FUSE:
            row.link = rng.choice(["", "15K", "25T", "65K"])
        if not row.open and rng.random() < 0.1:
            row.regulator_pu = 1.0
    for node in draft.nodes:
        node.priority = rng.choice([nan, nan, nan, 0.5, 20.0])
    costs = replace(costs, customer_hour_price=rng.choice([0, 1.5]), upkeep=rng.choice([0, 0.02]))
    return draft, model, costs, rng
