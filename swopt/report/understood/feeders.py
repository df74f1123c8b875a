"""The figures by which a planner knows each feeder."""

import numpy as np

from swopt.arrays import FloatArray, sum_by
from swopt.language import say
from swopt.network.device import SWITCHES, Device
from swopt.network.network import Network
from swopt.report.tables.sheets import Sheet

HEADINGS = {
    "feeder": say("Feeder"),
    "customers": say("Customers"),
    "km": say("km"),
    "peak_kw": say("Peak kW"),
    "reclosers": say("Reclosers"),
    "fuses": say("Fuses"),
    "switches": say("Switches"),
    "ties": say("Ties"),
}


def feeder_figures(network: Network) -> Sheet:
    """Return a list for each of `HEADINGS`. km is NaN where no length is known.

    Devices are those on closed branches, and a breaker down the feeder counts as a recloser.
    A tie counts for both of its feeders.
    """
    closed = slice(network.n_closed)
    count = len(network.feeders)
    feeder = network.branch_feeders[closed, 0]
    nodes = network.to_node[closed]
    device = network.device[closed]
    length_km = network.length_km[closed]

    def total(values: np.ndarray) -> FloatArray:
        return sum_by(feeder, np.nan_to_num(values.astype(float)), count)

    # Some files draw the feeder's own breaker again: beside its start, or with all the load on it.
    starts = np.array([f.start for f in network.feeders], dtype=int)
    divides = (network.load_kw > 0) & (network.load_kw < network.load_kw[starts][feeder] * 0.9999)
    recloses = (device == Device.RECLOSER) | ((device == Device.BREAKER) & divides)
    recloses &= network.parent >= 0
    one, other = network.branch_feeders[network.n_closed :].T
    columns = {
        "customers": np.round(total(network.customers[nodes])).astype(int),
        "km": np.where(total(length_km >= 0), total(length_km), np.nan),
        "peak_kw": total(network.peak_kw[nodes]),
        "reclosers": total(recloses).astype(int),
        "fuses": total(device == Device.FUSE).astype(int),
        "switches": total(np.isin(device, SWITCHES)).astype(int),
        "ties": np.bincount(np.append(one[one >= 0], other[other != one]), minlength=count),
    }
    names = [feeder.name for feeder in network.feeders]
    return {"feeder": names} | {name: values.tolist() for name, values in columns.items()}
