"""The town, drawn on squared paper. Every figure is made up.

A square is one block. One feeder stays in town, and three run out into the country, where poles
stand two blocks apart.
"""

from typing import NamedTuple

Square = tuple[int, int]

SEED = 1
KV = 13.8
BLOCK_M = 140
COUNTRY_STEP = 2
# The town reaches this many blocks east and west, and north and south, of its centre.
TOWN_HALF_WIDTH = 11
TOWN_HALF_HEIGHT = 8
SUBSTATION = (11, 0)
# About 6 kA at the busbar.
SOURCE_OHM = complex(0.1, 1.33)
SOURCE_PU = 1.03


class FeederDesign(NamedTuple):
    """One feeder. Its trunk runs from corner to corner, and its ids start with its initial."""

    name: str
    group: str
    corners: tuple[Square, ...]
    country_poles: int


FEEDERS = (
    FeederDesign("Market", "Town", ((10, 0), (-8, 0), (-8, 2)), 0),
    FeederDesign("North", "Town", ((11, 1), (11, 2), (9, 2), (9, 6), (-8, 6), (-8, 3)), 40),
    FeederDesign(
        "Valley",
        "Country",
        (
            (11, -1),
            (11, -2),
            (9, -2),
            (9, -6),
            (-14, -6),
            (-14, -14),
            (-4, -14),
            (-4, -20),
            (18, -20),
        ),
        80,
    ),
    FeederDesign(
        "Hills",
        "Country",
        ((12, 0), (20, 0), (20, 10), (30, 10), (30, -8), (26, -8), (26, -20), (20, -20)),
        110,
    ),
)

# The regulator's yearly limits of DEC and FEC, by group.
LIMITS = {"Town": (10, 7), "Country": (14, 10)}

# Open points: the two ends, and whether there is a switch today.
TIES = (
    ((-8, 2), (-8, 3), True),
    ((18, -20), (20, -20), True),
    ((-6, -2), (-6, -3), False),
    ((2, 2), (2, 3), False),
)
# Three-phase lines that leave the trunks. The short ones lead to ties.
SPURS = (
    ((-6, 0), (-6, -2)),
    ((-6, -6), (-6, -3)),
    ((2, 0), (2, 2)),
    ((2, 6), (2, 3)),
    ((-4, 6), (-4, 16), (-16, 16), (-16, 20)),
)
# Equipment on the trunks, by the square at the downstream end of its branch.
SWITCHES = ((1, 0), (1, 6), (0, -6), (6, -20), (26, -12))
RECLOSERS = ((30, 6),)
REGULATOR = (-4, -16)

HOSPITAL = (-3, 6)
FACTORIES = ((5, -6), (24, 10), (-5, 0))
