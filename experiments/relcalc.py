"""Check FEC and DEC against OpenDSS's RelCalc on IEEE 8500 and on plans of it, and time both.

python -m experiments.relcalc [FOLDER_OF_IEEE_8500]
"""

import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import median
from time import thread_time
from typing import Any

import numpy as np

from problems.min_cost import MinCost
from swopt.api import evaluate
from swopt.arrays import IntArray
from swopt.formats.extras import require
from swopt.formats.opendss import read_opendss
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.reliability.region import scored_copy
from swopt.reliability.scoring import score_swaps
from swopt.settings import Costs, Model, SwitchType

FOLDER = Path(__file__).parents[2] / "shared" / "data" / "opendss" / "ieee8500"
SCRIPT = "Run_RecloserSiting.DSS"
METERED_LINE = "ln5815900-1"
N_PLANS = 1000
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
    network, generator = case.network, np.random.default_rng(seed)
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


def median_us(work: Callable[[], object], repeats: int) -> float:
    """Return the median processor time of `work`, after one call to warm it up."""
    work()
    seconds = []
    for _ in range(repeats):
        start = thread_time()
        work()
        seconds.append(thread_time() - start)
    return 1e6 * median(seconds)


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
    engine = compile_in_opendss(folder)
    relcalc_us = median_us(lambda: engine.Text.Command("relcalc"), 200)
    network = read_opendss(folder / SCRIPT, keep_defaults=True)
    case = protection_only(network)
    print("| Reclosers and fuses added | FEC, RelCalc | FEC, swopt | DEC, RelCalc | DEC, swopt |")
    print("|--:|--:|--:|--:|--:|")
    for n_devices in (0, 3, 30, 300):
        plan = protection_plan(case, n_devices, seed=1)
        (fec, dec_h), score = relcalc(folder, plan), case.score(case.plan_from(plan))
        print(f"| {n_devices} | {fec:.6f} | {score.fec:.6f} | {dec_h:.6f} | {score.dec_h:.6f} |")

    print("\n| One plan | Switches | µs | Times faster |\n|---|--:|--:|--:|")
    print(f"| OpenDSS RelCalc | ignored | {relcalc_us:,.0f} | 1 |")
    case = Case(network)
    for n_switches in (10, int(np.count_nonzero(case.in_place))):
        for name, us in time_swopt(case, random_plans(case, n_switches)).items():
            print(f"| {name} | {n_switches} | {us:,.1f} | {relcalc_us / us:,.1f} |")


def time_swopt(case: Case, plans: IntArray) -> dict[str, float]:
    """Return the microseconds per plan of each way to score them."""
    problem = MinCost(case)
    batches = np.split(np.ascontiguousarray(plans[:, problem.sites]), len(plans) // BATCH)
    grid, sites = scored_copy(case.grid, plans[0]), np.resize(np.flatnonzero(plans[0]), len(plans))
    nothing, totals = np.zeros_like(sites), np.empty((len(plans), 3))
    ids, largest = case.network.branch_ids, case.costs.catalogue[-1].id
    by_id = [{ids[site]: largest for site in np.flatnonzero(plan)} for plan in plans]
    ways: dict[str, Callable[[], object]] = {
        "One switch away from the last, as in local search": lambda: score_swaps(
            grid, sites, nothing, totals
        ),
        "Unrelated to the last, by `score_batch`": lambda: list(map(problem.score_batch, batches)),
        "By `Case.score`, with its tables by feeder": lambda: list(map(case.score, plans)),
        "By `swopt.evaluate`, from ids": lambda: [evaluate(case, types).after for types in by_id],
    }
    times_us = {name: median_us(work, 5) / len(plans) for name, work in ways.items()}

    # The ways must give the same answers for their times to compare.
    expected = [case.score(plan).dec_h for plan in plans[:BATCH]]
    np.testing.assert_allclose(problem.score_batch(batches[0]).dec_h, expected)
    one_less = np.where(np.arange(plans.shape[1]) == sites[-1], 0, plans[0])
    np.testing.assert_allclose(totals[-1, 0], case.score(one_less).end_mwh)
    return times_us


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
