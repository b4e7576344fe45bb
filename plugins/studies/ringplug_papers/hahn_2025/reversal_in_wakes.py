"""Does the reversal of the flux of angular momentum survive the self-gravity wakes?"""

from math import sqrt
from typing import Any

import numpy as np

from ringplug import Array, Cases, Exhibit
from ringplug_papers.drawing import (
    DOTS,
    THEORY,
    Curve,
    Done,
    Panel,
    chart,
    column,
    grid,
    grouped,
    level,
)
from ringplug_papers.hahn_2025.flux_reversal import reversal
from ringplug_sheet import Sheet, theory

# By τ and r_h. Each list ends just past the reversal, as the box then heats without bound.
_Q = {
    (0.5, 0): (0, 0.4, 0.6, 0.7, 0.73),
    (1, 0): (0, 0.4, 0.6, 0.7, 0.8, 0.83),
    (0.5, 0.5): (0, 0.4, 0.6, 0.7, 0.8),
    (0.5, 0.7): (0, 0.4, 0.6, 0.7, 0.8, 0.85),
    (0.5, 0.82): (0, 0.4, 0.6, 0.7, 0.8, 0.85),
    (1, 0.5): (0, 0.6, 0.8, 0.85),
    (1, 0.7): (0, 0.6, 0.8, 0.85),
    (1, 0.82): (0, 0.6, 0.8, 0.85),
}
# With gravity a box is four critical wavelengths wide. The small ones need more orbits.
_BOXES = Cases(
    Sheet,
    [
        {"tau": tau, "r_h": r_h, "q": q, "seed": seed, "engine": "fast", "settle": 6}
        | {"orbits": 50 if tau * r_h < 0.3 else 10}
        for seed in range(3)
        for (tau, r_h), values in _Q.items()
        for q in values
    ],
    quick=grid(
        r_h=(0, 0.5), tau=[0.5], q=(0, 0.8), seed=range(2), engine=["fast"], settle=[1], orbits=[1]
    ),
    keep=False,
)


def _by_seed(cases: Done) -> tuple[Array, Array]:
    """The values of q, and each seed's flux at them."""
    seeds = list(grouped(cases, "seed").values())
    return np.array(column(seeds[0], "q")), np.array([column(each, "flux") for each in seeds])


def _mean_and_error(by_seed: Array) -> tuple[Array, Array]:
    return by_seed.mean(axis=0), by_seed.std(axis=0, ddof=1) / sqrt(len(by_seed))


def _flux_panel(tau: float, cases: Done) -> Panel:
    curves = []
    for r_h, group in grouped(cases, "r_h").items():
        q, flux = _by_seed(group)
        mean, error = _mean_and_error(flux / flux[:, 0].mean())
        curves.append(Curve(q, mean, f"$r_h$ = {r_h:g}", DOTS, error))
    q = np.linspace(0, 0.92, 200)
    curves += [
        Curve(q, theory.mean_eccentric_flux(q), "constant viscosity", THEORY),
        level(0, color="grey", linestyle="-", linewidth=0.5),
    ]
    return Panel(
        "q", "mean flux / that at q = 0", curves, {"title": f"τ = {tau:g}", "ylim": (-2, 2)}
    )


def _reversal_curve(tau: float, cases: Done) -> Curve:
    zeros = {
        r_h: [reversal(each) for each in grouped(group, "seed").values()]
        for r_h, group in grouped(cases, "r_h").items()
    }
    mean, error = _mean_and_error(np.array(list(zeros.values())).T)
    return Curve(list(zeros), mean, f"τ = {tau:g}", DOTS, error)


def _draw(cases: Done) -> Any:
    depths = grouped(cases, "tau").items()
    zeros = [*(_reversal_curve(*each) for each in depths), level(sqrt(3) / 2, "constant viscosity")]
    return chart(
        "The flux of angular momentum in an eccentric box with self-gravity",
        *(_flux_panel(*each) for each in depths),
        Panel("$r_h$", "q at which the flux changes sign", zeros),
    )


EXHIBIT = Exhibit(
    "Reversal in wakes",
    "Not in the paper: the flux that self-gravitating spheres carry. The bars are standard "
    "errors of three seeds. Nothing published can be compared with it.",
    [_BOXES],
    _draw,
)
