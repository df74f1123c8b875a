"""A figure that is saved as a PNG file, with no display and no global state."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from swopt.formats.tables.writing import atomic
from swopt.report import wording
from swopt.report.pictures.marks import GRID, INK, MUTED
from swopt.study.result import Result

_SETTINGS: Any = {
    # Users' text, and R$ for that matter, is not TeX.
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": GRID,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
}


@contextmanager
def picture(result: Result, path: Path, width_in: float, height_in: float) -> Iterator[Figure]:
    """Yield a figure; then put under it what its figures rest on, and save it."""
    provenance = result.case.network.provenance
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width_in, height_in), dpi=120, facecolor="white")
        yield figure
        status = "" if result.feasible else " A DEC limit is not met."
        lines = (
            f"Network: {provenance.name}.{status} {provenance.caveat}",
            wording.costing(result.case.costs),
        )
        footer = "\n".join(textwrap.fill(line, int(width_in * 14.5)) for line in lines)
        figure.text(0.21 / width_in, 0.12 / height_in, footer, size=9, color=MUTED, va="bottom")
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    # A palette makes a map's file a quarter of the size.
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image = image.quantize(method=Image.Quantize.FASTOCTREE)
    # The background was averaged with its near-whites.
    palette = np.array(image.getpalette(), dtype=np.uint8).reshape(-1, 3)
    palette[np.asarray(image)[0, 0]] = 255
    image.putpalette(palette.tobytes())
    with atomic(path) as temporary:
        image.save(temporary)
