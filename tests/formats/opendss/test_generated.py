"""Generated circuits, read by swopt and solved by OpenDSS itself."""

import random
from importlib import import_module

import numpy as np
import pytest
from pytest import approx

from tests.formats import imported as view

METRES = {"m": 1, "km": 1000, "ft": 0.3048, "kft": 304.8, "mi": 1609.344}
HEAD = """New Circuit.g bus1=b0 basekv=13.8
New Linecode.s3 r1=.3 x1=.4 r0=.7 x0=1.3 units=km
New Linecode.s2 nphases=2 r1=.3 x1=.4 r0=.7 x0=1.3 units=mi
New Linecode.s1 nphases=1 r1=.2 x1=.1 units=kft
New Linecode.m3 rmatrix=[.4|.1 .5|.12 .11 .4] xmatrix=[1|.5 1.1|.4 .3 1] units=mi
New Linecode.m2 nphases=2 rmatrix=[.4|.1 .5] xmatrix=[1|.5 1.1] units=km
New Linecode.m1 nphases=1 rmatrix=[.0004] xmatrix=[.001] cmatrix=[.01] units=m
New WireData.w Rac=.3 Runits=km GMRac=.5 GMRunits=cm diam=1.5 radunits=cm
New Loadshape.h0 npts=24 mult=[{}]
New Loadshape.h1 npts=96 minterval=15 mult=[{}]
New Loadshape.h2 npts=12 interval=2 mult=[{}]
New Line.head bus1=b0 bus2=b1 linecode=s3 length=1
New Load.big bus1=b1 kv=13.8 kw=900 numcust=90 daily=h0"""


def geometry(n):
    wires = (f"cond={i + 1} wire=w x={i} h={10 - i / 2} units=m" for i in range(n + 1))
    return f"New LineGeometry.g{n} nconds={n + 1} nphases={n} {' '.join(wires)} reduce=yes"


def generate(seed):
    """Return a script of one feeder, and the metres of each line."""
    draw = random.Random(seed)
    shapes = (" ".join(f"{draw.uniform(0.1, 1):.3f}" for _ in range(n)) for n in (24, 96, 12))
    script = [HEAD.format(*shapes), *map(geometry, (1, 2, 3))]
    phases, metres = {1: "123"}, {"head": 1000.0}
    for bus in range(2, 25):
        parent = draw.choice(list(phases))
        own = phases[parent]
        own = phases[bus] = own if draw.random() < 0.6 else draw.choice([own[0], own[-2:]])
        n, nodes, unit = len(own), ".".join(own), draw.choice(list(METRES))
        ends = draw.sample([f"b{parent}.{nodes}", f"b{bus}.{nodes}"], 2)
        metres[f"l{bus}"] = draw.uniform(50, 900)
        length = f"length={metres[f'l{bus}'] / METRES[unit]!r} units={unit}"
        per_unit = METRES[unit] / 1000
        ways = [
            f"linecode={draw.choice('sm')}{n} {length}",
            f"{length} linecode={draw.choice('sm')}{n}",
            f"geometry=g{n} {length}",
            f"geometry=g{n} length={metres[f'l{bus}']!r}",
            f"phases={n} {length}\n~ r1={per_unit} x1={per_unit} r0={per_unit} x0={3 * per_unit}",
        ]
        script.append(f"New Line.l{bus} bus1={ends[0]} bus2={ends[1]} {draw.choice(ways)}")
        load = f"kw={draw.uniform(1, 9):.2f} pf={draw.uniform(0.8, 1):.2f} phases=1"
        load += draw.choice([" daily=h0", " daily=h1", " daily=h2", "", " daily=h1 status=fixed"])
        if draw.random() < 0.5:
            script.append(f"New Load.p{bus} bus1=b{bus}.{own[0]} kv=7.967 {load}")
        else:
            script += [
                f"New Transformer.t{bus} phases=1 buses=[b{bus}.{own[0]} x{bus}.1] kvs=[7.967 .24]",
                f"New Line.s{bus} bus1=x{bus}.1 bus2=y{bus}.1 linecode=s1 length=20 units=m",
                f"New Load.p{bus} bus1=y{bus}.1 kv=.24 {load}",
            ]
    for bus in draw.sample(range(8, 25), 3):
        terminal = draw.choice("12")
        script.append(
            draw.choice(
                [
                    f"Open Line.l{bus} {terminal}",
                    f"Disable Line.l{bus}",
                    f"New SwtControl.c{bus} Line.l{bus} {terminal} state=open",
                    f"Open Line.l{bus} {terminal}\nClose Line.l{bus} {terminal}",
                ]
            )
        )
    return "\n".join([*script, "BatchEdit Load..* vminpu=.7 vmaxpu=1.3"]), metres


def solve(script):
    """Return the engine, and its loads' kW and kvar hour by hour."""
    dss = import_module("opendssdirect")
    dss.Basic.AllowChangeDir(False)
    engine = dss.NewContext()
    engine(f"{script}\nSet tolerance=1e-9 maxiterations=50 mode=daily number=1 stepsize=1h")
    powers = []
    for _ in range(24):
        engine.Solution.Solve()
        powers.append(sum(complex(*engine.CktElement.TotalPowers()[:2]) for _ in engine.Loads))
    return engine, np.array(powers)


def drop_ohms(engine, line):
    """Return the mean drop on a line's phases, for one ampere on each, evenly out of step."""
    engine.Lines.Name(line)
    n = engine.Lines.Phases()
    admittance = np.array(engine.CktElement.YPrim()).view(complex).reshape(2 * n, 2 * n)
    amperes = np.exp(-2j * np.pi / n * np.arange(n))
    return (np.linalg.solve(-admittance[:n, n:], amperes) / amperes).mean()


@pytest.mark.parametrize("seed", range(12))
def test_length_load_supply_and_impedance_are_the_engines(read, seed):
    script, metres = generate(seed)
    network = read(script)
    engine, powers = solve(script)

    live = set()
    for bus in engine.Circuit.AllBusNames():
        engine.Circuit.SetActiveBus(bus)
        live |= {bus} if max(engine.Bus.VMagAngle()[::2]) > 4000 else set()
    assert {node for node in network.node_ids if not node.endswith(" end")} == live

    peak = powers[powers.real.argmax()]
    assert network.peak_kw.sum() == approx(peak.real, rel=1e-5)
    # The transformers, which are all but idle, add a little.
    assert np.nansum(network.peak_kvar) == approx(peak.imag, rel=1e-4)
    assert network.feeders[0].load_factor == approx(powers.real.mean() / peak.real, rel=1e-5)

    live_metres = 0
    for line, length in metres.items():
        engine.Lines.Name(line)
        buses = [bus.partition(".")[0] for bus in engine.CktElement.BusNames()]
        closed = [not engine.CktElement.IsOpen(terminal, 0) for terminal in (1, 2)]
        if engine.CktElement.Enabled() and any(
            c and b in live for c, b in zip(closed, buses, strict=True)
        ):
            live_metres += length
            if all(closed):
                ohms = complex(*(view.of_branch(network, c, line) for c in ("r_ohm", "x_ohm")))
                assert ohms == approx(drop_ohms(engine, line), rel=1e-4), line
    assert network.length_km.sum() * 1000 == approx(live_metres)
