"""The load flow against pandapower's, and transfers replayed in OpenDSS."""

import pytest

from swopt.network.build import build_network


@pytest.mark.parametrize(("name", "every"), [("case33bw", 6), ("mv_oberrhein", 99)])
def test_balanced_networks_are_within_a_thousandth_of_pandapower(name, every):
    pytest.importorskip("pandapower")
    from experiments.voltage.balanced import compare

    found = compare(name, every)
    assert found.transfers - found.unsolved >= 10
    assert found.usual_pu < 0.001
    assert found.transfer_pu < 0.001


def replayed(master, *options):
    from experiments.voltage.replay import replay
    from swopt.formats.opendss.circuit import read_circuit
    from swopt.formats.opendss.feeders import cut_feeders

    return replay(master, build_network(cut_feeders(read_circuit(master))), *options)


def assert_safe_and_not_timid(trials):
    from experiments.voltage.replay import tally

    found = tally(trials)
    assert found.unsafe == 0
    assert found.refused_unsafe > 0
    assert found.kept >= 0.9 * found.good > 0


@pytest.mark.parametrize("style", ["four wires", "three wires"])
def test_transfers_of_generated_circuits_hold_in_opendss(style, tmp_path):
    pytest.importorskip("opendssdirect")
    from experiments.voltage.circuits import PEAK_HOUR, rural_circuit

    trials = []
    for seed in range(3):
        (master := tmp_path / "master.dss").write_text(rural_circuit(seed, style))
        trials += replayed(master, PEAK_HOUR, 3)
    assert any(trial.listed for trial in trials)
    assert_safe_and_not_timid(trials)


@pytest.mark.parametrize("name", ["PSAU13", "IEEE 8500", "IEEE 123"])
def test_transfers_of_published_circuits_hold_in_opendss(name):
    pytest.importorskip("opendssdirect")
    pytest.importorskip("pandapower")
    from experiments.voltage.__main__ import PUBLISHED

    master, peak_hour = PUBLISHED[name]
    if not master.exists():
        pytest.skip(f"needs the published circuit {name}")
    assert_safe_and_not_timid(replayed(master, peak_hour, 1 if peak_hour else 4))
