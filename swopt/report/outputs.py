"""Write a result's files into a folder."""

import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from pathlib import Path

from swopt.formats.tables.writing import atomic
from swopt.network.essential import PRIORITY_EDITS
from swopt.network.network import Network
from swopt.report.folder import SUMMARY
from swopt.report.tables import points, sheets
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.convergence import convergence_sheet
from swopt.report.tables.decisions import year_sheet
from swopt.report.tables.feeders import feeder_sheet, group_sheet
from swopt.report.tables.geojson import write_geojson
from swopt.report.tables.kml import write_kml
from swopt.report.tables.priority import priority_sheet, write_priority_edits
from swopt.report.tables.protection import protection_sheet
from swopt.report.tables.record import zone_sheet
from swopt.report.tables.summary import summarise
from swopt.report.tables.switches import plan_sheet
from swopt.report.tables.transfers import plan_transfers, transfer_sheet
from swopt.report.tables.work_orders import front_work_sheets
from swopt.report.tables.workbook import write_workbook
from swopt.study.result import Result

Writers = dict[str, Callable[[Path], object]]


def write_outputs(
    result: Result, folder: Path, *, pictures: bool = True, run_folder: Path | None = None
) -> list[Path]:
    """Write every output of a result, each whole or not at all, and return their paths.

    `summary.json` comes last and lists the others. It is written only if all the tables are.

    Parameters
    ----------
    folder
        A folder with no earlier run's files. `swopt.staging` replaces those.
    pictures
        Whether to draw the page and the pictures. An interrupted run never has them.
    run_folder
        Where the files will end up. The page names it in the command that plans again.
    """
    folder = Path(folder)
    writers = _data_writers(result)
    drawn = _picture_writers(result, run_folder) if pictures and not result.interrupted else {}
    names = [*writers, *drawn]
    summary = summarise(result)
    written: set[str] = set()

    def write_each(some: Writers) -> None:
        for name, write in some.items():
            write(folder / name)
            written.add(name)

    # Ctrl-C reaches only this thread, so it stops the pictures and lets the data finish.
    with ThreadPoolExecutor(1) as beside:
        data = beside.submit(copy_context().run, write_each, writers)
        try:
            write_each(drawn)
        finally:
            # A failed or interrupted picture must not cost the summary of a plan that is on disk.
            data.result()
            write_summary(folder, summary | {"files": [name for name in names if name in written]})
    return [folder / name for name in (*names, SUMMARY)]


def import_writers(network: Network) -> Writers:
    """Return the writers of what the network's import has to tell, by the names of their files."""
    provenance = network.provenance
    writers: Writers = {}
    if provenance.records or provenance.notes:
        writers["import_records.csv"] = partial(sheets.write_import_records, network)
    if provenance.essential:
        writers[PRIORITY_EDITS] = partial(write_priority_edits, network)
    return writers


def _data_writers(result: Result) -> Writers:
    case = result.case
    tables = _tables(result)
    writers: Writers = {
        name: partial(sheets.write_sheet, case, sheet) for name, sheet in tables.items()
    }
    writers |= _other_plans(result)
    writers |= import_writers(case.network)
    if case.network.provenance.geographic:
        devices = tables["plan.csv"]
        writers["plan.geojson"] = partial(write_geojson, result, devices, tables["changes.csv"])
        writers["plan.kml"] = partial(write_kml, result)
    return writers | {"plan.xlsx": partial(write_workbook, result)}


def _tables(result: Result) -> dict[str, sheets.Sheet]:
    tables = {
        "plan.csv": plan_sheet(result),
        "feeder_results.csv": feeder_sheet(result),
        "node_results.csv": sheets.node_sheet(result),
        "changes.csv": work_sheet(result),
        "transfers.csv": transfer_sheet(result.case.network, plan_transfers(result), result.plan),
    }
    where_any = {
        "group_results.csv": group_sheet(result),
        "protection.csv": protection_sheet(result),
        "years.csv": year_sheet(result),
        "priority.csv": priority_sheet(result),
        "record.csv": zone_sheet(result),
        "front.csv": points.front_sheet(result),
        "alternatives.csv": points.alternatives_sheet(result),
    }
    tables |= {name: sheet for name, sheet in where_any.items() if sheets.n_rows(sheet)}
    if result.algorithm:
        tables["convergence.csv"] = convergence_sheet(result)
    if result.feeder_fronts:
        tables["feeder_fronts.csv"] = points.feeder_fronts_sheet(result)
    return tables


def _other_plans(result: Result) -> Writers:
    """Return the writers of the front's plans and their work orders, and of the alternatives."""
    front = points.front_sheet(result)
    names = [*front["plan"], *points.alternatives_sheet(result)["plan"]]
    write_plan = points.PlanWriter(result.case).write
    writers: Writers = {
        name: partial(write_plan, point.plan)
        for name, point in zip(names, [*result.front, *result.alternatives], strict=True)
    }
    for index, name in enumerate(front["work_order"]):
        writers[name] = partial(front_work_sheets(result).write, index)
    return writers


def _picture_writers(result: Result, run_folder: Path | None) -> Writers:
    # Imported late, so that a run without pictures loads no plotting library.
    from swopt.report.page import page
    from swopt.report.pictures import chart_picture, charts, map_picture
    from swopt.report.pictures.marks import Marks

    marks = Marks(result)
    writers: Writers = {"map.png": partial(map_picture.draw_map, marks)}
    for name, group in (
        ("convergence.png", charts.convergence_charts(result)),
        ("front.png", charts.front_charts(result)),
    ):
        if group:
            writers[name] = partial(chart_picture.draw_charts, result, group)
    return writers | {"report.html": partial(page.write_page, marks, run_folder=run_folder)}


def write_summary(folder: Path, summary: dict[str, object]) -> None:
    """Write `summary.json`, whole or not at all."""
    with atomic(folder / SUMMARY) as temporary:
        temporary.write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", "utf-8")
