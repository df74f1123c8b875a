"""Tell longitude and latitude from drawing coordinates."""

from dataclasses import replace
from math import cos, hypot, isnan, radians
from statistics import median

from swopt.network.draft import Draft

KM_PER_DEGREE = 111.2


def detect_geographic(draft: Draft) -> None:
    """Mark the coordinates as degrees if, read as such, they give the lines' own lengths.

    Range alone does not tell: a schematic on a grid of 0 to 20 fits it too.
    """
    points = {n.id: (n.x, n.y) for n in draft.nodes if not (isnan(n.x) or isnan(n.y))}
    if any(abs(x) > 180 or abs(y) > 90 for x, y in points.values()):
        return
    ratios = []
    for branch in draft.branches:
        if branch.length_km > 0 and branch.from_node in points and branch.to_node in points:
            (x1, y1), (x2, y2) = points[branch.from_node], points[branch.to_node]
            degrees = hypot((x1 - x2) * cos(radians(y1)), y1 - y2)
            ratios.append(degrees * KM_PER_DEGREE / branch.length_km)
    if ratios and 0.3 < median(ratios) < 2:
        draft.provenance = replace(draft.provenance, geographic=True)
