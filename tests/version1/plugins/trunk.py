from problems.min_cost import MinCost


class TrunkOnly(MinCost):
    """Put sectionalizers only where they carry `least_kw` or more."""

    def __init__(self, case, least_kw=500.0, **kwargs):
        self.least_kw = least_kw
        super().__init__(case, **kwargs)

    def open_sites(self):
        network = self.case.network
        sites = super().open_sites().copy()
        sites[: network.n_closed] &= network.load_kw >= self.least_kw
        return sites
