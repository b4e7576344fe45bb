"""Figs. 3.1 to 3.4: the rates of impact and capture, beside those of three bodies."""

from collections.abc import Callable
from typing import Any

import numpy as np
import rebound

import ringplug
from ringplug import Cases, Claim, Exhibit
from ringplug_collisions import HardSpheres
from ringplug_moonlets import Impacts, Moonlet, add_open_cell, theory, three_body_rates
from ringplug_papers.drawing import DOTS, THEORY, Curve, Done, Panel, chart, level, own_figure
from ringplug_papers.yasui_2014.saturn import by_distance, ratio_at

ORBIT = 2 * np.pi
_THICKNESS = 0.15
_KINDS = {"first_impacts": "collision", "captures": "capture"}


def bare_moonlet(
    radii: float, size_ratio: float, tau: float, orbits: float, encounters: int, steps: int
) -> dict[str, Any]:
    """P_col and P_cap in an open cell and from three bodies, for r̃_p = ``radii``."""
    mutual_hill, sim = (1 + size_ratio) / radii, rebound.Simulation()
    plugins = add_open_cell(
        sim,
        hill_ratio=mutual_hill / (1 + size_ratio**3) ** (1 / 3),
        size_ratio=size_ratio,
        tau=tau,
        thickness=_THICKNESS,
        width=30,
        moonlet="fixed",
        steps_per_orbit=steps,
        engine="fast",
    )
    model = ringplug.attach(sim, *plugins, HardSpheres(0.5), Impacts(remove_captured=True))
    sim.integrate(3 * ORBIT)
    data = model.run(sim.t + orbits * ORBIT, orbits * ORBIT / 8, record=(), progress=False)
    i = _THICKNESS / mutual_hill
    found: dict[str, Any] = three_body_rates(radii, 2 * i, i, orbits=encounters)._asdict()
    per_rate = tau / (np.pi * size_ratio**2) * mutual_hill**2 * orbits * ORBIT
    for name, kind in _KINDS.items():
        counts = np.diff(data[name].values)
        error = np.hypot(np.sqrt(counts.sum()) / per_rate, found[f"{kind}_error"])
        found[f"{kind}_in_cell"] = (counts * len(counts) / per_rate).tolist()
        found[f"{kind}_sigmas"] = (counts.sum() / per_rate - found[kind]) / (error or 1.0)
    return found


def _bare(**size: Any) -> list[dict[str, Any]]:
    return [{"radii": 1, "steps": 1200} | size, {"radii": 0.7, "steps": 2000} | size]


_BARE = Cases(
    bare_moonlet,
    _bare(size_ratio=0.05, tau=0.002, orbits=300, encounters=100_000),
    _bare(size_ratio=0.1, tau=0.005, orbits=30, encounters=5000),
)
#: The quick version's particles are three times as large, in a narrower cell, and come faster.
COARSE = {"size_ratio": 0.15, "width": 10, "tau": 0.04, "orbits": 16, "steps_per_orbit": 1200}
USUAL = Cases(Moonlet, quick=COARSE)


def _rates(cases: Done) -> Any:
    curves: list[Curve] = []
    for case in cases:
        for kind in _KINDS.values() if case["capture"] else ["collision"]:
            values, style = case[f"{kind}_in_cell"], {"color": f"C{len(curves) // 2}"}
            times = (np.arange(len(values)) + 0.5) / len(values) * case["orbits"] * case["tau"]
            curves.append(
                Curve(times, values, rf"{kind}s, $\tilde r_p$ = {case['radii']}", style | DOTS)
            )
            curves.append(level(case[kind], **style))
    return chart("A bare moonlet; dotted: three bodies", Panel("orbits × τ", "rate P", curves))


def _sigmas(place: int, kind: str) -> Callable[[Done], float]:
    return lambda cases: cases[place][f"{kind}_sigmas"]


def _filling(cases: Done) -> Any:
    (case,) = cases
    count, times = case.data.aggregate_particles, case.data.time / ORBIT * case["tau"]
    hill = case["hill_ratio"]
    i, every = case["thickness"] / hill, max(len(times) // 20, 1)
    three = three_body_rates((1 + case["size_ratio"]) / hill, 2 * i, i, orbits=10_000).capture
    rates = np.diff(count[::every]) / np.diff(times[::every]) * (case["size_ratio"] / hill) ** 2 / 2
    curves = [
        Curve(times[every::every], rates, "the aggregate", DOTS),
        level(three, "three bodies"),
    ]
    return chart(
        "An aggregate forms",
        Panel(
            "orbits × τ", "rate of accretion P", [*curves, level(0, **THEORY | {"linestyle": "-"})]
        ),
        Panel("orbits × τ", "particles in it", [Curve(times, count)]),
    )


EXHIBITS = [
    Exhibit(
        "Fig. 3.1",
        "A moonlet's Hill radius over its radius. Above the line, its Hill sphere covers it.",
        draw=lambda: by_distance("hill_ratio", "$R_H / R_m$", level(1 / theory.HILL_AXES[2])),
        claims=[
            Claim(
                "at 130,000 km, for 0.9 g/cm³",
                1.69,
                lambda: ratio_at(130_000, 0.9, "hill_ratio"),
                0.005,
            )
        ],
    ),
    Exhibit(
        "Fig. 3.2",
        "The rates of collision and capture in a thin ring are those of three bodies.",
        [_BARE],
        _rates,
        [
            Claim(f"difference in standard errors: {what}", 0, _sigmas(*which), 3)
            for what, which in {
                "collisions at r̃_p = 1": (0, "collision"),
                "collisions at 0.7": (1, "collision"),
                "captures at 0.7": (1, "capture"),
            }.items()
        ],
    ),
    Exhibit("Fig. 3.3", "Accretion stops once the Hill sphere is full.", [USUAL], _filling),
    Exhibit("Fig. 3.4", "The aggregate then.", [USUAL], own_figure("aggregate")),
]
