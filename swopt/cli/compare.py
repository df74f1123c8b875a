"""`task=compare`: set the folders of finished runs side by side."""

from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path

from rich.console import Console

from swopt.config.assembly import load_network
from swopt.config.inputs import locate_inputs
from swopt.config.overrides import from_mapping
from swopt.config.schema import Config, load_config
from swopt.errors import InputError, refuse
from swopt.language import say, say_count
from swopt.network.network import Network
from swopt.output_dir import holding, new_folder, refuse_locked, staging_in
from swopt.report.compare import files
from swopt.report.compare.comparison import Comparison, compare
from swopt.report.compare.console import print_comparison
from swopt.report.compare.saved_run import CONFIG, SavedRun, read_run
from swopt.report.console.printing import show
from swopt.report.folder import SUMMARY

# The keys of a saved run that say which lines to draw.
_NETWORK_KEYS = ("path", "example", "feeders", "length_unit", "edits")


def compare_runs(config: Config, console: Console) -> Path:
    """Print the comparison of `config.runs`, write its files, and return their folder."""
    comparison = compare(_read_runs(config.runs))
    if config.output_dir and (config.output_dir / SUMMARY).exists():
        raise InputError(
            say(
                "output_dir {folder} holds a run, whose report the comparison would replace; give "
                "another folder.",
                folder=config.output_dir,
            )
        )
    print_comparison(comparison, console)
    console.print()

    folder = config.output_dir or new_folder("compare")
    with holding(folder):
        refuse_locked(folder / name for name in files.FILES)
        with staging_in(folder) as staging:
            files.write_tables(comparison, staging.path)
            if config.report:
                _write_page(comparison, config, console, staging.path / files.PAGE)
            return staging.deliver(earlier=files.FILES)


def _read_runs(folders: Sequence[Path]) -> list[SavedRun]:
    """Read every run, and report all that is wrong with them together."""
    runs = []
    problems = []
    for folder in folders:
        try:
            runs.append(read_run(folder))
        except InputError as error:
            problems.append(error.args[0])
    refuse(say("The list of runs"), problems)
    return runs


def _write_page(comparison: Comparison, config: Config, console: Console, path: Path) -> None:
    # Imported late, so that `report=false` loads no templates.
    from swopt.report.compare.page import write_comparison_page

    network = _find_network(comparison.runs, config)
    notes = _notes_on_map(comparison, network)
    for note in notes:
        show(console, note, "yellow")
    write_comparison_page(comparison, network, notes, path)


def _find_network(runs: Sequence[SavedRun], config: Config) -> Network | None:
    """Return the network that the user names, or else the first that a run's config leads to."""
    if config.network_path or config.values["network"]["example"]:
        return load_network(config)
    for run in runs:
        saved = deepcopy(dict(run.config))
        if isinstance(saved.get("network"), dict):
            locate_inputs(saved, run.folder / CONFIG)
            keys = {f"network.{key}": saved["network"].get(key) for key in _NETWORK_KEYS}
            try:
                return load_network(load_config(from_mapping(keys), config.config_dir))
            except InputError:
                continue
    return None


def _notes_on_map(comparison: Comparison, network: Network | None) -> list[str]:
    if network is None:
        return [
            say(
                "The page has no map, because the runs' network cannot be read from where it "
                "was. Give it again (network.path=)."
            )
        ]
    missing = sum(shared.job.branch not in network.branch_index for shared in comparison.jobs)
    if not missing:
        return []
    return [
        say_count(
            "{n:,} job is not on the map, because its branch is not in {network}.",
            "{n:,} jobs are not on the map, because their branches are not in {network}.",
            missing,
            network=network.provenance.name,
        )
    ]
