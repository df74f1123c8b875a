"""A calibrated network with its prices: everything needed to score a plan."""

from collections.abc import Mapping
from copy import copy
from functools import cached_property, partial

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray, sum_by
from swopt.electrical.checks import check
from swopt.language import say
from swopt.network.device import SWITCHES, Device
from swopt.network.network import Network
from swopt.protection.fault_currents import FaultCurrents
from swopt.protection.grading import Grading
from swopt.reliability.calibration import calibrate, other_part
from swopt.reliability.grid import Grid
from swopt.reliability.key_sites import find_key_sites
from swopt.reliability.kinds import Kinds
from swopt.reliability.node_hours import outages_by_area
from swopt.reliability.plans import resolve_plan
from swopt.reliability.region import copy_grid, scored_copy
from swopt.reliability.score import Score
from swopt.reliability.scorer import Scorer
from swopt.reliability.scoring import score_swaps
from swopt.reliability.tables import add_other_part, lay_out, path_sum, set_faults
from swopt.reliability.totals import END, HOURS, INTERRUPTIONS, N_TOTALS
from swopt.settings import Costs, Model, Protection

_LAID_OUT_WITH = ("load_factor", "power_factor", "min_voltage_pu")
_DEVICE_OF_ROLE = np.array([Device.SWITCH, Device.REMOTE_SWITCH, Device.RECLOSER, Device.FUSE])


class Case:
    """A network, calibrated, with a model and costs. A plan is an array that `Kinds` explains.

    Attributes
    ----------
    network, given
        The calibrated network, with no blank failure data, and the network as it was given.
    electrical
        Its voltages, and the transfers that phases and voltage rule out.
    rated_top
        Each of the grid's feeds' highest island by current alone, without phases and voltage.
    in_place, empty
        The plan of today, and the plan with no switches.
    sites
        By branch, whether a plan may change it.
    customers, dec_other, fec_other
        By feeder. The last two are the parts of its DEC and FEC that no plan changes.
    grid
        The whole network's grid, with no plan on it. Copy before changing it.
    """

    # A cluster gets it once, and not with each task.
    sent_once = True

    def __init__(
        self,
        network: Network,
        model: Model | None = None,
        costs: Costs | None = None,
        protection: Protection | None = None,
    ) -> None:
        self.given = network
        self.model = model or Model()
        self.costs = costs or Costs()
        self.protection = protection or Protection()
        offers_protection = any(offer.device != "switch" for offer in self.costs.catalogue)
        is_graded = self.protection.is_graded and offers_protection
        self.kinds = Kinds(network, self.model, self.costs, self.grading if is_graded else None)
        self.in_place = self.kinds.in_place
        self.sites = self.kinds.sites
        self.empty: IntArray = np.zeros_like(self.in_place)
        self.empty.flags.writeable = False
        self._feeder = network.branch_feeders[: network.n_closed, 0]
        self.customers = sum_by(
            self._feeder, network.customers[network.to_node[: network.n_closed]]
        )
        self._rates_unknown = np.array([feeder.rates_unknown for feeder in network.feeders])

        self.electrical = check(network, self.model)
        self.grid = lay_out(network, self.model, self.costs, self.kinds)
        self.rated_top: IntArray = self.grid.feeds["top"].copy()
        self._rule_out_transfers(self.grid)
        self._fit()

    def _rule_out_transfers(self, grid: Grid) -> None:
        """Lower each feed's highest island to what phases and voltage allow."""
        feeds = grid.feeds
        highest = self.electrical.highest(feeds["tie"], feeds["near"])
        feeds["top"] = np.maximum(feeds["top"], highest)

    def _fit(self) -> None:
        """Calibrate the failure data, and put them on the grid."""
        self.dec_other, self.fec_other = other_part(self.given, self.model)
        indices = partial(self._indices, *self._as_recorded())
        self.network, self.calibration = calibrate(self.given, self.model, indices)
        set_faults(self.grid, self.network, self.model)
        add_other_part(self.grid, self.dec_other, self.fec_other)
        self._scorer = Scorer(self.grid, self.network, self.kinds, self.costs, self.customers)

    def _as_recorded(self) -> tuple[Grid, IntArray]:
        """Return the grid and the plan under which the history was recorded."""
        recorded = self.given.recorded
        if recorded is None:
            return self.grid, self.in_place
        kinds = Kinds(recorded, self.model, self.costs)
        grid = lay_out(recorded, self.model, self.costs, kinds)
        self._rule_out_transfers(grid)
        return grid, kinds.in_place

    @property
    def settings(self) -> tuple[Model, Costs, Protection]:
        """All that it was built from, besides the network."""
        return self.model, self.costs, self.protection

    def with_model(self, model: Model) -> "Case":
        """Return this case calibrated under another model. Plans mean the same in both."""
        if any(getattr(model, name) != getattr(self.model, name) for name in _LAID_OUT_WITH):
            return Case(self.given, model, self.costs, self.protection)
        other = copy(self)
        other.model = model
        other.grid = copy_grid(self.grid)
        for name in ("before", "unswitched"):
            vars(other).pop(name, None)
        other._fit()
        return other

    @cached_property
    def grading(self) -> Grading:
        """The graded rules of protection. They serve for an audit even where they do not bind."""
        return Grading(self.given, self.model.power_factor, self.protection)

    @property
    def fault_currents(self) -> FaultCurrents:
        """The fault currents at each node."""
        return self.grading.faults

    @cached_property
    def key_sites(self) -> BoolArray:
        """By branch, the sites worth searching first: all but the insides of bare runs."""
        return find_key_sites(self.network, self.kinds)

    @cached_property
    def fixed_switches(self) -> int:
        """How many switches are fixed. No plan or score counts them."""
        return int(np.count_nonzero(np.isin(self.network.device, SWITCHES) & self.network.fixed))

    @cached_property
    def before(self) -> Score:
        """The score of the switches in place."""
        return self.score(self.in_place)

    @cached_property
    def unswitched(self) -> tuple[FloatArray, FloatArray]:
        """By feeder, the END and the customer-hours with every site empty."""
        totals = self.totals(self.empty)
        return totals[:, END], totals[:, HOURS]

    def plan_from(self, types: Mapping[str, str]) -> IntArray:
        """Return the plan that gives these branches these catalogue types, by their ids."""
        return resolve_plan(self.network, self.kinds, self.costs, types, say("The plan"))

    def score(self, plan: IntArray) -> Score:
        """Score a plan on the whole network."""
        return self._scorer.score(plan)

    def totals(self, plan: IntArray) -> FloatArray:
        """Return each feeder's `Totals`, shape (n_feeders, N_TOTALS)."""
        return self._scorer.totals(plan)

    def hours(self, plan: IntArray) -> FloatArray:
        """Return each feeder's customer-hours without supply in a year."""
        return self.totals(plan)[:, HOURS]

    def devices(self, plan: IntArray) -> IntArray:
        """Return the `Device` on each branch under a plan, those that it cannot change included."""
        stays = np.where(self.network.is_site, Device.NONE, self.network.device)
        return np.where(plan > 0, _DEVICE_OF_ROLE[self.kinds.role[plan]], stays)

    def node_indices(self, plan: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return each node's DIC in hours and FIC, shapes (n_nodes,). Both are 0 at a source."""
        hours, count = outages_by_area(scored_copy(self.grid, plan))
        dic_h, fic = np.zeros((2, len(self.network.node_ids)))
        nodes = self.network.to_node[: self.network.n_closed]
        feeder = self._feeder
        dic_h[nodes] = np.maximum(path_sum(self.network, hours), 0) + self.dec_other[feeder]
        fic[nodes] = np.maximum(path_sum(self.network, count), 0) + self.fec_other[feeder]
        fic[nodes[self._rates_unknown[feeder]]] = np.nan
        return dic_h, fic

    def without_each(self, plan: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the network's END and DEC without each switch in turn, in order of branch."""
        return self.indices_without_each(plan)[:2]

    def indices_without_each(
        self, plan: IntArray, instead: IntArray | None = None
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the network's END, DEC and FEC without each device in turn, in order of branch.

        The device gives way to nothing, or to what the plan `instead` has on its branch.
        """
        sites = np.flatnonzero(plan)
        kinds = (self.empty if instead is None else instead)[sites].astype(np.int64)
        totals = np.empty((len(sites), N_TOTALS))
        score_swaps(scored_copy(self.grid, plan), sites, kinds, totals)
        dec_h, fec = per_customer(totals.T[[HOURS, INTERRUPTIONS]], self.customers.sum())
        return totals[:, END], dec_h, fec * (np.nan if self._rates_unknown.any() else 1)

    def _indices(
        self, grid: Grid, plan: IntArray, network: Network
    ) -> tuple[FloatArray, FloatArray]:
        """Return each feeder's FEC and DEC under a plan, with a network's failure data."""
        set_faults(grid, network, self.model)
        totals = scored_copy(grid, plan).feeders["totals"]
        fec = per_customer(totals[:, INTERRUPTIONS], self.customers)
        dec_h = per_customer(totals[:, HOURS], self.customers)
        return np.where(self._rates_unknown, np.nan, fec), dec_h


def per_customer(total: FloatArray | float, customers: FloatArray | float) -> FloatArray:
    """Return a mean over customers, which is 0 where there are none."""
    served = np.greater(customers, 0)
    return np.where(served, total / np.where(served, customers, 1), 0.0)
