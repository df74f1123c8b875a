"""The model's DIC and FIC for each node, against those that the utility recorded."""

import numpy as np

from swopt.language import say, say_count
from swopt.report.pictures.charts import Chart, Series
from swopt.report.pictures.symbols import ACCENT, MUTED
from swopt.report.tables.record import record_sheet
from swopt.study.result import Result

# More points than this slow a browser and show nothing new, so an even sample stands for them.
_MOST_POINTS = 1500


def record_charts(result: Result) -> list[Chart]:
    """Return a scatter plot for each index that has a record."""
    sheet = record_sheet(result)
    charts = []
    for index, title in (
        ("dic_h", say("DIC, hours a year")),
        ("fic", say("FIC, interruptions a year")),
    ):
        points = np.array([sheet[f"{index}_model"], sheet[f"{index}_record"]])
        points = points[:, np.isfinite(points).all(axis=0)].round(3)
        n_nodes = points.shape[1]
        if not n_nodes:
            continue
        name = say_count("{n:,} node", "{n:,} nodes", n_nodes)
        if n_nodes > _MOST_POINTS:
            points = points[:, np.linspace(0, n_nodes - 1, _MOST_POINTS).astype(int)]
            name = say("{some:,} of {every:,} nodes", some=_MOST_POINTS, every=n_nodes)
        model, record = points
        diagonal = [0.0, float(model.max())]
        series = [
            Series(name, "dots", ACCENT, model, record),
            Series(say("Record equals model"), "level", MUTED, diagonal, diagonal),
        ]
        charts.append(Chart(title, say("Model"), say("Record"), series))
    return charts
