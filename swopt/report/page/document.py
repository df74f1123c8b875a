"""The frame of every page: one HTML file that needs no network, no storage and no GPU."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup

from swopt.formats.tables.writing import atomic
from swopt.language import Text, current_language, figure, local, say, say_count, translated
from swopt.report import wording
from swopt.report.page.map_data import NetworkMap
from swopt.report.pictures.charts import Chart
from swopt.report.tables.summary import strict

ASSETS = Path(__file__).with_name("assets")

# Scripts run in this order, and each may use what the earlier ones declare.
_BASIC_SCRIPTS = ("common", "charts", "tables", "paper")
_MAP_SCRIPTS = tuple(
    f"map/{name}"
    for name in ("geometry", "tags", "drawing", "view", "touch", "legends", "selection", "sheets")
)
_MACROS = ("table", "plots", "lines", "card_row")
_SAID_IN_SCRIPT = re.compile(r'\bsay\(\s*"([^"]+)"')


class Section(NamedTuple):
    """A part of a page. Its template is `sections/<id>.html`, and `link` names it in the menu."""

    id: str
    link: str
    heading: str


class Card(NamedTuple):
    """A headline figure.

    Under it stand `beside`, such as today's figure, then the `change` and the `limit`. The `tone`
    of the change is `good`, `bad` or blank.
    """

    title: str
    figure: str
    unit: str
    beside: str = ""
    change: str = ""
    tone: str = ""
    limit: str = ""


def write_document(
    path: Path,
    *,
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    context: Mapping[str, Any],
    templates: Path = ASSETS,
    charts: Mapping[str, Sequence[Chart]] | None = None,
    network_map: NetworkMap | None = None,
    features: Mapping[str, object] | None = None,
    footer: str = "",
) -> None:
    """Write a page. The templates escape all text, and the scripts set it only as text.

    Parameters
    ----------
    context
        The variables of the sections' templates. They also get `charts`, `say`, `say_count`,
        `wording` and the macros of `parts.html`.
    templates
        The folder that holds `sections/`.
    charts
        Groups of charts by name, which a template places with `plots(name, charts[name])`.
    network_map
        The map that a template places with `{% include "map.html" %}`.
    features
        Further scripts, each with its data: `<name>.js` is run last, and reads `DATA.<name>`.
    """
    charts = charts or {}
    features = features or {}
    environment = _environment(templates)
    names = [*_BASIC_SCRIPTS, *(_MAP_SCRIPTS if network_map else ()), *features]
    scripts = [_read(f"{name}.js", templates) for name in names]
    said = [text for script in scripts for text in _SAID_IN_SCRIPT.findall(script)]
    data = {
        "map": network_map.data if network_map else None,
        "charts": {name: list(map(_chart_data, group)) for name, group in charts.items()},
        "words": {text: translated(text) for text in said},
        "separators": _separators(),
        **features,
    }
    # With no "<" left in it, no id can end the element that holds the data.
    packed = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    page = environment.get_template("document.html").render(
        context,
        title=title,
        subtitle=subtitle,
        footer=footer,
        language=current_language().replace("_", "-"),
        sections=sections,
        charts=charts,
        network_map=network_map,
        style=Markup(_read("report.css", ASSETS)),
        scripts=map(Markup, [_plotly(), *scripts]),
        data=Markup(packed),
    )
    with atomic(path) as temporary:
        temporary.write_text(page, "utf-8", "replace")


def _read(name: str, templates: Path) -> str:
    """Return an asset from the page's own folder, or else from the one that all pages share."""
    own = templates / name
    return (own if own.exists() else ASSETS / name).read_text("utf-8")


@cache
def _environment(templates: Path) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([templates, ASSETS]),
        finalize=lambda value: local(value) if isinstance(value, Text) else value,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # A run uses each template once, and optimising one takes longer than rendering it.
        optimized=False,
    )
    environment.globals |= {"say": say, "say_count": say_count, "wording": wording}
    parts = environment.get_template("parts.html").module
    environment.globals |= {name: getattr(parts, name) for name in _MACROS}
    return environment


def _plotly() -> str:
    """Return plotly.js from its package, which is slow to import and has nothing else we need."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")


def _separators() -> str:
    """Return the decimal mark and then that of thousands."""
    thousand = local(figure(1000, ",.1f"))
    return thousand[-2] + thousand[1]


def _chart_data(chart: Chart) -> dict[str, Any]:
    labels = {name: local(getattr(chart, name)) for name in ("title", "x_label", "y_label")}
    series = [each._asdict() | {"name": local(each.name)} for each in chart.series]
    return strict(chart._asdict() | labels | {"series": series})
