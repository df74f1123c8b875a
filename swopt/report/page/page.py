"""Write `report.html`: one file that needs no network, no storage and no GPU."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from swopt.formats.tables.writing import atomic
from swopt.report import wording
from swopt.report.page.map_data import map_data
from swopt.report.page.tables import page_tables
from swopt.report.pictures.charts import (
    COUNTS,
    Chart,
    convergence_charts,
    feeder_charts,
    front_charts,
)
from swopt.report.pictures.layout import Layout
from swopt.report.tables.sheets import Sheet, difference, percent
from swopt.report.tables.summary import strict, summarise
from swopt.study.result import Result


def write_page(result: Result, plan: Sheet, layout: Layout, path: Path) -> None:
    """Write the page. The template escapes all text, and the scripts set it only as text."""
    summary = summarise(result)
    charts = {
        "feeders": feeder_charts(result),
        "front": front_charts(result),
        "convergence": convergence_charts(result),
    }
    data = {
        "map": map_data(result, plan, layout),
        "counts": COUNTS,
        "charts": {name: list(map(_chart_data, group)) for name, group in charts.items()},
    }
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.from_string(_asset("report.html")).render(
        result=result,
        network=result.case.network,
        costs=result.case.costs,
        summary=summary,
        wording=wording,
        cards=_cards(result, summary),
        charts=charts,
        tables=page_tables(result, plan),
        layout=layout,
        diagram_share=layout.in_diagram[: layout.n_closed].mean(),
        style=Markup(_asset("report.css")),
        scripts=[get_plotlyjs(), *map(_asset, ("charts.js", "map.js", "tables.js"))],
        # With no "<" left in it, no id can end the element that holds the data.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )
    with atomic(path) as temporary:
        temporary.write_text(page, "utf-8", "replace")


def _asset(name: str) -> str:
    return (files("swopt.report.page") / "assets" / name).read_text("utf-8")


def _chart_data(chart: Chart) -> dict[str, Any]:
    return strict(chart._asdict() | {"series": [series._asdict() for series in chart.series]})


def _cards(result: Result, summary: wording.Summary) -> list[dict[str, Any]]:
    """Return the headline figures, each with today's value and its change in percent."""
    cards = []
    for key, title, unit, decimals in (
        ("cost", "Cost", f"{summary['currency']} a year", 0),
        ("dec_h", "DEC (SAIDI)", "hours a year", 2),
        ("end_mwh", "Unserved energy (END)", "MWh a year", wording.end_decimals(result)),
        ("switches", "Switches", "", 0),
    ):
        before, after = summary["before"][key], summary["after"][key]
        change = float(percent(difference(after, before), before))
        cards.append(
            {
                "title": title,
                "unit": unit,
                "before": wording.number(before, decimals),
                "after": wording.number(after, decimals),
                "change": f"{wording.number(change, 1, '+')}%" if abs(change) >= 0.05 else "",
                "tone": "" if key == "switches" else "good" if after < before else "bad",
            }
        )
    return cards
