"""Turn the endings of a sweep's runs into its files and its console output."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from rich.console import Console

from swopt.cli import ending
from swopt.cli.sweep.keys import problem_of
from swopt.cli.sweep.worker import STATUS_WORDS, Sweep
from swopt.cli.tasks import Ending, print_rows, print_written
from swopt.config.schema import Config
from swopt.output_dir import writing_to
from swopt.report.console.printing import show
from swopt.report.sweep.console import print_comparisons, print_statistics
from swopt.report.sweep.files import write_runs, write_statistics
from swopt.report.sweep.rank_tests import compare
from swopt.report.sweep.runs import Run
from swopt.report.sweep.samples import gather
from swopt.report.sweep.tables import run_rows

_SHOWN = ("cost", "end_mwh", "dec_h", "fec", "switches", "scored")
_SHOWN_TO_INVEST = ("investment", "dec_h", "fec", "maifi", "end_mwh")
_SHOWN_TO_SIMULATE = ("dec_h", "fec", "p_dec_over", "p_fec_over", "compensation")


def report_sweep(
    sweep: Sweep,
    keys: Sequence[Mapping[str, object]],
    endings: Sequence[Ending],
    folder: Path,
    *,
    picture: bool,
) -> list[Path]:
    """Write and print the runs and their statistics, and return the files.

    The swept `keys` and `endings` have one entry for each run.
    """
    configs = sweep.configs
    runs = [_run(*parts) for parts in zip(configs, sweep.labels, keys, endings, strict=True)]
    console = Console()
    with writing_to(folder):
        files = [write_runs(runs, folder)]
    _print_runs(runs, _shown_figures(configs))

    if any(config.has_result for config in configs):
        contests = gather(runs)
        comparisons = compare(contests)
        with writing_to(folder):
            files += write_statistics(contests, comparisons, folder, picture=picture)
        if "seed" in keys[0]:
            # Like the table of runs, it is never split to fit the terminal.
            print_statistics(contests, Console(width=1000))
        print_comparisons(comparisons, console)

    for caveat in {run.finding.caveat: None for run in runs if run.finding}:
        show(console, caveat)
    print_written(folder, console)
    return files


def _run(config: Config, label: str, keys: Mapping[str, object], end: Ending) -> Run:
    return Run(
        label=label,
        keys=keys,
        seed=config.seed,
        problem=problem_of(config),
        status=STATUS_WORDS[end.status],
        failed=end.status not in (ending.DONE, ending.LIMIT_NOT_MET),
        output_dir=config.output_dir,
        figures=end.figures,
        finding=end.finding,
    )


def _shown_figures(configs: Sequence[Config]) -> tuple[str, ...]:
    if all(config.task == "simulate" for config in configs):
        return _SHOWN_TO_SIMULATE
    invests = any(config.costs.existing == "stay" for config in configs)
    return _SHOWN_TO_INVEST if invests else _SHOWN


def _print_runs(runs: Sequence[Run], figures: Sequence[str]) -> None:
    rows = run_rows(runs)
    objectives = [name for name in rows[0] if name.startswith("objective/")]
    # An objective that is also one of the plan's figures is shown once.
    own = [name for name in objectives if name.removeprefix("objective/") not in rows[0]]
    shown = ("run", "status", *figures, *own, "seconds")
    print()
    print_rows([{name: row.get(name) for name in shown} for row in rows])
