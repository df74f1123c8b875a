from problems.forms import Bound, device_form
from problems.min_cost import MinCost


class Taxed(MinCost):
    """Charge 500 a year for each device, and allow two remote ones."""

    def terms(self):
        return super().terms()._replace(surcharges=500)

    def form_bounds(self):
        remote = device_form(self.case, self.kind_remote)
        return [*super().form_bounds(), Bound(remote, 2)]
