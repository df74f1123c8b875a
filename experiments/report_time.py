"""Time the writing of outputs, and weigh the page.

Run as `python -m experiments.report_time [NETWORK ...]`; the default is feeder12. Times are CPU
seconds. The first row includes importing the plotting libraries, as a run does. Compilation is left
out, and the search is short, since only the size of its result matters.
"""

import sys
import tempfile
import time
from pathlib import Path

import swopt
from swopt.report import write_outputs


def main() -> None:
    """Print one row for each network."""
    print("| Network | Switches | Data files, CPU s | All outputs, CPU s | report.html, MB |")
    print("|---|---|---|---|---|")
    networks = [*map(swopt.read_network, sys.argv[1:])] or [swopt.example_network("feeder12")]
    for network in networks:
        result = swopt.optimize(network, effort=0.05)
        seconds = []
        with tempfile.TemporaryDirectory() as folder:
            for pictures in (False, False, True):
                started = time.process_time()
                write_outputs(result, Path(folder), pictures=pictures)
                seconds.append(time.process_time() - started)
            size_mb = (Path(folder) / "report.html").stat().st_size / 1e6
        print(
            f"| {network.provenance.name} | {result.after.switches} | {seconds[1]:.2f} "
            f"| {seconds[2]:.2f} | {size_mb:.1f} |"
        )


if __name__ == "__main__":
    main()
