from pymoo.core.mutation import Mutation


class Thinning(Mutation):
    """Take out each switch with probability `rate`."""

    def __init__(self, rate=0.1):
        super().__init__()
        self.rate = rate

    def _do(self, problem, X, random_state=None, **kwargs):
        return X * (random_state.random(X.shape) >= self.rate)
