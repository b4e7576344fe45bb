"""Figs. 15 to 23: other masses, widths, viscosities, eccentricities and streamlines."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ringplug import Case, Cases, Claim, Exhibit
from ringplug_papers.drawing import (
    DASHED,
    DOTS,
    THEORY,
    Curve,
    Done,
    Panel,
    chart,
    column,
    grid,
    level,
    one,
)
from ringplug_papers.hahn_2025.nominal import NOMINAL, THRESHOLD, TIME, history, profile, width_of
from ringplug_ringlets import Ringlet
from ringplug_streamlines import survey_figure, theory

_EARLY = 20_000  # steps, within which a crossing is that of the first squeeze
_RULE = {"dynamical_times": 10, "even_tracers": True}
_SURVEY = Cases(
    Ringlet,
    grid(
        width=(2.5e-5, 5e-5, 1e-4, 2e-4),
        mass=np.geomspace(1e-14, 1e-9, 11).tolist(),
        shear_viscosity=np.geomspace(1e-15, 1e-11, 13).tolist(),
        duration=[5e5],
        **{name: [value] for name, value in _RULE.items()},
    ),
    quick=[
        each | _RULE | {"duration": 1e5, "particles": 61}
        for each in grid(
            width=(5e-5, 2e-4), mass=(1e-14, 1e-12, 1e-10), shear_viscosity=(1e-15, 1e-13, 1e-11)
        )
    ],
    keep=False,
)
# Mass, width and viscosity, with the final e′ in J. M. Hahn's published table of the survey.
_SAMPLED = {
    (1e-13, 2e-4, 1e-11): 0.0325,
    (1e-12, 2e-4, 1e-12): 0.0643,
    (1e-12, 1e-4, 2.154435e-13): 0.1776,
    (3.162278e-12, 2.5e-5, 2.154435e-13): 0.4403,
    (3.162278e-12, 1e-4, 1e-13): 0.6793,
    (1e-10, 2e-4, 1e-12): 0.8490,
    (3.162278e-12, 2.5e-5, 2.154435e-14): 0.8657,
}
_SAMPLE = Cases(
    Ringlet,
    [
        dict(zip(("mass", "width", "shear_viscosity"), each, strict=True))
        | _RULE
        | {"duration": 2e5}
        for each in _SAMPLED
    ],
    quick={"particles": 61},
)
_FEW = {"particles": 31}
_VISCOUS = Cases(
    Ringlet,
    [
        {"shear_viscosity": k * 1e-13, "bulk_viscosity": 1e-13, "duration": NOMINAL.duration / k}
        for k in (0.5, 1, 2, 3, 4, 5)
    ],
    quick=[
        {"shear_viscosity": k * 1e-13, "bulk_viscosity": 1e-13, "duration": 5e5 / k} | _FEW
        for k in (1, 2, 5)
    ],
)
_ECCENTRIC = Cases(
    Ringlet,
    grid(eccentricity=(0, 0.0025, 0.005, 0.01, 0.02, 0.03, 0.04)),
    quick=grid(eccentricity=(0, 0.005, 0.01, 0.02), particles=[61], duration=[5e5]),
)
# Gravity costs the square of the streamlines. 61 tracers give the nominal q within 0.002.
_RESOLVED = Cases(
    Ringlet,
    grid(streamlines=(2, 3, 5, 8, 14), particles=[61], duration=[5e5], fluxes=[True]),
    quick=grid(streamlines=(2, 3, 5), particles=[31], duration=[4e5], fluxes=[True]),
)


def _survey(cases: Done) -> Any:
    import xarray

    names = ("width", "mass", "shear_viscosity", "outcome", "e_prime")
    table = {name: ("case", column(cases, name)) for name in names}
    return survey_figure(xarray.Dataset(table | {"status": ("case", ["done"] * len(cases))}))


def _count(outcome: str, steps: tuple[float, float] = (0, np.inf)) -> Callable[[Done], int]:
    return lambda cases: sum(
        each["outcome"] == outcome and steps[0] <= each["steps"] < steps[1] for each in cases
    )


def _confined_q(extreme: Callable[..., float]) -> Callable[[Done], float]:
    return lambda cases: extreme(each["q"] for each in cases if each["outcome"] == "self-confining")


def _gradients(cases: Done) -> Any:
    curves = [Curve(each.data.time / each["dynamical_time"], each.data.e_prime) for each in cases]
    observed = level(0.04, "Laplace", **DASHED), level(0.01, "Huygens, at most", linestyle="-")
    settings = {"yscale": "log", "ylim": (0.005, 1.2), "xlim": (0, 10)}
    panel = Panel("time / dynamical time", "e′", [*curves, THRESHOLD, *observed], settings)
    return chart("The gradients of a sample of confined ringlets", panel)


def _furthest_from_published(cases: Done) -> Any:
    return abs(np.subtract(column(cases, "e_prime"), list(_SAMPLED.values()))).max()


def _twists(cases: Done) -> Any:
    curves = (
        history(each, each.data.twist, f"ν = {each['shear_viscosity']:.2g}") for each in cases
    )
    return chart("The twist grows with the shear viscosity", Panel(TIME, "twist ϖ′", curves))


def _trend(name: str, given: str) -> Callable[[Done], str]:
    def measure(cases: Done) -> str:
        steps = np.diff(np.abs(column(sorted(cases, key=lambda each: each.settings[given]), name)))
        return "rises" if (steps > 0).all() else "falls" if (steps < 0).all() else "neither"

    return measure


def _widths(cases: Done) -> Any:
    curves = (history(each, width_of(each), f"e₀ = {each['eccentricity']:g}") for each in cases)
    return chart("More eccentric ringlets confine sooner", Panel(TIME, "Δa / Δa₀", curves))


def _damping(case: Case) -> tuple[Any, Any]:
    e = np.sqrt((case.data.e**2).mean("line"))
    return case.data.time / theory.damping_time(float(e[0]), case["shear_viscosity"]), e / e[0]


def _decays(cases: Done) -> Any:
    times = np.linspace(0, max(float(_damping(each)[0][-1]) for each in cases))
    curves = [Curve(*_damping(each)) for each in cases]
    curves.append(Curve(times, np.sqrt(1 - times), "Eq. 29", THEORY))
    return chart("Viscosity damps the eccentricity", Panel(r"time t / $\tau_e$", "e / e₀", curves))


def _median_decay(cases: Done) -> Any:
    late = ([each[-len(each) // 3 :] for each in _damping(case)] for case in cases)
    return np.median([-np.polyfit(time, e**2, 1)[0] for time, e in late])


def _across(values: Callable[[Any], Any], ylabel: str) -> Callable[[Done], Any]:
    def curve(case: Case) -> Curve:
        end = case.data.isel(time=-1)
        label = f"{case['streamlines']} streamlines"
        return Curve((end.a - end.a.mean()) / NOMINAL.width, values(end), label, DOTS)

    return lambda cases: chart(
        "Across the confined ringlet", Panel("(a − mean) / Δa₀", ylabel, map(curve, cases))
    )


def _periapses(end: Any) -> Any:
    periapses = np.unwrap(end.periapse)
    return periapses - periapses.mean()


def _profiles(anomaly: float, name: str) -> Callable[[Done], Any]:
    def draw(cases: Done) -> Any:
        curves = (
            Curve(*profile(each, anomaly), f"{each['streamlines']} streamlines") for each in cases
        )
        return chart(f"Surface density at {name}", Panel("(r − r_mid) / Δa", "σ / mean", curves))

    return draw


def _edge(cases: Done) -> Any:
    sigma = profile(cases[-1], 0)[1][1:-1]
    return min(sigma[0], sigma[-1]) / sigma.mean()


def _contrast(cases: Done) -> Any:
    return profile(cases[-1], 0)[1].mean() / profile(cases[-1], -np.pi)[1].mean()


_LATE = (
    "The rest crossed late for the authors, sooner than the ringlet's own instability makes them."
)
EXHIBITS = [
    Exhibit(
        "Fig. 15",
        "What becomes of 572 ringlets, within ten dynamical times and a million steps. The counts "
        "are from J. M. Hahn's published table.",
        [_SURVEY],
        _survey,
        [
            Claim("confined", 252, _count("self-confining"), 10, found=(324, 344), why=_LATE),
            Claim(
                "crossed in the first squeeze",
                78,
                _count("crossed", (0, _EARLY)),
                5,
                found=(54, 64),
                why="A quarter of the authors' only just cross, and survive it here.",
            ),
            Claim("least q of the confined", 0.867, _confined_q(min), 0.005),
            Claim("greatest q of the confined", 0.880, _confined_q(max), 0.005),
        ],
    ),
    Exhibit(
        "Fig. 16",
        "The eccentricity gradients of seven of them, which span those that are observed.",
        [_SAMPLE],
        _gradients,
        [Claim("greatest difference from the published e′", 0, _furthest_from_published, 0.01)],
    ),
    Exhibit(
        "Fig. 17",
        "The twist of the nominal ringlet for other shear viscosities.",
        [_VISCOUS],
        _twists,
        [Claim("with viscosity, the final twist", "rises", _trend("twist", "shear_viscosity"))],
    ),
    Exhibit(
        "Fig. 18",
        "Its width for other eccentricities.",
        [_ECCENTRIC],
        _widths,
        [
            Claim(
                "with eccentricity, the final width", "falls", _trend("width_ratio", "eccentricity")
            ),
            Claim(
                "the circular one", "spreading", lambda cases: one(cases, eccentricity=0)["outcome"]
            ),
        ],
    ),
    Exhibit(
        "Fig. 19",
        "The decay of the eccentricity in the sample of Fig. 16.",
        [_SAMPLE],
        _decays,
        [Claim("median rate over that of Eq. 29, roughly", 1, _median_decay, 0.15)],
    ),
    Exhibit(
        "Fig. 20",
        "Eccentricity across the nominal ringlet, with more streamlines.",
        [_RESOLVED],
        _across(lambda end: end.e, "e"),
        [
            Claim(
                "range of the final q among them",
                0,
                lambda cases: np.ptp(column(cases, "q")),
                0.005,
            )
        ],
    ),
    Exhibit(
        "Fig. 21",
        "The longitude of periapse across it.",
        [_RESOLVED],
        _across(_periapses, "ϖ − mean"),
    ),
    Exhibit(
        "Fig. 22",
        "Its edges are sharp.",
        [_RESOLVED],
        _profiles(0, "periapse"),
        [Claim("density at an edge over the mean, to about 25%", 1, _edge, 0.3)],
    ),
    Exhibit(
        "Fig. 23",
        "So they are at apoapse.",
        [_RESOLVED],
        _profiles(-np.pi, "apoapse"),
        [Claim("density at periapse over that here, roughly", 13, _contrast, 2)],
    ),
]
