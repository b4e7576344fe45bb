"""Figs. 1 to 14, which are all of the nominal ringlet."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ringplug import Case, Cases, Claim, Exhibit
from ringplug_papers.drawing import THEORY, Curve, Done, Panel, chart, level
from ringplug_ringlets import Ringlet
from ringplug_streamlines import theory

NOMINAL = Ringlet()
VISCOUS_TIME = theory.viscous_time(NOMINAL.width, NOMINAL.shear_viscosity)
RUN = Cases(Ringlet, [{"fluxes": True}], quick={"particles": 61})
TIME, ANOMALY = r"time t / $\tau_\nu$", "anomaly φ / π"
THRESHOLD = level(theory.CONFINEMENT_THRESHOLD, "√3/2")
#: From the authors' program, epi_int_lite by J. M. Hahn: Δa / Δa₀ and e′, by t / τ_ν.
AUTHORS_PROGRAM = {
    1: (1.419, 0.067),
    5: (2.457, 0.363),
    10: (3.333, 0.594),
    20: (4.503, 0.787),
    40: (5.370, 0.869),
    100: (5.521, 0.880),
}
_TIMES = (0, 2, 5, 10, 20, 40, 100)
# The viscous luminosity of the ringlet as a circle at the start, and its surface density.
_CIRCULAR = 0.75 * NOMINAL.shear_viscosity * NOMINAL.mass / NOMINAL.width
_SIGMA = NOMINAL.mass / (4 * np.pi * NOMINAL.width)
_CAUSES = ("viscous", "gravity")


def history(case: Case, values: Any, label: str | None = None, **style: Any) -> Curve:
    viscous_time = theory.viscous_time(case["width"], case["shear_viscosity"])
    return Curve(case.data.time / viscous_time, values, label, style)


def width_of(case: Case) -> Any:
    return case.data.width / case.data.width[0]


def profile(case: Case, anomaly: float) -> tuple[Any, Any]:
    """The final surface density over its mean, against the distance from the middle over Δa."""
    end = case.data.isel(time=-1)
    sigma = end.surface_density.sel(anomaly=anomaly, method="nearest").values
    lines = len(sigma) + 1
    sigma = sigma * 2 * np.pi * float(end.width) * lines / ((lines - 1) * case["mass"])
    # The streamlines have equal masses, so their spacing is one over the density.
    edges = np.r_[0, np.cumsum(1 / sigma)] / (lines - 1)
    return np.repeat(edges - edges[-1] / 2, 2), np.r_[0, np.repeat(sigma, 2), 0]


def _at(case: Case, time: float) -> Any:
    return case.data.isel(face=0).sel(time=time * VISCOUS_TIME, method="nearest")


def _around(case: Case, name: str, unit: float) -> Iterator[Curve]:
    for time in _TIMES:
        then = _at(case, time)
        label = rf"{time} $\tau_\nu$, e′ = {abs(float(then.e_prime)):.2f}"
        yield Curve(then.anomaly / np.pi, then[name] / unit, label)


def _axes(case: Case) -> Panel:
    offsets = (case.data.a - case.data.a.mean("line")) / NOMINAL.width
    curves = history(case, offsets[:, 1], "outer"), history(case, offsets[:, 0], "inner")
    return Panel(TIME, "(a − mean) / Δa₀", curves)


def _width(case: Case) -> Panel:
    widths = [width for width, _ in AUTHORS_PROGRAM.values()]
    theirs = Curve(list(AUTHORS_PROGRAM), widths, "epi_int_lite", {"marker": "o", "linewidth": 0})
    return Panel(TIME, "Δa / Δa₀", [history(case, width_of(case), "ringplug"), theirs])


def _eccentricities(case: Case) -> Panel:
    e = case.data.e
    return Panel(TIME, "e", [history(case, e[:, 1], "outer"), history(case, e[:, 0], "inner")])


def _differences(case: Case) -> Panel:
    e, turn = np.diff(case.data.e), np.angle(np.exp(1j * np.diff(case.data.periapse)))
    return Panel(TIME, "difference", [history(case, e, "Δe"), history(case, turn / 10, "Δϖ / 10")])


def _density(case: Case) -> Panel:
    curves = _around(case, "surface_density", _SIGMA)
    return Panel(ANOMALY, "σ / σ₀", curves, {"yscale": "log"})


def _profiles(case: Case) -> Panel:
    places = {"periapse": 0, "φ = −π/2": -np.pi / 2, "φ = π/2": np.pi / 2, "apoapse": -np.pi}
    curves = (Curve(*profile(case, anomaly), name) for name, anomaly in places.items())
    return Panel("(r − r_mid) / Δa", "σ / mean", curves)


def _gradients(case: Case) -> Panel:
    labels = {"q": "q", "e_prime": "e′", "twist": "ϖ′"}
    curves = [
        history(case, case.data[name], label, linewidth=4 if name == "q" else 1.3)
        for name, label in labels.items()
    ]
    return Panel(TIME, "gradient", [*curves, THRESHOLD])


def _shear(case: Case) -> Panel:
    anomaly = case.data.anomaly
    limit = theory.angular_shear(theory.CONFINEMENT_THRESHOLD, anomaly)
    curves = [*_around(case, "angular_shear", 1), Curve(anomaly / np.pi, limit, "Eq. A11", THEORY)]
    return Panel(ANOMALY, "∂ω/∂r", curves)


def _viscous_flux(case: Case) -> Panel:
    curves = _around(case, "viscous_angular_momentum_flux", _CIRCULAR / (2 * np.pi))
    return Panel(ANOMALY, "flux / that of a circular ringlet", curves)


def _luminosities(what: str, **settings: Any) -> Callable[[Case], Panel]:
    def panel(case: Case) -> Panel:
        parts: dict[str, Any] = {
            cause: case.data[f"{cause}_{what}_luminosity"] / _CIRCULAR for cause in _CAUSES
        }
        parts |= {"total": sum(parts.values())} if settings else {}
        curves = (history(case, values, label) for label, values in parts.items())
        return Panel(TIME, "luminosity / that of a circular ringlet", curves, settings)

    return panel


def _final_fluxes(what: str) -> Callable[[Case], Panel]:
    def panel(case: Case) -> Panel:
        end, unit = _at(case, 100), _CIRCULAR / (2 * np.pi)
        turns = end.anomaly / np.pi
        curves = [Curve(turns, end[f"{cause}_{what}_flux"] / unit, cause) for cause in _CAUSES]
        if what == "angular_momentum":
            shape = end.width, end.e.mean(), end.e_prime, end.twist, end.anomaly
            curves += [
                Curve(turns, theory.gravity_flux(NOMINAL.mass, *shape) / unit, "Eq. B13", THEORY)
            ]
        return Panel(ANOMALY, "flux / that of a circular ringlet", curves)

    return panel


def _authors(name: str, place: int, tolerance: float) -> Iterator[Claim]:
    for time, values in AUTHORS_PROGRAM.items():

        def measure(cases: Done, time: float = time) -> Any:
            ours = (width_of(cases[0]), cases[0].data.e_prime)[place]
            return ours.interp(time=time * VISCOUS_TIME, method="cubic")

        yield Claim(
            f"{name} at {time} τ_ν, by the authors' program", values[place], measure, tolerance
        )


def _summary(what: str, name: str, tolerance: float, published: Any = None) -> Claim:
    published = NOMINAL.expected()[name].value if published is None else published
    return Claim(what, published, lambda cases: cases[0][name], tolerance)


def _peak(cases: Done) -> Any:
    """The anomaly of the greatest density, from its inverse, which is a sinusoid."""
    end = _at(cases[0], 100)
    return np.degrees(np.angle(-(np.exp(1j * end.anomaly) / end.surface_density).sum().item()))


def _contrast(cases: Done) -> Any:
    sigma = _at(cases[0], 100).surface_density
    return sigma.max() / sigma.min()


def _reversed_flux(time: float) -> Callable[[Done], str]:
    def measure(cases: Done) -> str:
        return "yes" if _at(cases[0], time).viscous_angular_momentum_flux.min() < 0 else "no"

    return measure


def _gravitys_work(cases: Done) -> Any:
    return abs(cases[0].data.gravity_energy_luminosity).max() / _CIRCULAR


def _exhibit(number: int, caption: str, panel: Callable[[Case], Panel], *claims: Claim) -> Exhibit:
    return Exhibit(
        f"Fig. {number}", caption, [RUN], lambda cases: chart(caption, panel(*cases)), claims
    )


EXHIBITS = [
    _exhibit(1, "The two streamlines' semimajor axes.", _axes, _summary("outcome", "outcome", 0)),
    _exhibit(2, "The ringlet spreads, and then stops.", _width, *_authors("Δa / Δa₀", 0, 0.01)),
    _exhibit(3, "The outer edge's eccentricity grows at the inner one's cost.", _eccentricities),
    _exhibit(4, "The differences in eccentricity and periapse settle.", _differences),
    _exhibit(
        5,
        "Surface density around the ringlet.",
        _density,
        Claim("anomaly of its peak, just before periapse (degrees)", (-10, 0), _peak),
    ),
    _exhibit(
        6,
        "Radial profiles of the confined ringlet.",
        _profiles,
        Claim("density at periapse over that at apoapse, roughly", 14, _contrast, 2),
    ),
    _exhibit(
        7,
        "The gradients of eccentricity and periapse, and the nonlinearity q.",
        _gradients,
        *_authors("e′", 1, 0.003),
        _summary("final twist", "twist", 0.002),
        _summary("final q", "q", 0.003),
    ),
    _exhibit(8, "The angular shear reverses near periapse.", _shear),
    _exhibit(
        9,
        "The viscous flux of angular momentum.",
        _viscous_flux,
        Claim("reversed anywhere at 10 τ_ν", "no", _reversed_flux(10)),
        Claim("reversed anywhere at 20 τ_ν", "yes", _reversed_flux(20)),
    ),
    _exhibit(10, "The luminosities of angular momentum.", _luminosities("angular_momentum")),
    _exhibit(
        11,
        "The same from close by: they come to cancel.",
        _luminosities("angular_momentum", ylim=(-0.02, 0.04)),
        _summary("viscous luminosity", "viscous_luminosity", 0.0005, 0.006),
        _summary("gravitational luminosity", "gravity_luminosity", 0.0005, -0.006),
    ),
    _exhibit(12, "The final fluxes of angular momentum.", _final_fluxes("angular_momentum")),
    _exhibit(13, "The final fluxes of energy.", _final_fluxes("energy")),
    _exhibit(
        14,
        "The luminosities of energy.",
        _luminosities("energy"),
        Claim(
            "greatest gravitational one, over the circular viscous one", 0, _gravitys_work, 0.001
        ),
    ),
]
