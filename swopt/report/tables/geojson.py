"""The plan for a GIS, as RFC 7946 points."""

import json
from pathlib import Path
from typing import Any

from swopt.formats.tables.writing import atomic
from swopt.report.tables.sheets import Sheet, rows
from swopt.report.tables.summary import strict
from swopt.study.result import Result


def write_geojson(result: Result, plan: Sheet, changes: Sheet, path: Path) -> None:
    """Write one feature for each switch of the plan: its row of `plan.csv` and its `action`."""
    case = result.case
    actions = {row["branch"]: row["action"] for row in rows(changes) if row["action"] != "remove"}
    stamp = {"costing": case.costs.existing, "caveat": case.network.provenance.caveat}
    features = [
        _feature(row | {"action": actions.get(row["branch"], "stay")} | stamp)
        for row in strict(list(rows(plan)))
    ]
    collection = {"type": "FeatureCollection", **stamp, "features": features}
    with atomic(path) as temporary:
        temporary.write_text(json.dumps(collection, allow_nan=False) + "\n", "utf-8")


def _feature(properties: dict[str, Any]) -> dict[str, Any]:
    position = [properties.pop("x"), properties.pop("y")]
    geometry = None if None in position else {"type": "Point", "coordinates": position}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
