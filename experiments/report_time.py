"""Time the writing of outputs, and weigh the page.

Run as `python -m experiments.report_time [NETWORK ...]`; the default is feeder12. The first row
includes importing the plotting libraries, as a run does. Compilation is left out.
"""

import sys
import tempfile
import time
from pathlib import Path

import swopt
from swopt.report import write_outputs


def main() -> None:
    """Print one row for each network."""
    print("| Network | Switches | Data files, s | All outputs, s | report.html, MB |")
    print("|---|---|---|---|---|")
    networks = [*map(swopt.read_network, sys.argv[1:])] or [swopt.example_network("feeder12")]
    for network in networks:
        result = swopt.optimize(network)
        seconds = []
        with tempfile.TemporaryDirectory() as folder:
            for pictures in (False, False, True):
                started = time.perf_counter()
                write_outputs(result, Path(folder), pictures=pictures)
                seconds.append(time.perf_counter() - started)
            size_mb = (Path(folder) / "report.html").stat().st_size / 1e6
        print(
            f"| {network.provenance.name} | {result.after.switches} | {seconds[1]:.2f} "
            f"| {seconds[2]:.2f} | {size_mb:.1f} |"
        )


if __name__ == "__main__":
    main()
