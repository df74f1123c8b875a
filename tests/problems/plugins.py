"""Problems as users write them. Those named Quick... say in forms what another says in Python."""

import numpy as np

import swopt
from problems.cost_vs_dec import CostVsDec
from problems.forms import Bound, device_form, total_form
from problems.invest import Invest
from problems.min_cost import MinCost


def solve(network, kind, algorithm="memetic", overrides=None, **keys):
    """Run a study of one of these classes."""
    target = {"problem._target_": f"{kind.__module__}.{kind.__name__}", **(overrides or {})}
    return swopt.optimize(network, algorithm, overrides=target, **{"jobs": 1} | keys)


def switches(X):
    return np.count_nonzero(X, axis=1)


def tolls_by_branch(case):
    """A surcharge for each branch, of about a manual switch's yearly cost, with no pattern."""
    return 1500 * np.random.default_rng(5).random(case.network.n_branches) ** 2


class Taxed(MinCost):
    def __init__(self, case, tax=1e7, **keys):
        self.tax = tax
        super().__init__(case, **keys)

    def objectives(self, X, batch):
        return (batch.cost + self.tax * switches(X))[:, None]


class QuickTaxed(MinCost):
    def __init__(self, case, tax=1e7, **keys):
        self.tax = tax
        super().__init__(case, **keys)

    def terms(self):
        return super().terms()._replace(surcharges=self.tax)


class Tolled(MinCost):
    """Keeps an array by variable, which only a whole plan fits, under a name that Invest uses."""

    objective_names = ("tolled",)

    def __init__(self, case, **keys):
        super().__init__(case, **keys)
        self.weights = tolls_by_branch(case)[self.sites]

    def objectives(self, X, batch):
        return batch.cost + (X > 0) @ self.weights + 3000 * batch.dec_h + 500 * batch.fec


class QuickTolled(MinCost):
    objective_names = ("tolled",)

    def terms(self):
        surcharges = tolls_by_branch(self.case)[:, None]
        return super().terms()._replace(surcharges=surcharges, dec_price=3000, fec_price=500)


class Capped:
    """Adds one column to G, as pymoo's manual teaches."""

    def __init__(self, case, most=8, **keys):
        super().__init__(case, **keys)
        self.most = most
        self.n_ieq_constr += 1

    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out, *args, **kwargs)
        out["G"] = np.column_stack([out["G"], self.over(X)])

    def over(self, X):
        return switches(X) - self.most


class FewSwitches(Capped, MinCost):
    pass


class FewOnTheFront(Capped, CostVsDec):
    pass


class FewInvested(Capped, Invest):
    def over(self, X):
        return switches(X - self.case.in_place[self.sites]) - self.most


class FewRemote(FewSwitches):
    def over(self, X):
        return np.maximum(self.kind_remote[X].sum(axis=1) - self.most, 0)


class Spaced(FewSwitches):
    """No two devices on variables that are `most` or fewer places apart."""

    def over(self, X):
        on = X > 0
        return sum((on[:, gap:] & on[:, :-gap]).sum(axis=1) for gap in range(1, self.most + 1))


class ExactlySoMany(MinCost):
    """Declares nothing, and has an equality."""

    def __init__(self, case, most=8, **keys):
        self.most = most
        super().__init__(case, **keys)

    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out, *args, **kwargs)
        out["H"] = switches(X) - self.most


class QuickFewSwitches(MinCost):
    def __init__(self, case, most=8, **keys):
        self.most = most
        super().__init__(case, **keys)

    def form_bounds(self):
        return [*super().form_bounds(), Bound(device_form(self.case), self.most)]


class QuickFewRemote(QuickFewSwitches):
    def form_bounds(self):
        remote = device_form(self.case, self.kind_remote)
        return [*MinCost.form_bounds(self), Bound(remote, self.most)]


class LeastDec(MinCost):
    def objectives(self, X, batch):
        return batch.dec_h[:, None]


class CostTimesDec(MinCost):
    def objectives(self, X, batch):
        return (batch.cost * batch.dec_h)[:, None]


class WorstFeeder(MinCost):
    """Cost, and a price on the highest DEC of any feeder."""

    def objectives(self, X, batch):
        worst = (batch.hours[:, :-1] / self.case.customers).max(axis=1)
        return batch.cost + 5000 * worst


class SwitchesVsEnd(CostVsDec):
    def objectives(self, X, batch):
        return np.column_stack([switches(X), batch.end_mwh])


class QuickSwitchesVsEnd(MinCost):
    def aims(self):
        return device_form(self.case), total_form(self.planned, (1, 0, 0))


class CostTimesDecInvested(Invest):
    def objectives(self, X, batch):
        return batch.cost * batch.dec_h
