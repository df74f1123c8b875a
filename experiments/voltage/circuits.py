"""Generated rural substations in OpenDSS's language, with what swopt's load flow simplifies.

They have transformers with losses on one phase or between two, low-voltage lines, regulators with
steps and a band, an unbalanced line geometry, and ties on any phases.
"""

from math import sqrt
from pathlib import Path
from random import Random

from swopt.network.network import Network

STYLES = ("four wires", "three wires")
PEAK_HOUR = 19

_HEAD = """clear
new circuit.rural bus1=grid basekv=69 pu=1 r1=1 x1=6 r0=1 x0=6
new transformer.main buses=[grid bar] conns=[delta wye] kvs=[69 13.8] kvas=[20000 20000] xhl=8
new regcontrol.main transformer=main winding=2 vreg=124 ptratio=66.4 band=1.5
new linecode.trunk r1=.3 x1=.4 r0=.55 x0=1.7 c1=10 c0=5 units=km normamps=340
new linecode.flat nphases=3 units=km normamps=230 cmatrix=[9|-2 9|-1 -2 9]
~ rmatrix=[.75|.1 .76|.09 .1 .75] xmatrix=[.8|.36 .78|.26 .33 .8]
new linecode.two nphases=2 rmatrix=[1.6|.1 1.6] xmatrix=[.9|.35 .9] units=km normamps=130
new linecode.one nphases=1 rmatrix=[1.7] xmatrix=[.95] units=km normamps=130
"""
_LOSSES = "xhl=4 %loadloss=1.6 %noloadloss=.5"


def rural_circuit(seed: int, style: str, spans: int = 50) -> str:
    """Return a script of three feeders. With three wires, laterals have two phases, else one."""
    return _Writer(Random(seed), style == "three wires").script(spans)


def with_ties(master: Path, network: Network, count: int) -> str:
    """Return a published circuit with more ties, between random nodes on the phases they share."""
    rng, lines = Random(1), [f'redirect "{master}"']
    ends = [e for e in range(network.n_closed) if network.length_km[e] > 0]
    while len(lines) <= 2 * count:
        a, b = rng.sample(ends, 2)
        nodes = [str(k + 1) for k in range(3) if (network.phases[a] & network.phases[b]) >> k & 1]
        # Most of a rural feeder is laterals, and most ties are not.
        if len(nodes) == 3 or (nodes and rng.random() < 0.3):
            first, second = (
                ".".join([network.node_ids[network.to_node[e]], *nodes]) for e in (a, b)
            )
            name = f"line.added{len(lines)}"
            lines += [
                f"new {name} phases={len(nodes)} bus1={first} bus2={second} switch=yes",
                f"open {name} 1",
            ]
    return "\n".join([*lines, ""])


class _Writer:
    def __init__(self, rng: Random, delta: bool) -> None:
        self.rng, self.delta = rng, delta
        self.lines = [_HEAD]
        self.phases = {"bar": "1.2.3"}

    def script(self, spans: int) -> str:
        rng = self.rng
        shape = [0.5 + 0.5 * (hour == PEAK_HOUR) for hour in range(1, 25)]
        self.lines.append(f"new loadshape.day npts=24 interval=1 mult={shape}")
        for feeder in "abc":
            self.feeder(feeder, spans)
        buses = list(self.phases)[1:]
        trunks = [bus for bus in buses if self.phases[bus] == "1.2.3"]
        pairs = {tuple(sorted(rng.sample(trunks if n < 6 else buses, 2))) for n in range(10)}
        for number, (a, b) in enumerate(sorted(pairs)):
            shared = ".".join(k for k in "123" if k in self.phases[a] and k in self.phases[b])
            if len(shared) > self.delta and a[0] != b[0]:
                self.line(f"tie{number}", a, b, shared, "switch=yes")
                self.lines.append(f"open line.tie{number} 1")
        return "\n".join([*self.lines, "set voltagebases=[69 13.8 .38]", "calcvoltagebases", ""])

    def feeder(self, name: str, spans: int) -> None:
        rng, trunk, last = self.rng, ["bar"], "bar"
        kw, km = rng.uniform(900, 2600) / spans, rng.uniform(25, 60) / spans
        regulated = rng.choice([0, spans // 4, spans // 2])
        for number in range(spans):
            bus, up, phases = f"{name}{number}", last, self.phases[last]
            if number in (0, regulated) or rng.random() < 0.5:
                up, phases = rng.choice(trunk[1:][-2:] or trunk), "1.2.3"
                trunk.append(bus)
            elif phases == "1.2.3":
                phases = self.lateral()
            self.phases[bus], last = phases, bus
            if number and number == regulated:
                self.regulator(up, bus)
                continue
            code = {1: "one", 3: "two"}.get(len(phases), "trunk" if number < spans / 2 else "flat")
            kind = f"linecode={code} length={rng.uniform(0.3, 1.7) * km:.3f} units=km"
            self.line(bus, up, bus, phases, "switch=yes" if rng.random() < 0.25 else kind)
            self.load(bus, phases if rng.random() < 0.5 or len(phases) < 5 else self.lateral(), kw)
            if phases == "1.2.3" and rng.random() < 2 / spans:
                conn = "delta" if self.delta else "wye"
                self.lines.append(f"new capacitor.{bus} bus1={bus} kv=13.8 kvar=300 conn={conn}")

    def lateral(self) -> str:
        return self.rng.choice(["1.2", "2.3", "1.3"] if self.delta else "123")

    def line(self, name: str, a: str, b: str, phases: str, kind: str) -> None:
        count = phases.count(".") + 1
        self.lines.append(
            f"new line.{name} phases={count} bus1={a}.{phases} bus2={b}.{phases} {kind}"
        )

    def regulator(self, a: str, b: str) -> None:
        """Add three units on one phase each, two in open delta, or one that moves all phases."""
        units, kv = (["1.2", "3.2"], 13.8) if self.delta else (["1", "2", "3"], 13.8 / sqrt(3))
        rating = f"phases=1 kvs=[{kv} {kv}]"
        if self.rng.random() < 0.25:
            units, kv, rating = ["1.2.3"], 13.8 / sqrt(3), "phases=3 kvs=[13.8 13.8]"
        elif self.delta:
            self.line(f"{b}common", a, b, "2", "r1=.001 x1=0 r0=.001 x0=0 length=.001 units=km")
        volts = self.rng.choice([120, 122, 125])
        for number, nodes in enumerate(units):
            self.lines += [
                f"new transformer.r{b}_{number} {rating} buses=[{a}.{nodes} {b}.{nodes}] "
                "kvas=[3000 3000] xhl=.5 %loadloss=.1",
                f"new regcontrol.r{b}_{number} transformer=r{b}_{number} winding=2 vreg={volts} "
                f"band=2 ptratio={kv * 1000 / 120}",
            ]

    def load(self, bus: str, phases: str, mean_kw: float) -> None:
        kw = self.rng.uniform(0.2, 1.8) * mean_kw
        count, conn, kv, low_kv, nodes = 1, "wye", 13.8 / sqrt(3), 0.22, ".1"
        if phases == "1.2.3":
            count, conn, kv, low_kv, nodes = 3, "delta", 13.8, 0.38, ""
        elif "." in phases:
            conn, kv = "delta", 13.8
        self.lines += [
            f"new transformer.{bus} phases={count} buses=[{bus}.{phases} {bus}low{nodes}] "
            f"conns=[{conn} wye] kvs=[{kv} {low_kv}] kvas=[{1.5 * kw} {1.5 * kw}] {_LOSSES}",
            f"new line.{bus}low phases={count} bus1={bus}low{nodes} bus2={bus}home{nodes} "
            f"r1={20 * low_kv**2 / kw} x1=0 r0={20 * low_kv**2 / kw} x0=0 length=1",
            f"new load.{bus} phases={count} bus1={bus}home{nodes} kv={low_kv} kw={kw} pf=.92 "
            "vminpu=.7 daily=day",
        ]
