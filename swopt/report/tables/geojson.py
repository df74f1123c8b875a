"""The plan for a GIS, as RFC 7946 points."""

import json
from pathlib import Path
from typing import Any

from swopt.formats.tables.writing import atomic
from swopt.report.tables.sheets import Sheet, rows
from swopt.report.tables.summary import strict
from swopt.study.result import Result

# What the work order adds to a device of the plan.
_OF_JOB = (
    *("step", "year", "link", "phases", "pole"),
    *("fault_max_a", "fault_min_a", "pickup_min_a", "pickup_max_a"),
)


def write_geojson(result: Result, plan: Sheet, changes: Sheet, path: Path) -> None:
    """Write one feature for each device of the plan: its row of `plan.csv`, and its job if any."""
    case = result.case
    jobs = {row["branch"]: row for row in rows(changes) if row["action"] != "remove"}
    stamp = {"costing": case.costs.existing, "caveat": case.network.provenance.caveat}
    features = []
    for row in rows(plan):
        job = jobs.get(row["branch"], {"action": "stay"})
        row |= {name: job.get(name) for name in ("action", *_OF_JOB)}
        features.append(_feature(strict(row | stamp)))
    collection = {"type": "FeatureCollection", **stamp, "features": features}
    with atomic(path) as temporary:
        temporary.write_text(json.dumps(collection, allow_nan=False) + "\n", "utf-8")


def _feature(properties: dict[str, Any]) -> dict[str, Any]:
    position = [properties.pop("x"), properties.pop("y")]
    geometry = None if None in position else {"type": "Point", "coordinates": position}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
