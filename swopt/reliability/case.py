"""A calibrated network with its prices: everything needed to score a plan."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from swopt.arrays import FloatArray, IntArray, sum_by
from swopt.electrical.checks import check
from swopt.network.network import Network
from swopt.reliability.calibration import calibrate
from swopt.reliability.grid import Grid
from swopt.reliability.kinds import Kinds
from swopt.reliability.node_hours import crew_hours_by_area
from swopt.reliability.plans import PlanEntry, resolve_plan
from swopt.reliability.region import scored_copy
from swopt.reliability.score import FeederScores, Score
from swopt.reliability.scoring import score_removals
from swopt.reliability.tables import Tables, build_tables, path_sum
from swopt.settings import Costs, Model


class Case:
    """A network, calibrated, with a model and costs. A plan is an array that `Kinds` explains.

    Attributes
    ----------
    network
        The calibrated network, with no blank failure data.
    electrical
        Its voltages, and the transfers that phases and voltage rule out.
    in_place, empty
        The plan of today, and the plan with no switches.
    customers
        By feeder.
    """

    def __init__(
        self, network: Network, model: Model | None = None, costs: Costs | None = None
    ) -> None:
        self.model = model or Model()
        self.costs = costs or Costs()
        self.kinds = Kinds(network, self.model, self.costs)
        self.electrical = check(network, self.model)
        self.in_place = self.kinds.in_place
        self.empty: IntArray = np.zeros_like(self.in_place)
        self.empty.flags.writeable = False
        self._feeder = network.branch_feeders[: network.n_closed, 0]
        self._customers = network.customers[network.to_node[: network.n_closed]]
        self.customers = sum_by(self._feeder, self._customers)
        self._rates_unknown = np.array([feeder.rates_unknown for feeder in network.feeders])
        self.network, self.calibration = calibrate(network, self.model, self._indices_in_place)
        self._tables = build_tables(
            self.network, self.model, self.costs, self.kinds, self.electrical
        )

    @property
    def grid(self) -> Grid:
        """The whole network's grid, with no plan on it. Copy before changing it."""
        return self._tables.grid

    @property
    def rated_top(self) -> IntArray:
        """Each of the grid's feeds' highest island by current alone, without phases and voltage."""
        return self._tables.rated_top

    @cached_property
    def before(self) -> Score:
        """The score of the switches in place."""
        return self.score(self.in_place)

    @cached_property
    def unswitched(self) -> tuple[FloatArray, FloatArray]:
        """By feeder, the END and the customer-hours with every site empty."""
        feeders = scored_copy(self.grid, self.empty).feeders
        return feeders["end_mwh"], feeders["hours"]

    def plan_from(self, types: Mapping[str, str]) -> IntArray:
        """Return the plan that gives these branches these catalogue types, by their ids."""
        entries = [PlanEntry(branch, kind) for branch, kind in types.items()]
        return resolve_plan(self.network, self.kinds, self.costs, entries, "The plan")

    def score(self, plan: IntArray) -> Score:
        """Score a plan on the whole network."""
        feeders = scored_copy(self.grid, plan).feeders
        end_mwh, outlay = feeders["end_mwh"].copy(), self.kinds.outlay(plan)
        price, annuity = self.costs.energy_price, self.costs.annuity
        fec = self._fec(self._tables)
        by_feeder = FeederScores(
            cost=price * end_mwh + annuity * self._shared(outlay),
            end_mwh=end_mwh,
            dec_h=per_customer(feeders["hours"], self.customers),
            fec=fec,
            switches=self._shared((plan > 0).astype(float)),
        )
        customers = self.customers.sum()
        return Score(
            cost=float(price * end_mwh.sum() + annuity * outlay.sum()),
            end_mwh=float(end_mwh.sum()),
            dec_h=float(per_customer(feeders["hours"].sum(), customers)),
            fec=float(np.sum(fec * per_customer(self.customers, customers))),
            switches=int(np.count_nonzero(plan)),
            switch_cost=float(annuity * outlay.sum()),
            outlay=float(outlay.sum()),
            by_feeder=by_feeder,
        )

    def hours(self, plan: IntArray) -> FloatArray:
        """Return each feeder's customer-hours without supply in a year."""
        return scored_copy(self.grid, plan).feeders["hours"]

    def node_indices(self, plan: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return each node's DIC in hours and FIC, shapes (n_nodes,). Both are 0 at a source."""
        crews = path_sum(self.network, crew_hours_by_area(scored_copy(self.grid, plan)))
        dic_h, fic = np.zeros((2, len(self.network.node_ids)))
        nodes = self.network.to_node[: self.network.n_closed]
        dic_h[nodes] = np.maximum(crews + self._tables.remote_hours, 0)
        fic[nodes] = np.where(self._rates_unknown[self._feeder], np.nan, self._tables.trips)
        return dic_h, fic

    def without_each(self, plan: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the network's END and DEC without each switch in turn, in order of branch."""
        sites = np.flatnonzero(plan)
        end_mwh, hours = np.empty((2, len(sites)))
        score_removals(scored_copy(self.grid, plan), sites, end_mwh, hours)
        return end_mwh, per_customer(hours, self.customers.sum())

    def _shared(self, by_branch: FloatArray) -> FloatArray:
        feeders = self.network.branch_feeders
        owned = feeders[:, 0] >= 0
        halves = np.repeat(by_branch[owned] / 2, 2)
        return sum_by(feeders[owned].ravel(), halves, len(self.customers))

    def _fec(self, tables: Tables) -> FloatArray:
        trips = sum_by(self._feeder, tables.trips * self._customers)
        return np.where(self._rates_unknown, np.nan, per_customer(trips, self.customers))

    def _indices_in_place(self, network: Network) -> tuple[FloatArray, FloatArray]:
        tables = build_tables(network, self.model, self.costs, self.kinds, self.electrical)
        hours = scored_copy(tables.grid, self.in_place).feeders["hours"]
        return self._fec(tables), per_customer(hours, self.customers)


def per_customer(total: FloatArray | float, customers: FloatArray | float) -> FloatArray:
    """Return a mean over customers, which is 0 where there are none."""
    served = np.greater(customers, 0)
    return np.where(served, total / np.where(served, customers, 1), 0.0)
