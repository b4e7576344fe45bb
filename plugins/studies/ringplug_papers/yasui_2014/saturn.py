"""The two Hill ratios against the distance from Saturn."""

from typing import Any

import numpy as np

from ringplug_papers.drawing import Curve, Panel, chart
from ringplug_planets import AtSaturn

_CM_IN_KM = 1e5


def ratio_at(km: float, density: float, name: str) -> float:
    return float(getattr(AtSaturn(_CM_IN_KM * km, density, 1.0), name))


def by_distance(name: str, label: str, *more: Curve) -> Any:
    distances = np.array([60_000, 150_000])
    curves = [
        Curve(distances, [ratio_at(km, density, name) for km in distances], f"{density:.1f} g/cm³")
        for density in np.linspace(0.9, 0.3, 7)
    ]
    return chart("Hill ratios at Saturn", Panel("distance (km)", label, [*curves, *more]))
