"""Print what an import understood."""

from rich.console import Console
from rich.text import Text

from swopt.language import local
from swopt.network.network import Network
from swopt.report import wording
from swopt.report.wording import counted


def print_network(network: Network, console: Console) -> None:
    """Print a network's size, and what its import understood."""
    provenance = network.provenance
    _say(console, f"{provenance.name}: {wording.network_size(network)}.", "bold")
    for note in provenance.notes:
        _say(console, f"- {note}")
    if provenance.records:
        elements = counted(len(provenance.records), "element")
        _say(console, f"- import_records.csv names {elements} dropped, changed or inferred.")


def _say(console: Console, text: str, style: str = "") -> None:
    shown = "".join(letter if letter.isprintable() else " " for letter in local(text))
    console.print(Text(shown, style), soft_wrap=not console.is_terminal)
