"""Check FEC and DEC against OpenDSS's RelCalc on IEEE 8500 and on plans of it, and time both.

python -m experiments.relcalc [FOLDER_OF_IEEE_8500]
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from time import thread_time
from typing import Any

import numpy as np

from experiments.benchmarks.runs import SHARED
from problems.min_cost import MinCost
from swopt.api import evaluate
from swopt.arrays import IntArray
from swopt.formats.extras import require
from swopt.formats.opendss import read_opendss
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.reliability.region import scored_copy
from swopt.reliability.scoring import score_swaps
from swopt.reliability.totals import N_TOTALS
from swopt.settings import Costs, Model, SwitchType

FOLDER = SHARED / "opendss" / "ieee8500"
SCRIPT = "Run_RecloserSiting.DSS"
METERED_LINE = "ln5815900-1"
N_PLANS = 400
ROUNDS = 15
# Plans in one call to `score_batch`: the population of `algorithm=ga`.
BATCH = 20
# Rated for any load, since RelCalc knows no ratings. Their ids are OpenDSS's classes.
PROTECTION = (
    SwitchType("Recloser", 1e4, True, 45_000, "recloser"),
    SwitchType("Fuse", 1e4, False, 2_000, "fuse"),
)


def protection_only(network: Network) -> Case:
    """Return RelCalc's model: only lines below the meter fail, and all wait for the repair."""
    meter = network.branch_index[METERED_LINE]
    failure_rate = np.zeros(network.n_branches)
    zone = slice(meter, network.area_end[meter])
    failure_rate[zone] = np.nan_to_num(network.failure_rate[zone])
    # RelCalc ignores switches, so none is left on a site and every plan is of protection alone.
    bare = replace(network, failure_rate=failure_rate, device=network.device * ~network.in_place)
    return Case(bare, Model(locate_h=0, transfer_h=0), Costs(catalogue=PROTECTION))


def protection_plan(case: Case, n_devices: int, seed: int) -> dict[str, str]:
    """Return reclosers and fuses on random lines that have a customer beyond them."""
    network = case.network
    generator = np.random.default_rng(seed)
    fails = network.failure_rate[: network.n_closed] > 0
    serves = case.grid.branches["customers"][: network.n_closed] > 0
    lines = np.flatnonzero(network.is_site[: network.n_closed] & fails & serves)
    return {
        network.branch_ids[line]: PROTECTION[generator.integers(2)].id
        for line in generator.choice(lines, n_devices, replace=False)
    }


def relcalc(folder: Path, plan: Mapping[str, str]) -> tuple[float, float]:
    """Return OpenDSS's SAIFI and SAIDI with these devices added, by line."""
    engine = compile_in_opendss(folder)
    for line, device in plan.items():
        engine(f"New {device}.planned_{line} MonitoredObj=Line.{line} MonitoredTerm=1")
    engine("relcalc")
    engine.Meters.First()
    return engine.Meters.SAIFI(), engine.Meters.SAIDI()


def compile_in_opendss(folder: Path) -> Any:
    """Run the script in OpenDSS itself, with none of swopt's reader."""
    dss = require("opendssdirect", "opendss")
    dss.Basic.AllowChangeDir(False)
    engine = dss.NewContext()
    # The script's first line names the master in the wrong letter case.
    engine(f'compile "{folder.resolve() / "Master.dss"}"')
    engine("\n".join((folder / SCRIPT).read_text().splitlines()[1:]))
    return engine


def seconds(work: Callable[[], object]) -> float:
    """Return the processor time of `work`."""
    start = thread_time()
    work()
    return thread_time() - start


def time_row(name: str, n_switches: int, work: Callable[[], object], command: Any) -> str:
    """Return the median time of a plan and its ratio to RelCalc's, from rounds that alternate."""
    work()
    rounds = [
        (seconds(work) / N_PLANS, median(seconds(partial(command, "relcalc")) for _ in range(9)))
        for _ in range(ROUNDS)
    ]
    ours, theirs = (1e6 * median(column) for column in zip(*rounds, strict=True))
    ratio = median(relcalc_s / plan_s for plan_s, relcalc_s in rounds)
    return f"| {name} | {n_switches} | {ours:,.1f} | {theirs:,.0f} | {ratio:,.1f} |"


def random_plans(case: Case, n_switches: int) -> IntArray:
    """Return plans that each have their own sites and types. Shape (N_PLANS, n_branches)."""
    generator = np.random.default_rng(1)
    sites = np.flatnonzero(case.network.is_site)
    plans = np.tile(case.empty, (N_PLANS, 1))
    for plan in plans:
        types = generator.integers(1, len(case.costs.catalogue) + 1, n_switches)
        plan[generator.choice(sites, n_switches, replace=False)] = types
    return plans


def main(folder: Path) -> None:
    """Print the indices and the times as Markdown tables."""
    if not (folder / SCRIPT).is_file():
        sys.exit(f"{folder} has no {SCRIPT}; give the folder of OpenDSS's IEEE 8500-node feeder.")
    network = read_opendss(folder / SCRIPT, keep_defaults=True)
    case = protection_only(network)
    print("| Reclosers and fuses added | FEC, RelCalc | FEC, swopt | DEC, RelCalc | DEC, swopt |")
    print("|--:|--:|--:|--:|--:|")
    for n_devices in (0, 3, 30, 300):
        plan = protection_plan(case, n_devices, seed=1)
        (fec, dec_h) = relcalc(folder, plan)
        score = case.score(case.plan_from(plan))
        print(f"| {n_devices} | {fec:.6f} | {score.fec:.6f} | {dec_h:.6f} | {score.dec_h:.6f} |")

    print("\n| One plan | Devices | µs | RelCalc, µs | Times faster |\n|---|--:|--:|--:|--:|")
    command = compile_in_opendss(folder).Text.Command
    protections = [protection_plan(case, 10, seed) for seed in range(N_PLANS)]
    name = "By `swopt.evaluate`, reclosers and fuses, with their coordination"
    print(time_row(name, 10, partial(evaluate_all, case, protections), command))
    case = Case(network)
    for n_switches in (10, int(np.count_nonzero(case.in_place))):
        plans = random_plans(case, n_switches)
        for name, work in (scorings(case, plans) | evaluations(case, plans)).items():
            print(time_row(name, n_switches, work, command), flush=True)


def evaluate_all(case: Case, plans: Sequence[Any]) -> list[float]:
    """Return the cost of each plan, by `swopt.evaluate`."""
    return [evaluate(case, plan).after.cost for plan in plans]


def evaluations(case: Case, plans: IntArray) -> dict[str, Callable[[], object]]:
    """Return the work of `swopt.evaluate` on these sites, for each costing and form of plan."""
    ids = case.network.branch_ids
    largest = case.costs.catalogue[-1].id
    by_id = [{ids[site]: largest for site in np.flatnonzero(plan)} for plan in plans]
    ways: dict[str, Callable[[], object]] = {}
    for existing in ("replace", "keep", "stay"):
        costed = Case(case.given, costs=replace(case.costs, existing=existing))
        switches = [evaluate(costed, types).switches for types in by_id]
        for form, given in (("a mapping", by_id), ("a result's switches", switches)):
            ways[f"By `swopt.evaluate`, {existing}, {form}"] = partial(evaluate_all, costed, given)
    return ways


def scorings(case: Case, plans: IntArray) -> dict[str, Callable[[], object]]:
    """Return the work of each way to score these plans as arrays."""
    problem = MinCost(case)
    batches = np.split(np.ascontiguousarray(plans[:, problem.sites]), len(plans) // BATCH)
    grid = scored_copy(case.grid, plans[0])
    sites = np.resize(np.flatnonzero(plans[0]), len(plans))
    nothing = np.zeros_like(sites)
    totals = np.empty((len(plans), N_TOTALS))
    ways: dict[str, Callable[[], object]] = {
        "One switch away from the last, as in local search": lambda: score_swaps(
            grid, sites, nothing, totals
        ),
        "Unrelated to the last, by `score_batch`": lambda: list(map(problem.score_batch, batches)),
        "By `Case.score`, with its tables by feeder": lambda: list(map(case.score, plans)),
    }

    # The ways must give the same answers for their times to compare.
    expected = [case.score(plan).dec_h for plan in plans[:BATCH]]
    np.testing.assert_allclose(problem.score_batch(batches[0]).dec_h, expected)
    score_swaps(grid, sites, nothing, totals)
    one_less = np.where(np.arange(plans.shape[1]) == sites[-1], 0, plans[0])
    np.testing.assert_allclose(totals[-1, 0], case.score(one_less).end_mwh)
    return ways


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
