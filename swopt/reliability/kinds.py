"""The kinds of switch that a plan can hold, what each can carry, and what each costs."""

from functools import cached_property

import numpy as np

from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.language import Text, say
from swopt.network.device import Device
from swopt.network.network import Network
from swopt.network.phases import phase_count
from swopt.protection.grading import Grading
from swopt.reliability.grid import FUSE, MANUAL, RECLOSER, REMOTE, SLACK_KW
from swopt.settings import Costs, Model

# The type of a switch in place, where the catalogue has no switch that it could count as.
IN_PLACE = "(in place)"


class Kinds:
    """The meaning of the numbers in a plan, which is an integer array over a network's branches.

    0 is no switch, and 1 to `n_catalogue` are the catalogue's types. Each higher kind stands for
    the switches in place that share one control and one rating, which is infinite if unknown.

    Attributes
    ----------
    rating_a, remote, role, price
        By kind. The price of a kind in place is that of moving it.
    sites, fuse_sites
        By branch: what a plan may change, and those of them that have a fuse today. There kind 0
        is the fuse, and the only other kinds are reclosers.
    in_place, counts_as
        The plan that the network has today, and the `catalogue_kind` of each of its switches.
    homes
        The branches of those switches.
    kw_per_a, load_kw, site_cost, stay_price
        By branch. `stay_price` is the one-off price of leaving its switch where it is.
    grading
        The graded rules of protection, if they bind the catalogue's reclosers and fuses.
    """

    def __init__(
        self, network: Network, model: Model, costs: Costs, grading: Grading | None = None
    ) -> None:
        self.grading = grading
        self.catalogue = costs.catalogue
        self.n_catalogue = len(costs.catalogue)
        self.site_cost = network.site_cost
        kv = np.fmin(network.kv[network.from_node], network.kv[network.to_node])
        self.kw_per_a = np.where(np.isnan(kv), np.inf, np.sqrt(3) * kv * model.power_factor)
        self.kw_per_a *= phase_count(network.phases) / 3
        self.load_kw = np.pad(network.load_kw, (0, network.n_branches - network.n_closed))

        self.homes = sites = np.flatnonzero(network.in_place)
        remote = network.device[sites] == Device.REMOTE_SWITCH
        rating_a = np.where(np.isnan(network.rating_a), np.inf, network.rating_a)[sites]
        stock, which = np.unique(np.column_stack([remote, rating_a]), axis=0, return_inverse=True)
        self.in_place: IntArray = np.zeros(network.n_branches, dtype=np.int64)
        self.in_place[sites] = 1 + self.n_catalogue + which.ravel()
        self.in_place.flags.writeable = False

        types = costs.catalogue
        self.rating_a = np.array([np.inf, *(t.rating_a for t in types), *stock[:, 1]], dtype=float)
        self.remote = np.array([False, *(t.remote for t in types), *stock[:, 0]], dtype=bool)
        self.role = np.where(self.remote, REMOTE, MANUAL)
        for kind, offer in enumerate(types, 1):
            self.role[kind] = {"recloser": RECLOSER, "fuse": FUSE}.get(
                offer.device, self.role[kind]
            )
        self.offers_protection = bool((self.role >= RECLOSER).any())
        self.fuse_sites: BoolArray = (network.device == Device.FUSE) & ~network.fixed
        self.fuse_sites &= RECLOSER in self.role
        self.sites: BoolArray = network.is_site | self.fuse_sites
        self._n_closed = network.n_closed
        self._can_move = costs.existing == "keep"
        self.price = np.array([0.0, *(t.price for t in types), *[costs.move_cost] * len(stock)])
        self.counts_as = np.zeros_like(self.in_place)
        self.counts_as[sites] = self.catalogue_kind(sites, self.in_place[sites])
        self.stay_price = np.zeros(network.n_branches)
        if costs.existing == "replace":
            self.stay_price[sites] = self.price[self.counts_as[sites]] + network.site_cost[sites]

    def __len__(self) -> int:
        return len(self.price)

    def carries(self, branches: IntArray | int, kinds: IntArray | int) -> BoolArray:
        """Tell whether each kind is rated for the load on its branch. The two broadcast."""
        return self.rating_a[kinds] * self.kw_per_a[branches] + SLACK_KW >= self.load_kw[branches]

    def fits(self, branches: IntArray, kinds: IntArray | int) -> BoolArray:
        """Apply the rules that fill `buildable`. The arguments broadcast."""
        if not self.offers_protection:
            return self.carries(branches, kinds)
        role = self.role[kinds]
        fuse_on_tie = (role == FUSE) & (branches >= self._n_closed)
        ousts_fuse = self.fuse_sites[branches] & (role != RECLOSER) & (kinds != 0)
        return self.carries(branches, kinds) & ~fuse_on_tie & ~ousts_fuse

    @cached_property
    def numbers(self) -> dict[str, int]:
        """The kind of each of the catalogue's types, by its id."""
        return {offer.id: kind for kind, offer in enumerate(self.catalogue, 1)}

    @cached_property
    def load_a(self) -> FloatArray:
        """By branch, the current of its load."""
        return self.load_kw / self.kw_per_a

    @cached_property
    def allowed(self) -> BoolArray:
        """Which kind may stand on which branch, shape (n_branches, n_kinds).

        It is what is `buildable` and keeps the graded rules. Every search and the exact solver
        read this table, so a new rule that does not depend on the plan belongs here alone.
        """
        if self.grading is None:
            return self.buildable
        table = self.buildable.copy()
        for kind, offer in enumerate(self.catalogue, 1):
            table[:, kind] &= self.grading.permits(offer)
        table.flags.writeable = False
        return table

    @cached_property
    def buildable(self) -> BoolArray:
        """Like `allowed`, for the devices that a planner gives or requires.

        A kind can be built where it `fits`, and where it stands today.
        """
        branches = np.arange(len(self.sites))
        by_kind = [self.fits(branches, kind) for kind in range(len(self))]
        table = np.column_stack(by_kind)
        table[branches, self.in_place] = True
        table.flags.writeable = False
        return table

    @cached_property
    def counts_when_moved(self) -> IntArray:
        """By kind and branch, the `catalogue_kind` of a switch moved there; −1 if it cannot be."""
        branches = np.arange(len(self.sites))
        table = np.full((len(self) * self._can_move, len(branches)), -1, np.int16)
        for stock in range(self.n_catalogue + 1, len(table)):
            able = branches[self.carries(branches, stock)]
            table[stock, able] = self.catalogue_kind(able, np.full(len(able), stock))
        return table

    def notes(self) -> tuple[Text, ...]:
        """Return a warning if the catalogue is too small for every site that has a load."""
        sites = np.flatnonzero(self.sites & (self.load_kw > 0))
        largest = 1 + int(self.rating_a[1 : self.n_catalogue + 1].argmax())
        if not len(sites) or self.carries(sites, largest).any():
            return ()
        note = say(
            "No type in the catalogue can carry the load of any site: the largest, {type}, is "
            "rated {rating_a:g} A, and the least load is {load_a:,.1f} A. Check the catalogue's "
            "rating_a, and the network's kv and peak_kw.",
            type=self.catalogue[largest - 1].id,
            rating_a=self.rating_a[largest],
            load_a=self.load_a[sites].min(),
        )
        return (note,)

    def type_ids(self, branches: IntArray, kinds: IntArray) -> list[str]:
        """Return the id of the catalogue type that each device counts as; blank for none."""
        ids = [IN_PLACE, *(offer.id for offer in self.catalogue)]
        counted = self.catalogue_kind(branches, kinds).tolist()
        return [ids[as_kind] if kind else "" for kind, as_kind in zip(kinds, counted, strict=True)]

    def catalogue_kind(self, branches: IntArray, kinds: IntArray) -> IntArray:
        """Return the catalogue type that each switch counts as.

        For a switch in place that is the cheapest switch of its control that covers its rating,
        or its load where the rating is unknown, or else the dearest; 0 if none is on offer.
        """
        types = 1 + np.flatnonzero(self.role[1 : self.n_catalogue + 1] < RECLOSER)
        if not len(types):
            return np.where(kinds > self.n_catalogue, 0, kinds)
        rating_a = self.rating_a[kinds, None]
        covers = np.where(
            np.isinf(rating_a),
            self.carries(branches[:, None], types),
            self.rating_a[types] >= rating_a,
        )
        alike = self.remote[types] == self.remote[kinds, None]
        alike |= ~alike.any(axis=1, keepdims=True)
        cheapest = np.where(alike & covers, self.price[types], np.inf).argmin(axis=1)
        dearest = np.where(alike, self.price[types], -np.inf).argmax(axis=1)
        chosen = types[np.where((alike & covers).any(axis=1), cheapest, dearest)]
        return np.where(kinds > self.n_catalogue, chosen, kinds)

    def outlay(self, plan: IntArray, branches: IntArray | slice = slice(None)) -> FloatArray:
        """Return the one-off cost of the plan on each branch, or on those given."""
        kinds = plan[branches]
        bought = self.price[kinds] + self.site_cost[branches]
        stays = kinds == self.in_place[branches]
        return np.where(kinds > 0, np.where(stays, self.stay_price[branches], bought), 0.0)
