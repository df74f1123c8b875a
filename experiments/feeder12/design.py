"""What feeder12 must add up to (the paper's Tables 1 and 4), and how it is shared out."""

from typing import NamedTuple

SEED = 12
KV = 13.8
LENGTH_M = 541_000
SECTIONS = 580
TIES = 81
LOOP_TIES = 19
CAVEAT = "This network is synthetic, and its saving does not reproduce the paper's."


class FeederDesign(NamedTuple):
    """One feeder. `dec_h` and `switches` are the paper's; the rest is ours.

    `branches` and `lateral_km`, the most line that one fuse may guard, were chosen so that the
    model's DEC comes near `dec_h` before calibration.
    """

    dec_h: float
    switches: int
    branches: int
    customers: int
    peak_kw: int
    lateral_km: float


FEEDERS = (
    FeederDesign(3.37, 14, 270, 1700, 2900, 1.5),
    FeederDesign(5.39, 38, 510, 3500, 3400, 3.0),
    FeederDesign(5.98, 34, 520, 3200, 3100, 2.5),
    FeederDesign(2.31, 8, 115, 900, 2300, 2.0),
    FeederDesign(5.98, 25, 440, 2500, 2800, 3.0),
    FeederDesign(7.41, 27, 610, 3700, 2900, 2.0),
    FeederDesign(4.40, 13, 305, 1600, 3000, 2.0),
    FeederDesign(1.81, 4, 80, 450, 2600, 1.5),
    FeederDesign(8.69, 36, 720, 5700, 3900, 2.5),
    FeederDesign(8.18, 43, 740, 5700, 4100, 2.5),
    FeederDesign(5.59, 57, 610, 5133, 4700, 3.0),
    FeederDesign(11.44, 31, 886, 7100, 4300, 1.6),
)

# Each substation's position in metres, and its feeders' indices, anticlockwise from the south.
SUBSTATIONS = (
    ((-100.0, -2000.0), (3, 6, 0, 7)),
    ((2300.0, 900.0), (8, 11, 5, 4)),
    ((-2100.0, 900.0), (1, 10, 9, 2)),
)
