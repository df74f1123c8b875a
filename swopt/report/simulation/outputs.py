"""Write a simulation's files into a folder."""

import math
from functools import partial
from pathlib import Path

from swopt.report.folder import SUMMARY
from swopt.report.outputs import Writers, import_writers, write_summary
from swopt.report.simulation import tables
from swopt.report.simulation.workbook import write_workbook
from swopt.report.tables.sheets import write_sheet
from swopt.simulation.result import SimulationResult


def write_simulation(result: SimulationResult, folder: Path, pictures: bool = True) -> list[Path]:
    """Write every output of a simulation, each whole or not at all, and return their paths.

    `summary.json` comes last and lists the others. It is written only if all the tables are.
    """
    folder = Path(folder)
    written: list[str] = []

    def write_each(writers: Writers) -> None:
        for name, write in writers.items():
            write(folder / name)
            written.append(name)

    write_each(_data_writers(result))
    try:
        if pictures:
            write_each(_picture_writers(result))
    finally:
        write_summary(folder, tables.summarise(result) | {"files": written})
    return [folder / name for name in (*written, SUMMARY)]


def _data_writers(result: SimulationResult) -> Writers:
    sheets = {
        "simulation_groups.csv": tables.group_sheet(result),
        "simulation_spread.csv": tables.spread_sheet(result),
    }
    if not math.isnan(result.before.compensation):
        sheets["simulation_nodes.csv"] = tables.node_sheet(result)
    writers: Writers = {
        name: partial(write_sheet, result.case, sheet) for name, sheet in sheets.items()
    }
    writers |= import_writers(result.case.network)
    return writers | {"simulation.xlsx": partial(write_workbook, result)}


def _picture_writers(result: SimulationResult) -> Writers:
    # Imported late, so that a run without pictures loads no library for them.
    from swopt.report.simulation import page, pictures

    writers: Writers = {"simulation.png": partial(pictures.draw_spreads, result)}
    if result.before.compensation > 0:
        writers["compensation.png"] = partial(pictures.draw_compensation, result)
    return writers | {"report.html": partial(page.write_page, result)}
