"""Print a simulation's result for a person at a terminal."""

from rich.console import Console

from swopt.language import say, say_count
from swopt.report.columns import Column
from swopt.report.console.printing import show, show_section, show_table
from swopt.report.simulation import wording
from swopt.report.simulation.lines import SIDE_NAMES, by_risk, group_lines, lines_of, sides_of
from swopt.report.simulation.tables import SIDES
from swopt.simulation.result import SimulationResult

_MOST_GROUPS = 10


def print_simulation(result: SimulationResult, console: Console) -> None:
    """Print the answer, its figures, and what a reader must know to judge them."""
    show_section(console, wording.title(result), wording.answer(result))
    show(console, wording.stopped(result), "bold yellow")
    show(console, result.case.network.provenance.caveat)
    _print_whole_network(result, console)
    if len(result.groups) > 1:
        _print_groups(result, console)
    console.print()
    show(console, wording.how_to_read(result))
    for note in wording.notes(result):
        show(console, say("Note: {note}", note=note), "yellow")
    show_section(console, say("How far to trust it"), wording.cautions(result))


def _print_whole_network(result: SimulationResult, console: Console) -> None:
    lines = lines_of(result)
    labels = Column(say("Whole network"), [line.label for line in lines])
    columns = [
        ("", [Column(SIDE_NAMES[side], [line.text(result.whole, side) for line in lines])])
        for side in sides_of(result)
    ]
    show_table(console, labels, columns)


def _print_groups(result: SimulationResult, console: Console) -> None:
    shown = by_risk(result)[:_MOST_GROUPS]
    labels = Column(say("Group"), [wording.group_name(result, risk.group) for risk in shown])
    sides = [side for side in sides_of(result) if side in SIDES]
    columns = [
        (line.label, [Column(SIDE_NAMES[s], [line.text(risk, s) for risk in shown]) for s in sides])
        for line in group_lines(result)
    ]
    show_table(console, labels, columns)
    if more := len(result.groups) - len(shown):
        text = say_count(
            "simulation_groups.csv has {n:,} more group.",
            "simulation_groups.csv has {n:,} more groups.",
            more,
        )
        show(console, text)
