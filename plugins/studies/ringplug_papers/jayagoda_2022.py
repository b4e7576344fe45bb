"""Jayagoda (2022): modelling the rings of Saturn. Its Saturn is a sphere."""

from collections.abc import Callable
from typing import Any

import numpy as np

import ringplug
from ringplug import Cases, Claim, Exhibit, Paper
from ringplug_integrators import JAYAGODA_2022, Euler, VelocityVerlet
from ringplug_moons import CoOrbitals, HuygensGap, Resonances
from ringplug_papers.drawing import (
    DOTS,
    Curve,
    Done,
    Panel,
    chart,
    column,
    grid,
    grouped,
    no_computation,
    one,
    own_figure,
)
from ringplug_planets import SATURN, resonance
from ringplug_propellers import Daphnis

_SPHERE = {"oblate": False}
_METHODS = {"Euler": Euler, "Verlet": VelocityVerlet}
_PHOTOGRAPH = "a photograph by Cassini"


def mimas_error(method: str, dt: float) -> dict[str, float]:
    """After a day on a circular orbit, in percent."""
    planet = SATURN.spherical()
    sim = planet.simulation()
    sim.add(a=planet.semimajor_axis("Mimas"))
    start, rate, sim.dt = sim.particles[1].copy(), sim.particles[1].n, dt
    model = ringplug.attach(sim, _METHODS[method]())
    model.sim.steps(round(86_400 / dt))
    end, turn = sim.particles[1], np.exp(-1j * rate * sim.t)
    return {
        "position": 100 * abs(complex(end.x, end.y) * turn / start.x - 1),
        "velocity": 100 * abs(complex(end.vx, end.vy) * turn / (1j * start.vy) - 1),
    }


_ERRORS = Cases(mimas_error, grid(method=_METHODS, dt=(1, 3, 10, 30, 100, 300, 1000)))
_MAP = Cases(Resonances, [_SPHERE], quick={"years": 1, "n": 4000})
_GAP = Cases(HuygensGap, grid(oblate=[False], moon_e=(0, 0.0196)), quick={"n": 2500, "years": 10})
_PAIR = Cases(CoOrbitals, [_SPHERE | {"n": 10_000}], quick={"n": 1000, "years": 8})
_WAKES = Cases(
    Daphnis,
    grid(flow=("incompressible", "hill")),
    quick=[{"flow": "incompressible", "orbits": 4}, {"cell": 2, "orbits": 4}],
)


def _sites() -> Any:
    planet, curves = SATURN.spherical(), [Curve([1, 1], [0.5, 10.5], "corotation", {"color": "k"})]
    for kind in ("inner", "outer"):
        found = {m: resonance(planet, "Titan", m, kind=kind) for m in range(1, 11)}
        sites = {
            m: each.radius / planet.semimajor_axis("Titan") for m, each in found.items() if each
        }
        curves.append(Curve(list(sites.values()), list(sites), kind, DOTS | {"linewidth": 0}))
    return chart("Lindblad resonances", Panel("radius / the moon's", "m", curves))


def _errors(cases: Done) -> Any:
    def panel(name: str) -> Panel:
        groups = grouped(cases, "method").items()
        curves = (Curve(column(each, "dt"), column(each, name), how, DOTS) for how, each in groups)
        return Panel("step (s)", f"error in {name} (%)", curves, {"xscale": "log", "yscale": "log"})

    return chart("Mimas after a day on a circular orbit", panel("position"), panel("velocity"))


def _order(method: str) -> Callable[[Done], Any]:
    def measure(cases: Done) -> Any:
        fine, coarse = (one(cases, method=method, dt=dt)["position"] for dt in (1, 10))
        return np.log10(coarse / fine)

    return measure


def _first(name: str) -> Callable[[Done], Any]:
    return lambda cases: cases[0][name]


def _janus_gap(cases: Done) -> Any:
    data = cases[0].data
    return data.ring_radius.values[0, np.nanargmax(data.ring_radial_speed.mean("time").values)]


_SWAPS = CoOrbitals().expected()

PAPER = Paper(
    "jayagoda-2022",
    JAYAGODA_2022,
    [
        no_computation("Fig. 1", "Saturn and its rings, lit from behind.", _PHOTOGRAPH),
        no_computation("Fig. 2", "Daphnis and its wakes.", _PHOTOGRAPH),
        Exhibit("Fig. 3", "The places of a moon's Lindblad resonances (Eq. 4).", draw=_sites),
        Exhibit(
            "Fig. 4",
            "The errors of Euler's method and of velocity Verlet. The report gives no duration.",
            [_ERRORS],
            _errors,
            [
                Claim("order of Euler's method", 1, _order("Euler"), 0.05),
                Claim("order of velocity Verlet", 2, _order("Verlet"), 0.05),
            ],
        ),
        no_computation("Fig. 5", "The subcycles of Encke's method.", "a diagram"),
        Exhibit(
            "Fig. 6",
            "The forcing that each moon accumulates across the rings.",
            [_MAP],
            own_figure("by-moon"),
            [Claim("strongest resonance", "Mimas 2:1", _first("strongest"))],
        ),
        Exhibit("Fig. 7", "All moons together, at two times.", [_MAP], own_figure("combined")),
        Exhibit(
            "Fig. 8",
            "The gap at Mimas's 2:1 resonance, for a circular and an eccentric Mimas.",
            [_GAP],
            own_figure("density"),
            [
                Claim(
                    "its radius (km), for the circular one",
                    HuygensGap(oblate=False).expected()["gap_radius"].value,
                    _first("gap_radius"),
                    40,
                )
            ],
        ),
        no_computation("Fig. 9", "The Huygens gap.", _PHOTOGRAPH),
        Exhibit("Fig. 10", "The radial speeds there.", [_GAP], own_figure("radial-velocity")),
        Exhibit(
            "Fig. 11",
            "The horseshoe orbits of Janus and Epimetheus.",
            [_PAIR],
            own_figure("horseshoe"),
            [
                Claim(
                    "years between swaps, roughly",
                    _SWAPS["swap_years"].value,
                    _first("swap_years"),
                    0.5,
                ),
                Claim(
                    "closest approach (km)",
                    _SWAPS["closest_km"].value,
                    _first("closest_km"),
                    1000,
                    found=(12_400, 12_700),
                    why="Stock REBOUND gives 12,530 km from the report's own start.",
                ),
            ],
        ),
        Exhibit(
            "Fig. 12",
            "The ring at the 2:1 resonance of Janus.",
            [_PAIR],
            own_figure("ring"),
            [
                Claim(
                    "radius of the strongest response (km)",
                    95_900,
                    _janus_gap,
                    100,
                    found=(95_380, 95_440),
                    why="That is where theory has it. The swaps move the resonance by only 13 km.",
                )
            ],
        ),
        no_computation("Fig. 13", "The density wave of Janus.", _PHOTOGRAPH),
        Exhibit(
            "Fig. 14",
            "The wakes of Daphnis, by the report's scheme and by Hill's equations. Only with the "
            "Coriolis force of the latter do they stand still, as the real ones do.",
            [_WAKES],
            own_figure("density"),
        ),
    ],
)
