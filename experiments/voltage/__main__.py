"""Print the tables: python -m experiments.voltage [balanced] [replay] [stressed] [speed]."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from experiments.benchmarks.runs import SHARED
from experiments.voltage import balanced, circuits, speed
from experiments.voltage.replay import Trial, replay, tally
from swopt.formats import read_network

# Each script, and the hour of its peak if it has load shapes.
PUBLISHED = {
    "PSAU13": (SHARED / "opendss/cemig/PSAU13/PSAU13AnualA.dss", 19),
    "IEEE 8500": (SHARED / "opendss/ieee8500/Master.dss", None),
    "IEEE 123": (SHARED / "opendss/ieee123/IEEE123Master.dss", None),
}
N_GENERATED, N_ADDED_TIES = 20, 15
_REPLAY_HEAD = (
    *("Circuit", "Rows of transfers.csv", "Allowed", "Below 0.90 pu", "Lowest, pu"),
    *("Refused, below 0.90 pu", "Good", "Kept", "Below 0.90 pu, regulators not locked"),
)

Rows = Iterator[Iterable[object]]


def _balanced() -> Rows:
    yield "Network", "Buses", "As it stands, pu", "Transfers", "Solved by neither", "Worst, pu"
    for name in balanced.NETWORKS:
        buses, usual_pu, transfers, unsolved, transfer_pu = balanced.compare(name)
        yield name, buses, f"{usual_pu:.1e}", transfers, unsolved, f"{transfer_pu:.1e}"


def _replay() -> Rows:
    yield _REPLAY_HEAD
    for name, (master, hour) in PUBLISHED.items():
        yield name, *tally(replay(master, read_network(master), hour))


def _stressed() -> Rows:
    yield _REPLAY_HEAD
    for name, (master, hour) in PUBLISHED.items():
        script = circuits.with_ties(master, read_network(master), N_ADDED_TIES)
        yield f"{name}, {N_ADDED_TIES} more ties", *tally(_replay_script(script, hour, 4))
    for style in circuits.STYLES:
        scripts = (circuits.rural_circuit(seed, style) for seed in range(N_GENERATED))
        trials = [trial for text in scripts for trial in _replay_script(text, circuits.PEAK_HOUR)]
        yield f"{N_GENERATED} generated, {style}", *tally(trials)


def _replay_script(script: str, peak_hour: int | None, samples: int = 8) -> list[Trial]:
    with TemporaryDirectory() as folder:
        (master := Path(folder, "master.dss")).write_text(script, encoding="utf-8")
        return replay(master, read_network(master), peak_hour, samples)


def _speed() -> Rows:
    yield (
        "Network",
        "Nodes",
        "Ties",
        "Before the search, s",
        "For the tables, s",
        "Directions limited",
    )
    speed.timed(speed.rural_network(2, 0, nodes=100, ties=2))  # Loads the compiled code.
    networks = {
        "Mux Energia": read_network(next((SHARED / "bdgd").glob("Mux*.zip"))),
        "10 feeders": speed.rural_network(10, 0),
        "10 feeders, on a source that sags": speed.rural_network(10, 0.3),
        "2 feeders, on a source that sags": speed.rural_network(2, 0.3),
    }
    for name, network in networks.items():
        ties = network.n_branches - network.n_closed
        yield name, len(network.node_ids), ties, *speed.timed(network)


def main(names: list[str]) -> None:
    """Print each table in Markdown."""
    tables = {"balanced": _balanced, "replay": _replay, "stressed": _stressed, "speed": _speed}
    if not tables.keys() >= set(names):
        sys.exit(f"Choose among {', '.join(tables)}.")
    if names != ["balanced"] and not SHARED.is_dir():
        sys.exit(f"No published circuits are in {SHARED}; only `balanced` runs without them.")
    for name in names or tables:
        for number, row in enumerate(tables[name]()):
            cells = [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row]
            print(f"| {' | '.join(cells)} |", flush=True)
            if number == 0:
                print("|---" + "|--:" * (len(cells) - 1) + "|")
        print()


if __name__ == "__main__":
    main(sys.argv[1:])
