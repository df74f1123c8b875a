"""Fit each feeder's failure data to its history: the paper's Algorithm 1."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from swopt.arrays import FloatArray
from swopt.errors import refuse
from swopt.language import say
from swopt.network.network import Network
from swopt.settings import Model

Indices = Callable[[Network], tuple[FloatArray, FloatArray]]

# Shares of DEC: what a fit aims for, and what still counts as one.
_TOLERANCE = 1e-12
_NEAR = 1e-8
_MOST_STEPS = 60


@dataclass(frozen=True)
class Calibration:
    """By feeder, the factors on failure rates and on crew times; 1 where a step was skipped."""

    rate_factor: FloatArray
    time_factor: FloatArray
    notes: tuple[str, ...] = ()


def fill_defaults(network: Network, model: Model) -> Network:
    """Return the network with the model's figures wherever it has no failure data."""

    def filled(given: FloatArray, default: float | FloatArray) -> FloatArray:
        values = np.where(np.isnan(given), default, given)
        values[network.n_closed :] = np.nan
        return values

    return replace(
        network,
        failure_rate=filled(network.failure_rate, network.length_km * model.failure_rate_per_km),
        locate_h=filled(network.locate_h, model.locate_h),
        transfer_h=filled(network.transfer_h, model.transfer_h),
        repair_h=filled(network.repair_h, model.repair_h),
    )


def other_part(network: Network, model: Model) -> tuple[FloatArray, FloatArray]:
    """Return, by feeder, the DEC and the FEC that no switch can change."""
    rows = [(f.dec_other, f.fec_other, f.dec_hist, f.fec_hist) for f in network.feeders]
    given, history = np.array(rows, dtype=float).T.reshape(2, 2, -1)
    problems = [
        say(
            "feeder {feeder}: {index}_other is {other:g}, more than the {index}_hist of "
            "{history:g} of which it is a part; lower it.",
            feeder=network.feeders[feeder].name,
            index=("dec", "fec")[index],
            other=given[index, feeder],
            history=history[index, feeder],
        )
        for index, feeder in np.argwhere(given > history)
    ]
    refuse(say("The history"), problems)
    dec_h, fec = np.where(np.isnan(given), model.other_share * np.nan_to_num(history), given)
    return dec_h, fec


def calibrate(network: Network, model: Model, indices: Indices) -> tuple[Network, Calibration]:
    """Return the network with its blanks filled and, if the model says so, calibrated.

    `indices` gives a network's FEC and DEC by feeder, with the switches in place and without
    the `other_part`, which is not fitted.
    """
    network = fill_defaults(network, model)
    rate_factor, time_factor = np.ones((2, len(network.feeders)))
    fec_hist, dec_hist = np.array([(f.fec_hist, f.dec_hist) for f in network.feeders]).T
    if not model.calibrate or np.isnan([fec_hist, dec_hist]).all():
        return network, Calibration(rate_factor, time_factor)

    dec_other, fec_other = other_part(network, model)
    fec_left = fec_hist - fec_other
    dec_left = dec_hist - dec_other
    fec, dec_h = indices(network)
    fits_fec = (fec_left > 0) & (fec > 0)
    fits_dec = (dec_left > 0) & (dec_h > 0)
    rate_factor[fits_fec] = fec_left[fits_fec] / fec[fits_fec]
    time_factor = _fit_times(
        lambda factor: indices(_scaled(network, rate_factor, factor))[1],
        dec_h * rate_factor,
        np.where(fits_dec, dec_left, np.nan),
    )
    notes = [
        say(
            "Feeder {feeder} is not calibrated to its historical {index} of {history:g}: that, "
            "or the model's own figure, is zero or unknown.",
            feeder=network.feeders[feeder].name,
            index=name,
            history=history[feeder],
        )
        for name, history, fits in (("FEC", fec_hist, fits_fec), ("DEC", dec_hist, fits_dec))
        for feeder in np.flatnonzero(~np.isnan(history) & ~fits)
    ]
    notes += [
        say(
            "Feeder {feeder} is not calibrated to its historical DEC of {history:g}: its "
            "customers wait for remote switching alone, so no crew times give it.",
            feeder=network.feeders[feeder].name,
            history=dec_hist[feeder],
        )
        for feeder in np.flatnonzero(np.isnan(time_factor))
    ]
    time_factor[np.isnan(time_factor)] = 1
    calibration = Calibration(rate_factor, time_factor, tuple(notes))
    return _scaled(network, rate_factor, time_factor), calibration


def _fit_times(
    dec_with: Callable[[FloatArray], FloatArray], dec_h: FloatArray, wanted_h: FloatArray
) -> FloatArray:
    """Return the factors that take each DEC from `dec_h` to `wanted_h`; NaN where none does.

    DEC is proportional to the times unless remote_h is set. Then it is concave and piecewise
    linear in them, and the secant through the last two trials finds the factor in a few steps.
    """
    factor = np.ones(len(dec_h))
    (last_factor, last_dec_h) = np.zeros((2, len(dec_h)))
    for _ in range(_MOST_STEPS):
        missing_h = wanted_h - dec_h
        rise_h = dec_h - last_dec_h
        flat = np.abs(rise_h) <= _TOLERANCE * dec_h
        off = np.abs(missing_h) > _TOLERANCE * wanted_h
        off &= ~flat | (missing_h < -_NEAR * wanted_h)
        if not off.any():
            break
        step = (factor - last_factor) * missing_h / np.where(flat, 1, rise_h)
        step = np.where(flat, -factor / 2, step)
        last_factor = factor
        last_dec_h = dec_h
        factor = np.where(off, np.maximum(factor + step, factor * 1e-3), factor)
        dec_h = dec_with(factor)
    return np.where(np.abs(wanted_h - dec_h) > _NEAR * wanted_h, np.nan, factor)


def _scaled(network: Network, rate_factor: FloatArray, time_factor: FloatArray) -> Network:
    feeder = network.branch_feeders[:, 0]
    return replace(
        network,
        failure_rate=network.failure_rate * rate_factor[feeder],
        locate_h=network.locate_h * time_factor[feeder],
        transfer_h=network.transfer_h * time_factor[feeder],
        repair_h=network.repair_h * time_factor[feeder],
    )
