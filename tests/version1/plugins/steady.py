from pymoo.algorithms.soo.nonconvex.ga import GA


class SteadyState(GA):
    """A genetic algorithm that breeds two children at a time."""

    def __init__(self, **kwargs):
        super().__init__(n_offsprings=2, **kwargs)
