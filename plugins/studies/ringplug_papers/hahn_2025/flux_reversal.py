"""The paper's premise, tried on real particles: does their flux of angular momentum reverse?"""

from collections.abc import Callable
from math import sqrt
from typing import Any

import numpy as np

from ringplug import Cases, Claim, Exhibit
from ringplug_papers.drawing import DOTS, THEORY, Curve, Done, Panel, chart, column, grid, grouped
from ringplug_sheet import Sheet, theory

_Q = (0, 0.2, 0.4, 0.5, 0.6, 0.65, 0.68, 0.7, 0.72, 0.74, 0.76, 0.78, 0.8, 0.82)
# A box of 100 by 10 radii.
_BOX: dict[str, Any] = {
    "tau": [0.5],
    "n": [159],
    "aspect": [10],
    "engine": ["fast"],
    "orbits": [200],
}
_BOXES = Cases(Sheet, grid(eps_n=(0.5, 0.1), q=_Q, **_BOX), quick={"orbits": 10}, keep=False)


def _draw(cases: Done) -> Any:
    q = np.linspace(0, 0.92, 200)
    curves = [
        Curve(column(group, "q"), np.divide(column(group, "flux"), group[0]["flux"]), label, DOTS)
        for eps_n, group in grouped(cases, "eps_n").items()
        for label in [f"hard spheres, ε = {eps_n}"]
    ]
    curves += [
        Curve(q, theory.mean_eccentric_flux(q), "constant viscosity", THEORY),
        Curve(None, 0, None, {"color": "grey", "linestyle": "-", "linewidth": 0.5}),
        Curve([sqrt(3) / 2], [0], "√3/2", DOTS | {"color": "black", "linewidth": 0}),
    ]
    panel = Panel("q", "mean flux / that at q = 0", curves, {"ylim": (-2, 1.5)})
    return chart("The flux of angular momentum in an eccentric box at τ = 0.5", panel)


def reversal(cases: Done) -> float:
    """The q at which the flux first turns negative, among cases of rising q, or else NaN."""
    q, flux = np.array(column(cases, "q")), np.array(column(cases, "flux"))
    first = int(np.argmax(flux < 0))
    return float(np.interp(0, flux[[first, first - 1]], q[[first, first - 1]])) if first else np.nan


def _reversal(eps_n: float) -> Callable[[Done], float]:
    return lambda cases: reversal(grouped(cases, "eps_n")[eps_n])


EXHIBIT = Exhibit(
    "Flux reversal",
    "Not in the paper: the flux that colliding spheres carry, beside that of its constant "
    "viscosity. The values to compare with are from an independent simulation.",
    [_BOXES],
    _draw,
    [
        Claim(f"q at which it changes sign, for ε = {eps_n}", q, _reversal(eps_n), 0.03)
        for eps_n, q in ((0.5, 0.72), (0.1, 0.79))
    ],
)
