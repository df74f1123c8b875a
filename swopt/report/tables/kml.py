"""The work order for Google Earth: a placemark for each job, over the feeders' lines."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from swopt.formats.tables.writing import atomic
from swopt.language import joined, local, say
from swopt.network.network import Feeder, Network
from swopt.report import wording
from swopt.report.tables.changes import work_sheet
from swopt.report.tables.sheets import rows
from swopt.report.tables.summary import strict, summarise
from swopt.study.result import Result

# KML spells a colour as alpha, blue, green, red. These show on satellite pictures.
_DEVICE_COLOURS = {
    "recloser": "ff3c3cf0",
    "remote_switch": "fff0a028",
    "switch": "ff50d250",
    "fuse": "ff28d2fa",
}
_LINE_COLOURS = ("ffffff00", "ff00a5ff", "ffff78ff", "ff78ffc8", "ffffffff", "ffffb496")
_ICON = "https://maps.google.com/mapfiles/kml/paddle/wht-blank.png"
_DATA = (
    *("step", "year", "action", "branch", "type", "device", "feeder", "from_branch", "cost"),
    *("link", "phases", "pole", "fault_max_a", "fault_min_a", "pickup_min_a", "pickup_max_a"),
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_kml(result: Result, path: Path) -> None:
    """Write the file. A job with no coordinates is listed, but has no point."""
    network = result.case.network
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document", name=network.provenance.name)
    about = (wording.verdict(result, summarise(result)), network.provenance.caveat)
    _add(document, "description", _paragraphs(about))
    for device, colour in _DEVICE_COLOURS.items():
        style = SubElement(document, "Style", id=device)
        _add(_add(style, "IconStyle", color=colour), "Icon", href=_ICON)
        # The default balloon would show the name, with its id, as HTML.
        _add(style, "BalloonStyle", text="$[description]")

    work = _add(document, "Folder", name=say("Work order"), open="1")
    for place, job in enumerate(strict(list(rows(work_sheet(result)))), 1):
        _add_job(work, job, job.get("step") or place, result)
    lines = _add(document, "Folder", name=say("Feeders"))
    for index, feeder in enumerate(network.feeders):
        mark = _add(lines, "Placemark", name=feeder.name)
        colour = _LINE_COLOURS[index % len(_LINE_COLOURS)]
        _add(_add(mark, "Style"), "LineStyle", color=colour, width="2")
        geometry = _add(mark, "MultiGeometry")
        for run in _runs(network, feeder):
            _add(geometry, "LineString", tessellate="1", coordinates=run)
    with atomic(path) as temporary:
        ElementTree(root).write(temporary, "utf-8", xml_declaration=True)


def _add_job(folder: Element, job: dict[str, Any], place: int, result: Result) -> None:
    currency = result.case.costs.currency
    what = wording.sentences(job["type"], job["link"])
    name = joined("", (f"{place}. ", what, " · ", job["branch"]))
    lines = [
        wording.job(job),
        say(
            "Branch {branch}, feeder {feeder}",
            branch=job["branch"],
            feeder=wording.both_feeders(job),
        ),
        *_for_the_crew(job),
        say("Year {year}", year=job["year"]) if result.years else "",
        say("Cost: {cost}", cost=wording.money(job["cost"], currency)),
        wording.remarks(job),
    ]
    if job.get("step"):
        lines.append(
            say(
                "After step {step}: {spent} spent, DEC {dec}, FEC {fec}",
                step=job["step"],
                spent=wording.money(job["spent"], currency),
                dec=wording.index_value("dec_h", job["dec_h"]),
                fec=wording.index_value("fec", job["fec"]),
            )
        )
    style = f"#{job['device']}"
    mark = _add(folder, "Placemark", name=name, description=_paragraphs(lines), styleUrl=style)
    data = _add(mark, "ExtendedData")
    for key in _DATA:
        if job.get(key) not in (None, ""):
            _add(SubElement(data, "Data", name=key), "value", str(job[key]))
    if None not in (job["x"], job["y"]):
        _add(mark, "Point", coordinates=f"{job['x']:.7f},{job['y']:.7f}")


def _for_the_crew(job: dict[str, Any]) -> Iterator[str]:
    """Yield the lines on a job's pole, phases, pickup and fault currents, where they are known."""
    if job["pole"]:
        yield say("Pole {pole}", pole=job["pole"])
    yield say("Phases {phases}", phases=job["phases"])
    if job["device"] == "recloser" and (pickup := wording.setting(job)):
        yield say("Phase pickup: {pickup}", pickup=pickup)
    if job["fault_max_a"] is not None and job["fault_min_a"] is not None:
        yield say(
            "Fault current: {least:,.0f} to {most:,.0f} A",
            least=job["fault_min_a"],
            most=job["fault_max_a"],
        )


def _runs(network: Network, feeder: Feeder) -> Iterator[str]:
    """Yield the coordinates of each unbroken run of a feeder's branches."""
    branches = np.arange(feeder.start, feeder.stop)
    starts = np.flatnonzero(network.parent[branches[1:]] != branches[:-1]) + 1
    starts = np.concatenate([[0], starts])
    nodes = np.insert(network.to_node[branches], starts, network.from_node[branches[starts]])
    positions = zip(network.x[nodes].tolist(), network.y[nodes].tolist(), strict=True)
    points = [f"{x:.6f},{y:.6f}" for x, y in positions]
    bounds = (starts + np.arange(len(starts))).tolist()
    for first, stop in zip(bounds, [*bounds[1:], len(points)], strict=True):
        if len(run := [point for point in points[first:stop] if "nan" not in point]) > 1:
            yield " ".join(run)


def _paragraphs(lines: Any) -> str:
    """Return lines as the HTML that a description is taken for."""
    return "<br/>".join(html.escape(local(line), quote=False) for line in lines if line)


def _add(parent: Element, tag: str, content: str = "", /, **children: str) -> Element:
    element = SubElement(parent, tag)
    element.text = _NOT_IN_XML.sub(" ", local(content))
    for name, text in children.items():
        _add(element, name, text)
    return element
