"""The tuning of the bound, each number with its reason. None of them can make it untrue."""

from typing import NamedTuple


class Rounds(NamedTuple):
    """How long to go on adding cuts.

    Attributes
    ----------
    most
        The most rounds.
    tolerance
        Stop once the bound can rise by no more than this share of itself.
    last_pricings
        The most solves after the last round, in which only columns are added.
    most_work
        The most simplex iterations, each counted by the rows of the program.
    is_steadied
        Whether cuts are also taken between the solutions. That pays only over many rounds.
    """

    most: int
    tolerance: float
    last_pricings: int
    most_work: float = float("inf")
    is_steadied: bool = True


class CutParams(NamedTuple):
    """The cuts."""

    # More groups of faults take fewer rounds, and each round takes longer. From 100 to 200, the
    # bound on real networks hardly changes. With 50, it is 2% lower on a very long feeder.
    most_groups: int = 150
    # Below that, so many for the square root of the number of branches. A feeder of 500 branches
    # is branched on about twice as fast with 60 groups as with 150.
    groups_per_root: float = 2.7
    # A very small network is cheap to solve, and needs the fewest rounds with a group a branch.
    least_groups: int = 75
    # The coefficients that one compiled call may write: a whole round's, on most networks.
    buffer_entries: int = 1_000_000
    # From so many branches on, a pass over the faults takes far longer than starting a thread.
    side_by_side_branches: int = 3000
    # The steadying point moves so far towards each new solution. Shares below the least are taken
    # out of it, since each one splits a group's faults into more pieces.
    step: float = 0.4
    least_share: float = 0.02
    # A group's outages are about 1, and HiGHS keeps rows to 1e-7.
    least_excess: float = 1e-5
    # For so many rounds, a group may get a cut both at that point and at the solution itself.
    double_rounds: int = 8
    # What a round costs beside the solver, in the units of `Rounds.most_work`: a fixed part, and
    # one for each option.
    round_work: float = 5e4
    option_work: float = 100.0


class MasterParams(NamedTuple):
    """The master program, in which the largest coefficient of each row is 1."""

    # Many times what a solve takes. It only keeps a stalled one from running for ever.
    most_iterations: int = 50_000
    # A row or a column is dropped after so many rounds without use. It comes back if it is needed.
    idle_rows: int = 2
    idle_columns: int = 3
    # The price of breaking a constraint by one unit: thousands of times the dearest device.
    slack_penalty: float = 1e4
    # A proof that the constraints cannot be met must be far beyond any rounding of those prices.
    least_proved_excess: float = 1e-2
    # Solves in each round. Columns that are still wanting then wait for the next round's cuts.
    pricings: int = 3
    # A solve adds so many columns, from different stretches of line: about a plan's devices.
    new_columns: int = 100
    stretches: int = 200
    # A reduced cost that is smaller is within the solver's tolerance.
    least_gain: float = 1e-6
    # What a solve costs beside its iterations, in the units of `Rounds.most_work`.
    solve_work: float = 2e4


class SplitParams(NamedTuple):
    """Splitting a large network."""

    # A dozen ordinary feeders. A program's time grows faster than its size, so parts stay small.
    part_branches: int = 8_000
    # The passes end once the bound can rise by no more than this share. One price, such as a
    # budget's, takes two or three. Several at once take more.
    tolerance: float = 2e-3
    pricing_passes: int = 12
    # Each new price goes this far from the best so far to the one that the parts' plans suggest.
    step: float = 0.5
    # A price changes by at most this factor at once, which covers doubling or halving a budget.
    widest_factor: float = 3.0
    # A price that is still 0 may rise as if a part's use of the limit cost as much as its outages.
    least_penalty: float = 1.0
    # Budgets that are nearer to each other than this share their rounds.
    budget_ratio: float = 1.6


class BranchParams(NamedTuple):
    """Branching."""

    # The work for each tree at an effort of 1, in the units of `Rounds.most_work`. It takes about
    # 40 seconds. More trees than this share the work, which keeps it under ten minutes.
    tree_work: float = 6e8
    most_paid_trees: int = 12
    # A count that is this near to a whole number is taken to be whole.
    least_fraction: float = 1e-4
    # So many counts are tried on the master program before one is chosen.
    # With 4 trials and no single branches, a network of 75 branches took over five times as long.
    trials: int = 16
    single_branches: int = 4
    # Feeders that share no constraint are branched on one by one, if together they have more
    # branches than this. In one tree, their numbers of nodes would multiply.
    most_branches_together: int = 500


CUTS = CutParams()
MASTER = MasterParams()
SPLIT = SplitParams()
BRANCH = BranchParams()

# A plan within this share of the bound needs no more search, and no more branching.
CLOSE_ENOUGH = 1e-3
# Under a budget the bound settles in 6 to 20 rounds, to well within `CLOSE_ENOUGH`. Under tight
# limits it creeps on, and the cap on work stops it after a few seconds.
FIRST_ROUNDS = Rounds(most=40, tolerance=2e-4, last_pricings=10, most_work=1e8)
# At another budget most cuts still serve, and a band on a chart needs less precision.
CURVE_ROUNDS = Rounds(most=2, tolerance=2e-3, last_pricings=2, most_work=1e7, is_steadied=False)
# A part of a large network, at a price near the last one.
FURTHER_ROUNDS = Rounds(most=4, tolerance=2e-3, last_pricings=4, most_work=2e7)
# Feeders that are solved apart start afresh, and have the branching's work to draw on.
PATIENT_ROUNDS = Rounds(most=100, tolerance=5e-4, last_pricings=10)
# A node of the branching differs little from the one before it.
NODE_ROUNDS = Rounds(most=4, tolerance=2e-4, last_pricings=4)
# A relaxed plan is rounded up from each of these shares: to the nearest, and to either side.
ROUNDING_THRESHOLDS = (0.5, 0.25, 0.75)
