"""The tasks that only read a network: list its feeders, or convert it."""

import math
from pathlib import Path

from rich.console import Console

from swopt.config.assembly import feeder_names, load_network
from swopt.config.schema import Config
from swopt.formats import identify, list_feeders
from swopt.formats.native.finding import LAYOUTS, RECORDS, WORKBOOK
from swopt.formats.native.network import native_tables, write_network
from swopt.formats.tables.workbook_writing import MAX_SHEET_ROWS, write_workbook
from swopt.language import say
from swopt.messages import warn
from swopt.network.essential import PRIORITY_EDITS
from swopt.output_dir import claim_folder, staging_in
from swopt.reliability.case import Case
from swopt.report import write_import_records
from swopt.report.tables.priority import write_priority_edits
from swopt.report.understood.console import print_network
from swopt.report.understood.feeders import feeder_figures
from swopt.study.limits import find_feeders

_CONVERTED = (*(f"{layout.name}.csv" for layout in LAYOUTS), WORKBOOK, RECORDS, PRIORITY_EDITS)


def feeder_rows(config: Config) -> list[dict[str, object]]:
    """Return a row of figures for each feeder. A BDGD with no edits is listed without an import."""
    is_as_filed = not (config.edits or config.built)
    if config.network_path and is_as_filed and identify(config.network_path)[1] == "bdgd":
        return list_feeders(config.network_path)
    network = load_network(config)
    for warning in network.provenance.warnings:
        warn(warning)
    columns = feeder_figures(network)
    for name in ("group", "substation"):
        if any(names := [getattr(feeder, name) for feeder in network.feeders]):
            columns[name] = names
    return [
        row | {name: values[index] for name, values in columns.items() if name not in row}
        for index, row in enumerate(list_feeders(network))
    ]


def convert(config: Config, console: Console) -> Path:
    """Write the network as native CSV files and as one workbook, and return the folder."""
    case = Case(load_network(config), *config.settings)
    network = case.given
    print_network(case, console)
    find_feeders(network, feeder_names(config, network))
    # With no history to fit, blank failure data stay blank, and follow a corrected length.
    histories = (value for f in network.feeders for value in (f.dec_hist, f.fec_hist))
    if config.model.calibrate and not all(map(math.isnan, histories)):
        network = case.network
        for note in case.calibration.notes:
            warn(note)
    claim = claim_folder(config, network, "native", lambda at: [at / name for name in _CONVERTED])
    with claim as folder, staging_in(folder) as staging:
        write_network(network, staging.path)
        write_import_records(network, staging.path / RECORDS)
        if network.provenance.essential:
            write_priority_edits(network, staging.path / PRIORITY_EDITS)
        if max(network.n_branches, len(network.node_ids)) <= MAX_SHEET_ROWS:
            write_workbook(staging.path / WORKBOOK, native_tables(network))
        else:
            warn(say("No workbook was written: a sheet holds {n:,} rows.", n=MAX_SHEET_ROWS))
        return staging.deliver(earlier=_CONVERTED)
