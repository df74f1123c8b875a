"""The tuning of a study, each number with its reason.

An *effort* is a factor on an operator's work. A *time share* counts only under `time_limit_s`,
and an *allowance share* only under `max_scored`. Both are shares of what is still left.
"""

from typing import NamedTuple


class TimeShares(NamedTuple):
    """How long one batch of tasks may take."""

    # A generation runs several batches, and more generations follow.
    generation: float = 0.3
    # A front's generations are followed by its filling, which finds most of its points.
    front_generation: float = 0.2
    front_search: float = 0.3
    settling: float = 0.3
    # Searching each feeder alone is one batch, and only the joining follows it.
    by_feeder: float = 0.9
    # The best plan may need polishing again after it.
    alternatives: float = 0.5


class AllowanceParams(NamedTuple):
    """How `max_scored` is shared out."""

    # The algorithm gets nearly all, since it is what is being compared. The rest pays for the
    # polish, the alternatives and a budget's curve.
    algorithm_share: float = 0.96
    # Where a study has two searches of like weight, the first gets half.
    first_of_two: float = 0.5
    # Plans that were made apart mostly need a repair, which prices each site about so many times.
    joining_per_variable: int = 20
    # No search is started for less than this share, which is well within the tolerance.
    negligible_share: float = 0.06
    # A generation that is under way may overrun by this share of its allowance, and by enough to
    # repair, rank and evaluate each individual. Beyond that it is cut off.
    grace_share: float = 0.05
    grace_per_individual: int = 6
    # What `max_scored` promises. A study that overruns by more says so.
    tolerance: float = 0.1


class ConvergenceParams(NamedTuple):
    """The points of a convergence curve."""

    # Enough to show a curve's shape.
    least_points: int = 20
    # Up to so many points, each row that an operator makes is ranked for the curve. After that
    # each generation gives one, which costs nothing.
    most_row_points: int = 150
    # A front's hypervolume is measured to a corner this far beyond its ends, so that they count.
    corner_margin: float = 0.1


class AlternativeParams(NamedTuple):
    """Other good plans."""

    # What a planner can compare at a glance, and would still consider.
    most: int = 5
    most_extra_cost: float = 0.10
    # Two plans really differ if this share of their changes has none of the other's nearby.
    least_difference: float = 0.10
    # Nearby is within so many branches. On a network with few sites, each is a real choice.
    nearby_branches: int = 2
    few_sites: int = 100
    # Each attempt bars half as much again as must differ, since some changes come back nearby.
    attempts: int = 8
    barred_share: float = 0.15
    # The rest of the plan is good already, so little more than a descent is needed.
    effort: float = 0.01


class FrontParams(NamedTuple):
    """A front, and the searches at given ε."""

    # Whoever picks a level pays up to one step between points too much. With so many, a step is
    # about half a per cent of the cost, which is less than seeds differ by.
    most_points: int = 400
    # A sampled point has had no search yet, so it gets more than a generation's work.
    sample_effort: float = 1.5
    # Each ε is refined in so many waves, so that neighbouring points can learn from each other.
    waves: int = 3
    wave_effort: float = 0.8


class FillingParams(NamedTuple):
    """Filling a front's gaps."""

    # Each round searches so many levels of ε, about as many as the ternary tree has children. All
    # the rounds together leave the levels a few per cent apart in cost, and designs last longer.
    levels: int = 11
    level_rounds: int = 8
    level_effort: float = 1.3
    # Interpolating around a point takes a tenth of the time of searching one. It starts from
    # about as many as were searched, so that every design is tried, each at so many ε.
    bases: int = 90
    epsilons_per_base: int = 20
    # A wave is enough searches to keep many cores busy. Most fronts are full before the last.
    wave_size: int = 32
    most_waves: int = 30
    # A gap's search starts from the point next to it, so half a generation's work will do.
    wave_effort: float = 0.5
    # A front of more than so many points is full. There, a gap under this share of its length is
    # left to the crossover, and the waves end once fewer gaps are left than this share of one.
    full_front: int = 100
    narrow_gap: float = 1 / 100
    least_wave_share: float = 1 / 3
    # An ε this share under a point's own rules out that point, and no other.
    just_below: float = 1e-7
    # Children cost no search, so there are many. Their parents are near each other: each further
    # place along the front is taken at these odds.
    crossing_rounds: int = 3
    children: int = 500
    parent_odds: float = 0.5
    # Pairs of changes are tried on at most so many points: more than a tiny front has.
    most_paired_points: int = 400


class SpacingParams(NamedTuple):
    """How far apart a front's points count as being."""

    # Most of the distance is in the logarithm of cost, as the chart's axis is.
    cost_weight: float = 0.9
    # In the last tenth of the second objective's range, money buys little. Distance there fades
    # with the cube, down to a tenth.
    tail: float = 0.1
    tail_power: int = 3
    least_tail_weight: float = 0.1
    # Thinning tries so many strides, from a tenth of the even one to the whole front and more.
    strides: int = 1000
    shortest_stride: float = 0.1
    longest_stride: float = 2.0


class InvestmentParams(NamedTuple):
    """The curve of budgets."""

    # The other budgets, as shares of the one given: what a director would ask about.
    budget_shares: tuple[float, ...] = (0.25, 0.5, 0.8, 1.2, 1.5, 2.0)
    # With no budget, enough points to show where the curve bends.
    curve_points: int = 14
    # A plan on the curve that beats the answer by less than this share of its gain gets no word.
    notable_share: float = 1e-3


class YearParams(NamedTuple):
    """A plan by years."""

    # Most searches choose among one plan's jobs, or add a year's few to it, so they get a share of
    # the effort. Those of planning in turn get all of it, since the result promises to do no worse.
    side_effort: float = 0.1
    # The descent has nearly always settled after so many searches of each year.
    most_passes: int = 2


TIME = TimeShares()
ALLOWANCE = AllowanceParams()
CONVERGENCE = ConvergenceParams()
ALTERNATIVES = AlternativeParams()
FRONT = FrontParams()
FILLING = FillingParams()
SPACING = SpacingParams()
INVESTMENT = InvestmentParams()
YEARS = YearParams()

# Where a limit is out of reach, the plan comes within this share of what can be reached. The last
# bit of reliability would cost more than all the rest.
NEAR = 0.01
# More effort makes generations both more and longer, but at most this many times more.
MOST_GENERATIONS_FACTOR = 10.0
# The effort of the search without a planner's decisions. Most of the plan is as good without them.
UNDECIDED_EFFORT = 0.2
