"""BDGD's coded values, from ANEEL's data dictionary."""

import re
from functools import cache

from swopt.network.device import Device
from swopt.network.essential import HOSPITAL, WATER_WORKS
from swopt.network.phases import INHERITED, LETTERS


def _numbered(first: int, values: str) -> dict[str, float]:
    return {str(code): float(value) for code, value in enumerate(values.split(), first)}


# TEN_NOM, medium voltage only.
KV = _numbered(
    23,
    """2.3 3.2 3.6 3.785 3.8 3.848 3.985 4.16 4.2 4.207 4.368 4.56 5 6 6.6 6.93 7.96 8.67 11.4 11.9
    12 12.6 12.7 13.2 13.337 13.53 13.8 13.86 14.14 14.19 14.4 14.835 15 15.2 19.053 19.919 21 21.5
    22 23 23.1 23.827 24 24.2 25 25.8 27 30 33 34.5 36 38 40 44 45 45.4 48""",
) | _numbered(103, "11 11.5 13 20")

# COR_NOM
AMPERES = _numbered(
    1,
    """25 40 50 56 60 70 71.6 75 78.7 80 87.5 100 112 125 125.5 150 160 200 209 209.2 219 250 280
    300 320 328 400 420 438 440 450 500 560 600 630 800 850 875 1200 1250 1300 1600 1700 1800 1875
    2000 2100 2400 2500 3000 3150 3500""",
)

# POT_NOM of a capacitor bank or a reactor
KVAR = _numbered(
    1,
    """45 75 100 150 200 300 400 450 500 600 900 1200 1512 1800 2016 2400 3000 3600 4800 5400 6000
    7200 8400 9000 10500 14000 15000 30000 4500 10000 18000 21000 36000""",
)

# TIP_UNID
SHUNT_CAPACITORS = ("9", "10")
SERIES_CAPACITORS = ("9", "11")
REACTOR = "56"
SUBSTATION_DISCONNECTORS = ("33", "34")
SECTIONALIZERS = ("35", "36")
BYPASS = "57"
STEP_TRANSFORMER = "54"
DEVICES = {
    str(code): device
    for device, codes in {
        Device.NONE: (15, 57),
        Device.SWITCH: (16, 17, 18, 19, 20, 21, 26, 28, 31, 33, 34, 47, 48, 49, 50),
        Device.REMOTE_SWITCH: (35, 36),
        Device.FUSE: (22, 23, 24, 25, 27, 46),
        Device.RECLOSER: (32,),
        Device.BREAKER: (29, 30, 53),
    }.items()
    for code in codes
}

# CAP_ELO
SOLID_LINKS = ("LAM", "DIR")
# POS: the distributor itself, or not stated.
OWN = ("PD", "0", "")
# SIT_ATIV
DEACTIVATED = "DS"
# ARE_LOC: not urban.
RURAL = "NU"
# CAP_ELO, PN_CON: not stated.
UNSTATED = ("", "0")
# The leading digits of a CNAE: hospital care, and the collection, treatment and supply of water.
_ESSENTIAL = {"8610": HOSPITAL, "3600601": WATER_WORKS}
# P_N_OPE
OPEN = "A"
CLOSED = "F"


@cache
def phases(connection: str) -> int | None:
    """Return the mask of a FAS_CON such as `ABN`, or None if it is no such code."""
    letters = set(connection.upper()) - set("NX0")
    if not letters.issubset(LETTERS):
        return None
    return sum(1 << LETTERS.index(letter) for letter in letters) or INHERITED


@cache
def essential_kind(cnae: str) -> str:
    """Return which essential customer has a CNAE such as `8610-1/01`, or "" if none has."""
    digits = re.sub(r"\D", "", cnae)
    return next((kind for start, kind in _ESSENTIAL.items() if digits.startswith(start)), "")
