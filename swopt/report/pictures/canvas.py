"""Lines, markers and words on a PNG file, in pixels from its top left corner.

Pillow draws them. Importing matplotlib takes longer than all of a run's pictures do this way.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from swopt.arrays import FloatArray
from swopt.formats.tables.writing import atomic
from swopt.language import local
from swopt.report.pictures.symbols import INK, OUTLINES

# Pillow does not smooth its lines, so all is drawn at this many times its size.
_FINE = 2
# The blank edge of a picture in pixels, and the height of a line of text in sizes of its font.
MARGIN = 26
LINE = 1.45
# Out of 255. What lies under a shaded area must stay readable.
_SHADE_OPACITY = 80

Point = FloatArray | tuple[float, float]
# What draws a legend's sample around a point, and the words beside it.
Key = tuple[Callable[["Canvas", float, float], object], str]


class Canvas:
    """A white picture. Every text is shown in the current language, and never read as markup."""

    def __init__(self, width: float, height: float) -> None:
        self.width = round(width)
        self.height = round(height)
        self._image = Image.new("RGB", (_FINE * self.width, _FINE * self.height), "white")
        self._draw = ImageDraw.Draw(self._image)

    def lines(self, points: FloatArray | Sequence[object], colour: str, width: float) -> None:
        """Join points, shape (n, 2). A row of NaN breaks the line."""
        fine = _FINE * np.asarray(points, dtype=float)
        breaks = [-1, *np.flatnonzero(np.isnan(fine[:, 0])).tolist(), len(fine)]
        flat = fine.ravel().round().tolist()
        pixels = max(round(_FINE * width), 1)
        for low, high in pairwise(breaks):
            if high - low > 2:
                self._draw.line(flat[2 * low + 2 : 2 * high], colour, pixels)

    def dashes(self, ends: FloatArray | Sequence[object], colour: str, dash: float) -> None:
        """Join two points with dashes of about this length."""
        start, end = np.asarray(ends, dtype=float)
        count = int(np.hypot(*(end - start)) / dash / 2) + 1
        points = np.linspace(start, end, 2 * count).reshape(count, 2, 2)
        self.lines(np.insert(points, 2, np.nan, axis=1).reshape(-1, 2), colour, 0.5 + dash / 6)

    def markers(
        self,
        points: FloatArray | Sequence[object],
        symbol: str,
        size: float,
        fill: str | None,
        edge: str | None = INK,
    ) -> None:
        """Put a symbol about `size` wide on each point."""
        outline = np.array([(-1, -1), (1, 1)] if symbol == "circle" else OUTLINES[symbol])
        centres = np.round(_FINE * np.asarray(points, dtype=float))
        shapes = centres[:, None] + np.round(_FINE * size / 2 * outline)
        width = max(round(_FINE * min(size / 10, 1.5)), 1)
        for shape in shapes.reshape(len(shapes), -1).tolist():
            if symbol == "circle":
                self._draw.ellipse(shape, fill, edge, width)
                continue
            self._draw.polygon(shape, fill)
            if edge:
                self._draw.line(shape + shape[:4], edge, width)

    def shade(self, corners: FloatArray, colour: str) -> None:
        """Tint the inside of an outline, shape (n, 2)."""
        tint = (*ImageColor.getrgb(colour), _SHADE_OPACITY)
        outline = np.round(_FINE * corners).ravel().tolist()
        if len(corners) > 2:
            ImageDraw.Draw(self._image, "RGBA").polygon(outline, tint)

    def frame(self, corner: Point, opposite: Point, colour: str) -> None:
        """Draw a rectangle, or an upright or level line, sharply along whole pixels."""
        low, high = _FINE * np.sort(np.array([corner, opposite]), axis=0).round()
        self._draw.rectangle([*low, *(high + _FINE - 1)], None, colour, _FINE)

    def paste(self, x: float, y: float, other: "Canvas") -> None:
        """Put another canvas's top left corner on a point."""
        self._image.paste(other._image, (_FINE * round(x), _FINE * round(y)))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        colour: str = INK,
        anchor: str = "lm",
        bold: bool = False,
    ) -> None:
        """Write one line. `anchor` is Pillow's: l, m or r, and then t, m or b."""
        self._draw.text((_FINE * x, _FINE * y), _plain(text), colour, _font(size, bold), anchor)

    def upright_text(self, x: float, y: float, text: str, size: float, colour: str) -> None:
        """Write one line upwards, centred on a point."""
        strip = Canvas(text_width(text, size) + 2, 2 * size)
        strip.text(1, size, text, size, colour)
        strip._image = strip._image.transpose(Image.Transpose.ROTATE_90)
        self.paste(x - size, y - text_width(text, size) / 2, strip)

    def tag(
        self, x: float, y: float, text: str, size: float, edge: str, solid: bool = False
    ) -> None:
        """Write a name in a box, or a number in white on a solid pill."""
        tall = 0.72 * size
        wide = max(text_width(text, size, solid) / 2 + 0.25 * size, tall)
        box = [_FINE * value for value in (x - wide, y - tall, x + wide, y + tall)]
        radius = _FINE * (tall if solid else 3)
        self._draw.rounded_rectangle(box, radius, edge if solid else "white", edge, _FINE)
        self.text(x, y, text, size, "white" if solid else INK, "mm", solid)

    def legend(self, x: float, y: float, rows: list[list[tuple[float, Key]]], size: float) -> None:
        """Draw the rows that `legend_rows` made, downwards from a corner."""
        for index, row in enumerate(rows):
            middle = y + (index + 0.5) * LINE * size
            for left, (sample, label) in row:
                sample(self, x + left + 0.6 * size, middle)
                self.text(x + left + 1.9 * size, middle, label, size)

    def save(self, path: Path) -> None:
        """Write the file, whole or not at all."""
        # A palette makes a map's file a quarter of the size.
        image = self._image.reduce(_FINE).quantize(method=Image.Quantize.FASTOCTREE)
        # The background was averaged with its near-whites.
        palette = np.array(image.getpalette(), dtype=np.uint8).reshape(-1, 3)
        palette[np.asarray(image)[0, 0]] = 255
        image.putpalette(palette.tobytes())
        with atomic(path) as temporary:
            image.save(temporary, compress_level=3)


def text_width(text: str, size: float, bold: bool = False) -> float:
    """Return how wide a line of text is drawn."""
    return _font(size, bold).getlength(_plain(text)) / _FINE


def wrapped(text: str, size: float, width: float, bold: bool = False) -> list[str]:
    """Break a text into lines between its words."""
    words = _plain(text).split()
    rows = _rows([text_width(f"{word} ", size, bold) for word in words], width)
    return [" ".join(words[index] for _, index in row) for row in rows]


def legend_rows(keys: Sequence[Key], size: float, width: float) -> list[list[tuple[float, Key]]]:
    """Break a legend into rows, and give each key its distance from the left."""
    rows = _rows([text_width(label, size) + 3.2 * size for _, label in keys], width)
    return [[(left, keys[index]) for left, index in row] for row in rows]


def _rows(widths: Iterable[float], room: float) -> list[list[tuple[float, int]]]:
    rows: list[list[tuple[float, int]]] = []
    left = 0.0
    for index, width in enumerate(widths):
        if not rows or left + width > room:
            rows.append([])
            left = 0.0
        rows[-1].append((left, index))
        left += width
    return rows


def _plain(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in local(text))


@cache
def _font(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    """Load DejaVu, which has the letters of most languages, from matplotlib's files."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    path = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name
    return ImageFont.truetype(path, round(_FINE * size), layout_engine=ImageFont.Layout.BASIC)
