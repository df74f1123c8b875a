"""`task=simulate` at a terminal."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from swopt.cli.progress import StageDisplay
from swopt.config.schema import Config
from swopt.pipeline import Caller
from swopt.report.simulation.console import print_simulation
from swopt.report.simulation.tables import headline_figures
from swopt.simulating import carry_out_simulation


def run_simulation(
    config: Config, caller: Caller, console: Console, *, bars: bool
) -> tuple[Path | None, dict[str, float]]:
    """Simulate and print the result. Return its folder, and the figures that a sweep lists."""
    with closing(StageDisplay(Console(stderr=True))) as display:
        watching = replace(caller, progress=display if bars else None)
        result, folder = carry_out_simulation(config, watching)
    print_simulation(result, console)
    return folder, headline_figures(result)
