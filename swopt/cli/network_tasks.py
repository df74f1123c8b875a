"""The tasks that only read a network: list its feeders, or convert it."""

import math
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console

from swopt.config.assembly import feeder_names, load_network
from swopt.config.schema import Config
from swopt.formats import list_feeders
from swopt.formats.native.network import write_network
from swopt.output_dir import claim_folder, writing_to
from swopt.reliability.case import Case
from swopt.report import write_import_records
from swopt.report.understood.console import print_network
from swopt.study.limits import find_feeders

_CONVERTED = ("nodes.csv", "branches.csv", "feeders.csv", "about.csv", "import_records.csv")


def feeder_rows(config: Config) -> list[dict[str, object]]:
    """Return a row of figures for each feeder."""
    if config.network_path:
        return list_feeders(config.network_path)
    # An example need not be a file, and only files are listed.
    with TemporaryDirectory() as folder:
        write_network(load_network(config), folder)
        return list_feeders(folder)


def convert(config: Config, console: Console) -> Path:
    """Write the network in the native format, and return the folder."""
    network = load_network(config)
    print_network(network, console)
    find_feeders(network, feeder_names(config, network))
    # With no history to fit, blank failure data stay blank, and follow a corrected length.
    histories = (value for f in network.feeders for value in (f.dec_hist, f.fec_hist))
    if config.model.calibrate and not all(map(math.isnan, histories)):
        case = Case(network, config.model, config.costs)
        network = case.network
        for note in case.calibration.notes:
            console.print(f"Note: {note}", soft_wrap=True)
    folder = claim_folder(config, network, "native", lambda at: [at / name for name in _CONVERTED])
    with writing_to(folder):
        write_network(network, folder)
        if network.provenance.records:
            write_import_records(network, folder / _CONVERTED[-1])
    return folder
