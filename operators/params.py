"""The tuning of the operators, each number with its reason.

The classes are named tuples, so compiled code takes their fields as constants, and compiles again
when one is edited. The numbers that a config can set are arguments of the operators instead.

A *device price* is what the cheapest device adds to the objective, and a *step* is about the work
of scoring one device. Odds are shares between 0 and 1.
"""

from typing import NamedTuple


class CrossoverParams(NamedTuple):
    """The patch crossover."""

    # The subordinate gives a share of the feeders between these, so the leader mostly gives more.
    least_share: float = 0.2
    most_share: float = 0.6
    # Fewer feeders than this allow too few different children, so one feeder is cut too.
    few_feeders: int = 4


class MutationParams(NamedTuple):
    """The paper's mutation, and the one that draws on the column pool."""

    # A manual switch becomes remote as often as it is removed, as in the paper.
    remote_odds: float = 0.5
    # One change in so many places a recloser, and one a fuse. The rest are the paper's.
    protection_one_in: int = 6
    # A mutant need only be promising, so its master problem is smaller than a recombination's.
    columns_per_feeder: int = 300
    core: int = 200
    # A cost perturbation is about `size / sqrt(columns seen + prior)` device prices, as the
    # standard error of a mean is. The size is about what tuning gains on an untuned feeder.
    perturbation_size: float = 6.0
    perturbation_prior: float = 4.0


class SamplingParams(NamedTuple):
    """The limits, ε, at which a front is sampled."""

    # Those on an index come this near its least value, as a share of its range, and then reach
    # it. Cost rises steeply there.
    nearest_share: float = 0.05
    # Those on money rise to the price of so many of the dearest devices on each feeder, or of half
    # the root of its key sites. More buys next to nothing.
    devices_per_feeder: int = 8
    devices_per_root_site: float = 0.5
    # They start from one cheap device for every four feeders.
    least_devices_per_feeder: float = 0.25


class ConstructionParams(NamedTuple):
    """The constructive heuristic."""

    # When no device pays, a broken constraint's price rises by this factor, and money's falls.
    price_step: float = 3.0
    # Money starts two to three such steps below the problem's scale, so that samples differ.
    first_money_steps: float = 2.0
    # Below this share of the scale, money is free.
    least_money_price: float = 1e-7
    # A device that saves less than this share of an index is not worth a crew's visit.
    least_share: float = 2e-6
    # A repair fills a budget only if this share is left. The local search uses up less better.
    room_to_fill: float = 0.15
    # A device is drawn from so many neighbouring candidates, or a utility would take their square.
    window: int = 512
    # How much of each feeder is sampled: see `Walk.sampling`. Construction has no second pass, so
    # it looks at more sites than a descent, and at most while a limit is still broken.
    sampling_for_limits: int = 3
    sampling_for_budget: int = 2
    # Later devices interact less, so several are added after one pricing: so many at first, one
    # more for every few feeders, and one more for every few devices added.
    priced_batch: int = 4
    priced_batch_growth: int = 4
    paper_batch_growth: int = 16
    # A drawn device is kept if it still gains this share of what it did when priced.
    kept_gain: float = 0.5
    # Money gets cheaper once fewer than one in so many of a batch's places are filled.
    sparse_batch: int = 8


class NeighbourhoodParams(NamedTuple):
    """Which sites a descent looks at. It samples them, since most never hold a device."""

    # A sample takes one in at least so many of a feeder's key sites, and at most about so many.
    least_stride: int = 16
    most_sampled: int = 64
    # Of the sites near a device that is being moved, it takes the next ones and one in so many.
    nearby_stride: int = 16
    # Ties are slow to price, so a sample takes these shares of the empty ones.
    recent_tie_odds: float = 0.5
    other_tie_odds: float = 0.1
    # Good plans reuse the same sites. One that held a device is in every sample for so many
    # perturbations for each of the problem's sites.
    recent_span: float = 0.2
    # On a feeder with over twice so many devices, a perturbation works on a stretch of so many.
    stretch: int = 24


class DescentParams(NamedTuple):
    """The descent. A *hurried* one follows a perturbation, and may leave small gains behind."""

    # A hurried descent stops once a pass gains less than so many device prices.
    negligible_gain: float = 0.1
    # The first descent of a search is done only once, so it is this much more careful.
    first_descent_care: float = 4.0
    # A hurried one tries only this share of the changes to a dearer role, which seldom pay.
    upgrade_odds: float = 0.3
    # A device that saves within this share of what it did when last tried elsewhere is probably
    # still in its best place. It is tried again at these odds.
    unchanged_share: float = 0.02
    retry_odds: float = 0.1
    # A descent gives up unless so many more passes as good as the last would catch up.
    hopeful_passes: float = 2.0
    # Moves are made best first within batches of so many, or a utility would take their square.
    batch: int = 1024
    # A tie is tried with up to so many larger islands let through. More seldom fit.
    most_widenings: int = 3
    # Where feeders share a constraint, each pass takes in about so many that did not change, so
    # that money or hours can move between them.
    partners: float = 2.0


class AnnealingParams(NamedTuple):
    """The short simulated annealing after each perturbation."""

    # Trials for each of the feeder's devices, counting two more so that an empty feeder gets some.
    trials_per_device: int = 15
    spare_devices: int = 2
    # In device prices: enough to shift a switch by a few poles, too little to buy one. It falls
    # evenly to a third.
    temperature: float = 0.12
    cooling: float = 1.5
    # Drawing a trial takes about so many steps.
    steps_per_trial: int = 4
    # The share of trials on ties. Of those, some buy a tie without giving one up, some only change
    # a tie's type, and as many only remove one.
    tie_odds: float = 0.15
    new_tie_odds: float = 0.25
    retype_tie_one_in: int = 6
    # The other trials, as running totals: add a device; retype or remove one; move one anywhere.
    # All the rest move one nearby, which is what annealing is here for.
    add_below: float = 0.12
    retype_below: float = 0.25
    move_far_below: float = 0.4
    # A device is sometimes chosen too small for today's transfers, which may not be worth it.
    undersize_odds: float = 0.25
    # The random walk to a nearby site turns downstream at these odds, and ends within so many.
    turn_odds: float = 0.125
    longest_walk: int = 200
    # The draws that look for a recently used site, and for a suitable tie.
    site_draws: int = 12
    tie_draws: int = 8


class PerturbationParams(NamedTuple):
    """The random changes that take a search out of a local optimum."""

    # What a change does, as running totals: remove a device; add one; give one another role.
    # The rest add a tie with its sectionalizers, which no single move can find.
    remove_below: float = 0.4
    insert_below: float = 0.55
    change_role_below: float = 0.6
    # The odds of stopping after each change. Most perturbations are one or two.
    stop_odds: float = 0.6
    # A new device copies the role of one on the feeder, or takes another at these odds: often
    # where protection is on offer, and seldom where the only other role is a dear remote switch.
    other_role_odds: float = 0.3
    other_role_odds_for_switches: float = 0.05
    # Under `keep`, the odds of moving a switch in place, which is cheaper than buying one.
    move_stock_odds: float = 0.6
    # A new tie's sectionalizer is the best of up to so many places. At these odds the feeder at
    # the other end gets one too, and shares the tie's cost.
    island_draws: int = 4
    both_sides_odds: float = 0.6
    # The draws that look for a site where a fuse or a recloser may stand. The rules of protection
    # can bar nine sites in ten.
    site_draws: int = 20
    # The draws that look for a feeder in focus.
    feeder_draws: int = 200


class RewiringParams(NamedTuple):
    """The large perturbation that rebuilds two feeders around a new remote tie."""

    # The share of the perturbations that try it.
    odds: float = 0.2
    # It takes the least regretted of so many ties, and the best of so many islands on each side.
    tie_draws: int = 5
    island_draws: int = 10
    # A remote tie seldom pays unless both feeders use it, and give up their other remote devices.
    both_sides_odds: float = 0.9
    start_afresh_odds: float = 0.95
    # A tie's regret moves by these shares towards its last result. Good news counts for more,
    # since a descent can be unlucky. One bad result counts for at most so many device prices.
    good_news_rate: float = 0.7
    bad_news_rate: float = 0.15
    most_regret: float = 100.0


class MultiplierParams(NamedTuple):
    """The adaptive penalties. A multiplier is what one unit of a constraint is worth."""

    # It rises when a descent ends over the limit and falls when it ends within, so that it
    # settles where about half do each.
    rise: float = 1.15
    fall: float = 0.9
    # Each descent's penalty is the multiplier times a log-normal draw of this spread, for variety.
    spread: float = 0.4
    # To restore a limit, penalties grow by this factor, up to so many times.
    tightening: float = 4.0
    tightening_rounds: int = 3
    # A relaxed constraint's prices lie this factor below and above its multiplier, on either side
    # of the limit, which holds the plan near it.
    kink: float = 1.15
    # That multiplier drifts by this factor after each perturbation. Once it has drifted by the
    # second, no feeder is at a local optimum any more, and all descend again.
    drift: float = 1.01
    stale_drift: float = 1.2
    # First guesses: the last device bought gains about half of what the mean one does, and the
    # last hour saved costs about three times the mean.
    marginal_gain: float = 0.5
    marginal_cost: float = 3.0
    # That guess takes a constraint's value to be at least this share of its range.
    least_value_share: float = 1e-3
    # A multiplier stays under so many times the problem's scale over the constraint's range.
    largest: float = 1e4
    # The weight of the old value when a search's multiplier is merged into the run's.
    memory: float = 0.7
    # On a front, a search starts from the median multiplier of so many of the nearest ε.
    nearest_epsilons: int = 3


class WalkParams(NamedTuple):
    """The iterated local search. Losses are in device prices."""

    # A perturbed plan is dropped as soon as it seems to lose this much more than is accepted.
    hopeless_loss: float = 1.5
    # A plan is a new design if it shifts the cost of so many cheap devices, as a remote one does.
    new_design_cost: float = 5.0
    # A new design may lose this much at first, and is dropped after so many perturbations with no
    # gain. That is about what tuning its manual switches gains, and takes.
    trial_loss: float = 2.5
    trial_patience: int = 8
    # The work of one perturbation beyond its scoring: so many steps, and so many for each feeder.
    steps_per_perturbation: int = 100
    steps_per_feeder: int = 4
    # Writing the best plan out copies so many sites in one step.
    sites_per_step: int = 16
    # Compiled code returns after about a tenth of a second, to ask whether to stop.
    steps_per_call: int = 4_000_000
    # The temperature changes only between calls, so there are at least so many. It ends at this
    # share of its first value.
    least_calls: int = 8
    cooling: float = 0.1
    # One descent may take so many steps for each site, times the root of the effort, and so many
    # more. That is ample, but bounds the time on a huge feeder.
    descent_steps_per_site: int = 200
    descent_steps: float = 1e6
    # The polish is made once, so it gets ten times that, and moves devices twice as far.
    polish_steps_per_site: int = 2000
    polish_steps: float = 1e7
    polish_reach: int = 2


class WorkloadParams(NamedTuple):
    """How much work one local search gets, and on which feeders."""

    # A generation's searches visit each feeder about so many times, in patches of at most so
    # many tied feeders. A few long visits gain more than many short ones.
    visits: int = 3
    patch: int = 3
    # Devices interact in pairs, so work grows with the square of what a plan spends. The factor
    # is 1 for one cheap device on every so many sites, and stays within these bounds.
    sites_per_device: int = 35
    density_bounds: tuple[float, float] = (1.0, 3.5)
    # A front's cheap end has fewer devices, but each is a larger share of its cost.
    front_density_bounds: tuple[float, float] = (0.8, 3.0)
    # Under a budget, a problem counts for at most so many sites, and so many more for each cheap
    # device that it can buy. A small one counts for up to three times its sites, since even there
    # one recloser against twenty fuses is a hard choice.
    budget_sites: int = 2048
    budget_sites_per_device: int = 20
    small_budget_factor: int = 3
    # A huge feeder counts for so many times the root of its sites, since its devices are few.
    feeder_root_factor: float = 32.0
    # A small problem counts for so many times the root of its sites, since its time is cheap. A
    # tiny one counts for at most a third of their square, by when all pairs have been seen.
    small_root_factor: float = 64.0
    tiny_square_divisor: float = 3.0
    # Constraints that feeders share are relaxed for this share of a search. With few feeders
    # their price is a rough guide, so only half the searches do it, and for less time.
    relaxed_share: float = 0.85
    few_feeders: int = 3
    few_feeders_relaxed_share: float = 0.6
    few_feeders_relaxed_odds: float = 0.5
    # Subproblems with about so many variables in all are held in memory at a time.
    most_variables: int = 500_000


class BlackBoxParams(NamedTuple):
    """The descent in Python. Work is counted in cells: plans scored times their variables."""

    # A batch of 16 MB.
    cells_per_batch: int = 2_000_000
    # Some milliseconds for each child, and about a second for the polish.
    cells_per_row: float = 1e6
    cells_to_polish: float = 2e8
    # While a constraint is broken, the descent goes on so many times as long.
    persistence: int = 3
    # So many of a batch's gaining changes are tried together, before all are scored again.
    changes_per_batch: int = 20
    # A device is moved by up to so many places in the row, which are mostly adjacent branches.
    reach: int = 3


class PoolParams(NamedTuple):
    """The column pool and its master problem."""

    # One compiled call can write so many columns and numbers, beyond one column for each feeder.
    # That is more than a tenth of a second yields.
    buffer_columns: int = 2_000
    buffer_numbers: int = 200_000
    # The size of the table by which it skips columns that it has just written.
    buffer_hashes: int = 1 << 13
    # With no recombination nobody reads the pool, so the oldest numbers go beyond 400 MB.
    most_unread_numbers: int = 50_000_000
    # The linear relaxation stays within seconds up to so many columns.
    most_columns: int = 30_000
    # The pool keeps so many times the columns that enter the master, since prices change.
    kept_factor: int = 8
    # Of columns that need the same ties and use shared constraints alike, only so many come first.
    # The rest would crowd out other designs.
    alike: int = 3
    # The most feeders in one integer program. Beyond that, its time grows steeply.
    block: int = 16
    # The master's size grows with the root of the effort, which counts within these bounds.
    effort_bounds: tuple[float, float] = (0.1, 10.0)
    # A front solves a program for every row. At an effort of 1 the rows of a batch share out this
    # core, and each one's stays within these bounds.
    front_core: int = 3000
    front_core_bounds: tuple[int, int] = (100, 300)
    # Rounds of cuts on the relaxation. A share of a column under the second counts as none.
    cut_rounds: int = 12
    least_fraction: float = 0.01
    # Branching is bounded by nodes and not by time, so that a seed repeats its plan. The gaps are
    # in device prices, and as a share of the gain.
    most_nodes: int = 30
    absolute_gap: float = 0.005
    relative_gap: float = 0.01


class LagrangianParams(NamedTuple):
    """The filter that picks a front's columns for one ε."""

    # Each feeder gives its best so many columns at each of these multiples of ε's multiplier. The
    # integer optimum lies near the Lagrangian one, but not on it.
    columns: int = 90
    multiples: tuple[float, ...] = (0.7, 1.0, 1.4)
    # So many of those pass whatever ties they use. Of the rest, so many for each set of ties.
    very_best: int = 15
    alike: int = 2
    # Multipliers lie within this factor of the problem's scale, and are bisected to within 0.03%.
    span: float = 1e4
    bisections: int = 16
    # A feeder with more columns than this keeps only those that suit one of so many multipliers.
    most_kept: int = 6000
    kept_multipliers: int = 80


class KnapsackParams(NamedTuple):
    """The knapsack that fills a front between its searched points."""

    # A merge sorts the product of these two, in a few milliseconds. What is cut off is further
    # from the base plan than the next searched point is.
    columns_per_feeder: int = 40
    most_options: int = 600


CROSSOVER = CrossoverParams()
MUTATION = MutationParams()
SAMPLING = SamplingParams()
CONSTRUCTION = ConstructionParams()
NEIGHBOURHOOD = NeighbourhoodParams()
DESCENT = DescentParams()
ANNEALING = AnnealingParams()
PERTURBATION = PerturbationParams()
REWIRING = RewiringParams()
MULTIPLIER = MultiplierParams()
WALK = WalkParams()
WORKLOAD = WorkloadParams()
BLACK_BOX = BlackBoxParams()
POOL = PoolParams()
LAGRANGIAN = LagrangianParams()
KNAPSACK = KnapsackParams()
