"""Fault currents against OpenDSS's fault study and pandapower's `calc_sc`.

``python -m experiments.fault_study`` prints the largest difference on each network.
"""

from pathlib import Path
from typing import Any

import numpy as np

from experiments.benchmarks.runs import SHARED
from swopt.arrays import FloatArray
from swopt.formats import read_network
from swopt.network.network import Network
from swopt.network.phases import phase_count
from swopt.protection.fault_currents import fault_currents
from swopt.settings import Protection

# IEC 60909 raises the source's voltage by this factor for the greatest fault at medium voltage.
_VOLTAGE_FACTOR = 1.1


def against_opendss(master: Path) -> dict[str, FloatArray]:
    """Return swopt's greatest and least fault over OpenDSS's, at each node that both know.

    The engine gets swopt's source at each busbar, with no load and the regulators at neutral. Its
    matrix of impedances at each bus then gives the faults, as the mean over the bus's phases.
    """
    network = read_network(master)
    protection = Protection()
    faults = fault_currents(network, protection)
    dss = _unloaded(master, network, protection)
    dss("solve mode=faultstudy")

    buses = set(dss.Circuit.AllBusNames())
    phases = phase_count(network.phases)
    greatest = []
    least = []
    for branch, node in enumerate(network.to_node[: network.n_closed].tolist()):
        if network.node_ids[node] not in buses:
            continue
        dss.Circuit.SetActiveBus(network.node_ids[node])
        z = _impedance_matrix(dss)
        if len(z) != phases[branch]:
            continue
        volts = 1000 * network.kv[node] / np.sqrt(3)
        greatest.append(faults.max_a[node] / _greatest_a(z, volts))
        least.append(faults.min_a[node] / np.mean(volts / abs(z.diagonal() + protection.fault_ohm)))
    return {"greatest": np.array(greatest), "least": np.array(least)}


def _unloaded(master: Path, network: Network, protection: Protection) -> Any:
    import opendssdirect

    dss = opendssdirect.NewContext()
    dss.Basic.AllowChangeDir(False)
    dss(f'redirect "{master.resolve()}"')
    dss("set mode=snapshot controlmode=off")
    for kind in ("load", "capacitor", "generator", "pvsystem", "storage", "regcontrol", "vsource"):
        dss(f"batchedit {kind}..* enabled=no")
    known = set(network.node_ids)
    for transformer in dss.Transformers:
        buses = [bus.split(".")[0] for bus in dss.CktElement.BusNames()]
        if known.issuperset(buses):
            for winding in range(1, transformer.NumWindings() + 1):
                transformer.Wdg(winding)
                transformer.Tap(1.0)
        else:
            # Those that serve customers, and the substation's, which swopt's source stands for.
            dss.CktElement.Enabled(False)

    is_assumed = fault_currents(network, protection).assumed_source
    for node in np.flatnonzero(network.source):
        kv = network.kv[node]
        ohm = network.source_fault_ohm[node]
        if is_assumed[node]:
            ohm = 1e-6 + 1j * kv / np.sqrt(3) / protection.source_ka
        z = f"[{ohm.real}, {ohm.imag}]"
        dss(f"new vsource.same{node} bus1={network.node_ids[node]} basekv={kv} z1={z} z0={z}")
    dss("solve")
    return dss


def _impedance_matrix(dss: Any) -> np.ndarray:
    """Return the active bus's impedances to ground, between its phases."""
    nodes = np.array(dss.Bus.Nodes())
    matrix = np.array(dss.Bus.ZscMatrix(), float).view(complex).reshape(len(nodes), len(nodes))
    live = np.flatnonzero(nodes <= 3)
    return matrix[np.ix_(live, live)]


def _greatest_a(z: np.ndarray, volts: float) -> float:
    to_ground_a = np.mean(volts / abs(z.diagonal()))
    if len(z) == 1:
        return float(to_ground_a)
    mutual = (z.sum() - z.trace()) / (len(z) * (len(z) - 1))
    positive = z.trace() / len(z) - mutual
    share = 1.0 if len(z) == 3 else np.sqrt(3) / 2
    return float(max(to_ground_a, share * volts / abs(positive)))


def against_pandapower() -> FloatArray:
    """Return swopt's greatest fault over pandapower's three-phase one, on `mv_oberrhein`."""
    import pandapower.networks
    import pandapower.shortcircuit

    net = pandapower.networks.mv_oberrhein()
    net.ext_grid["s_sc_max_mva"] = 1000.0
    net.ext_grid["rx_max"] = 0.1
    net.sgen["in_service"] = False
    net.bus["name"] = net.bus.index.astype(str)  # The reader takes these as the nodes' ids.
    network = read_network(net)
    pandapower.shortcircuit.calc_sc(net, fault="3ph", case="max")

    max_a = fault_currents(network, Protection()).max_a
    buses = [node for node, name in enumerate(network.node_ids) if name.isdigit()]
    theirs_ka = net.res_bus_sc.ikss_ka[[int(network.node_ids[node]) for node in buses]]
    return _VOLTAGE_FACTOR * max_a[buses] / (1000 * theirs_ka.to_numpy())


def main() -> None:
    """Print the number of nodes, and how far the worst one is off."""
    ratios = {"mv_oberrhein, greatest": against_pandapower()}
    masters = {"PSAU13": "cemig/PSAU13/PSAU13AnualA.dss", "IEEE 8500": "ieee8500/Master.dss"}
    for name, master in masters.items():
        for fault, found in against_opendss(SHARED / "opendss" / master).items():
            ratios[f"{name}, {fault}"] = found
    print("| Network and fault | Nodes | Lowest | Highest |\n|---|--:|--:|--:|")
    for name, found in ratios.items():
        print(f"| {name} | {len(found):,} | {found.min() - 1:+.2%} | {found.max() - 1:+.2%} |")


if __name__ == "__main__":
    main()
