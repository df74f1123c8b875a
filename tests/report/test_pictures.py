"""What the PNG files show, read back from their pixels and from what is drawn on them."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor

from swopt.language import local, speaking
from swopt.report.pictures.canvas import Canvas
from swopt.report.pictures.chart_picture import axis_for, draw_charts
from swopt.report.pictures.charts import Chart, Series, convergence_charts, front_charts
from swopt.report.pictures.map_picture import draw_map
from swopt.report.pictures.marks import Marks
from swopt.report.pictures.symbols import ORANGE
from swopt.study.result import Point
from tests.report.crowded import crowded_town
from tests.report.results import awkward_result


@pytest.mark.parametrize(
    ("values", "log", "ticks"),
    [
        ([1.38, 1.58], False, [1.4, 1.45, 1.5, 1.55]),
        ([0, 240_000], False, [0, 50e3, 100e3, 150e3, 200e3, 250e3]),
        ([3, 40_000], True, [10, 100, 1000, 10_000]),
        ([0, 0], False, [-0.04, -0.02, 0, 0.02, 0.04]),
    ],
)
def test_an_axis_has_round_ticks(values, log, ticks):
    assert axis_for(np.array(values, dtype=float), log).ticks == pytest.approx(ticks)


def test_points_lie_where_their_values_put_them_and_words_follow_the_language(
    tmp_path, monkeypatch
):
    written, write = {}, Canvas.text

    def spy(canvas, x, y, text, *rest, **keys):
        written[local(text)] = x, y
        write(canvas, x, y, text, *rest, **keys)

    monkeypatch.setattr(Canvas, "text", spy)
    line = Series("a", "line", "#000000", [0, 5000], [1, 2])
    chart = Chart("", "x", "y", [line, Series("b", "square", ORANGE, [2000], [1.6])])
    with speaking("pt_BR"):
        draw_charts(awkward_result(), [chart], tmp_path / "chart.png")
    pixels = np.asarray(Image.open(tmp_path / "chart.png").convert("RGB"), dtype=int)
    y, x = np.nonzero(np.abs(pixels - ImageColor.getrgb(ORANGE)).max(axis=2) < 20)
    below_legend = y > written["b"][1] + 20
    centre = x[below_legend].mean(), y[below_legend].mean()
    assert centre == pytest.approx((written["2.000"][0], written["1,6"][1]), abs=1.5)
    assert any(text.startswith("Rede: <u>net</u>.") for text in written)


def test_a_plug_in_is_charted_by_its_own_objectives():
    result = awkward_result()
    front = tuple(
        Point(point.plan, point.score, {"risk": n, "trucks": 9 - n})
        for n, point in enumerate(result.front)
    )
    result = replace(result, front=front, feeder_fronts={}, objectives=front[1].objectives)
    (chart,) = front_charts(result)
    assert (chart.x_label, chart.y_label) == ("risk", "trucks")
    assert [(s.name, list(s.y)) for s in chart.series] == [
        ("3 plans", [9, 8, 7]),
        ("Chosen plan", [8]),
    ]
    own = replace(result.convergence, measure="trucks", by_feeder={})
    (chart,) = convergence_charts(replace(result, convergence=own))
    assert (chart.y_label, list(chart.series[-1].y)) == ("trucks", [8])


def test_the_map_has_a_scale_and_the_number_of_every_job(tmp_path, monkeypatch):
    written = []
    write = Canvas.text

    def spy(canvas, x, y, text, *rest, **keys):
        written.append(local(text))
        write(canvas, x, y, text, *rest, **keys)

    monkeypatch.setattr(Canvas, "text", spy)
    draw_map(Marks(crowded_town()), tmp_path / "map.png")
    assert {str(step) for step in range(1, 71)} <= set(written)
    # The picture is 55 km wide, and its close-up under 1 km.
    assert "5 km" in written
    assert any(text.endswith("0 m") for text in written)
