"""A feeder's totals: the yearly sums from which its indices and its cost follow.

They travel as one vector, in arrays and in compiled records alike, in the order given here.
"""

from typing import NamedTuple

import numpy as np


class Totals(NamedTuple):
    """A figure, or a weight, for each total.

    Attributes
    ----------
    end_mwh
        The energy not supplied.
    hours
        Customer-hours without supply. Divided by the customers, they are DEC.
    interruptions
        Sustained customer-interruptions. Divided by the customers, they are FEC.
    priority_hours, priority_interruptions
        What priorities add to those two: the same sums with each node's customers weighed by its
        priority less 1. They are 0 with no priorities, and negative where those are under 1.
    """

    end_mwh: float = 0.0
    hours: float = 0.0
    interruptions: float = 0.0
    priority_hours: float = 0.0
    priority_interruptions: float = 0.0


N_TOTALS = len(Totals._fields)
# Each total's place in the vector.
END = Totals._fields.index("end_mwh")
HOURS = Totals._fields.index("hours")
INTERRUPTIONS = Totals._fields.index("interruptions")
PRIORITY_HOURS = Totals._fields.index("priority_hours")
PRIORITY_INTERRUPTIONS = Totals._fields.index("priority_interruptions")

# The vector as the type of a field in a record.
TOTALS_FIELD = np.dtype((np.float64, N_TOTALS))
