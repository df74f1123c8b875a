"""What a picture's figures rest on, which stands under it."""

from collections.abc import Sequence

from swopt.language import say
from swopt.report import wording
from swopt.report.pictures.canvas import LINE, MARGIN, Canvas, wrapped
from swopt.report.pictures.symbols import MUTED
from swopt.study.result import Result

_SIZE = 14


def footnote(result: Result) -> list[str]:
    """Return the paragraphs under a result's picture."""
    provenance = result.case.network.provenance
    network = say("Network: {name}.", name=provenance.name)
    status = "" if result.feasible else say("A limit or a rule is not met.")
    return [
        wording.sentences(network, status, provenance.caveat),
        wording.costing(result.case.costs),
    ]


def canvas_with_footnote(paragraphs: Sequence[str], width: float, height: float) -> Canvas:
    """Return a canvas with this much room above a footnote."""
    lines = [line for text in paragraphs for line in wrapped(text, _SIZE, width - 2 * MARGIN)]
    canvas = Canvas(width, height + (len(lines) + 1.5) * LINE * _SIZE)
    for index, line in enumerate(lines, 1):
        canvas.text(MARGIN, height + (index + 0.2) * LINE * _SIZE, line, _SIZE, MUTED)
    return canvas
