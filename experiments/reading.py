"""Time and memory to read and score a chain, by depth: `python -m experiments.reading`."""

import tempfile
import time
import tracemalloc
from pathlib import Path

from swopt.formats import read_network
from swopt.formats.native.network import write_network
from swopt.reliability.case import Case
from swopt.reliability.score import Score

DEPTHS = (25_000, 50_000, 100_000, 200_000)


def write_chain(path: Path, depth: int) -> None:
    """Write a `.switch` file whose branches form one chain."""
    lines = [f"p chaves {depth} {depth - 1}", "v 1 0 0 0 -1"]
    lines += [f"v {n} 0.001 {n % 997 / 1e5} {n % 89 / 10} 1" for n in range(2, depth + 1)]
    lines += [f"e {n - 1} {n}" for n in range(2, depth + 1)]
    path.write_text("\n".join(lines))


def read_and_score(path: Path) -> Score:
    """Return the score of a file's network as it stands."""
    return Case(read_network(path)).before


def measure(path: Path) -> tuple[float, float]:
    """Return seconds and peak MB, from separate runs because tracing is slow."""
    start = time.perf_counter()
    read_and_score(path)
    seconds = time.perf_counter() - start
    tracemalloc.start()
    read_and_score(path)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, peak_mb


def main() -> None:
    """Print the table."""
    print("| Branches | .switch, s | .switch, MB | CSV, s | CSV, MB |\n|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        switch, native = Path(scratch, "chain.switch"), Path(scratch, "native")
        write_chain(switch, 2)
        read_and_score(switch)  # Compiles the scoring, or loads it.
        for depth in DEPTHS:
            write_chain(switch, depth)
            write_network(read_network(switch), native)
            cells = [f"{seconds:.1f} | {mb:.0f}" for seconds, mb in map(measure, (switch, native))]
            print(f"| {depth:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
