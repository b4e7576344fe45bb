"""Figs. 24 to 28: the tests of Appendices C and D."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ringplug import Case, Cases, Claim, Exhibit
from ringplug_papers.drawing import (
    DASHED,
    DOTS,
    Curve,
    Done,
    Panel,
    chart,
    column,
    grouped,
    where,
)
from ringplug_papers.hahn_2025.nominal import (
    NOMINAL,
    RUN,
    THRESHOLD,
    TIME,
    VISCOUS_TIME,
    history,
    width_of,
)
from ringplug_ringlets import Libration, Ringlet

_CIRCULAR = Cases(
    Ringlet,
    [{"eccentricity": 0, "streamlines": 13, "particles": 3, "gravity": False, "duration": 1e5}],
)
_WEIGHTLESS = Cases(Ringlet, [{"gravity": False, "j2": 0}], quick={"particles": 31})


def _librating(masses: Any) -> list[dict[str, Any]]:
    """Twice the width and e with eight times the mass have the same equilibrium."""
    return [
        {"mass": m * scale**3, "width": 5e-4 * scale, "eccentricity": 0.0025 * scale, "motion": how}
        for how in ("exact", "paper")
        for scale in (1, 2)
        for m in masses
    ]


_LIBRATING = Cases(
    Libration,
    _librating((5e-11, 1e-10, 2e-10, 6e-10, 2e-9)),
    quick=[each | {"particles": 31, "periods": 2} for each in _librating((2e-10, 2e-9))],
    keep=False,
)


def _pringle(case: Case, time: float, offsets: Any) -> Any:
    """Eq. 2.13 of Pringle (1981), for a narrow ring that starts with the variance of ours."""
    variance = float(case.data.a[0].var()) + 6 * case["shear_viscosity"] * time
    return 0.5 * np.exp(-(offsets**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)


def _spreading(cases: Done) -> Any:
    (case,), curves, offsets = cases, [], np.linspace(-6e-4, 6e-4, 300)
    for colour, time in enumerate((0.5, 2, 5, 12)):
        then = case.data.sel(time=time * VISCOUS_TIME, method="nearest")
        a, style = then.a.values - float(then.a.mean()), {"color": f"C{colour}"}
        ours = (a[1:] + a[:-1]) / 2 / NOMINAL.width, 0.5 / (len(a) * np.diff(a))
        curves.append(Curve(*ours, rf"{time} $\tau_\nu$", style | DOTS | DASHED))
        curves.append(
            Curve(offsets / NOMINAL.width, _pringle(case, float(then.time), offsets), None, style)
        )
    panel = Panel("(r − r_mid) / Δa₀", "σ π r² / m", curves)
    return chart("A circular ringlet spreads; solid: Pringle (1981)", panel)


def _spread_over_pringles(cases: Done) -> Any:
    data = cases[0].data
    gained = 6 * cases[0]["shear_viscosity"] * data.time[-1]
    return np.sqrt(data.a[-1].var() / (data.a[0].var() + gained))


def _by_mass(name: str, ylabel: str, unit: float, **settings: Any) -> Callable[[Done], Any]:
    def curves(cases: Done) -> Iterator[Curve]:
        for (width, motion), group in grouped(cases, "width", "motion").items():
            masses, style = column(group, "mass"), {"color": "C0" if width < 1e-3 else "C2"}
            marks = {"marker": "o" if motion == "exact" else "x", "linewidth": 0}
            ours = np.array(column(group, name), float) / unit
            yield Curve(masses, ours, f"Δa = {width:g}, {motion} drift", style | marks)
            if motion == "exact":
                yield Curve(masses, np.divide(column(group, f"{name}_theory"), unit), None, style)

    return lambda cases: chart(
        "Inviscid ringlets; lines: Borderies et al. (1983)",
        Panel("mass", ylabel, curves(cases), {"xscale": "log", **settings}),
    )


def _worst(name: str) -> Callable[[Done], Any]:
    def measure(cases: Done) -> Any:
        heavy = [each for each in where(cases, motion="exact") if each["e_prime_theory"] < 0.3]
        ratios = np.divide(column(heavy, name), column(heavy, f"{name}_theory"))
        return ratios[np.argmax(abs(ratios - 1))]

    return measure


def _beside_nominal(values: Callable[[Case], Any], ylabel: str, *more: Curve) -> Callable[..., Any]:
    def draw(nominal: Done, weightless: Done) -> Any:
        named = {"nominal": nominal[0], "no gravity or J2": weightless[0]}
        curves = [history(case, values(case), label) for label, case in named.items()]
        return chart("A ringlet needs its own gravity", Panel(TIME, ylabel, [*curves, *more]))

    return draw


EXHIBITS = [
    Exhibit(
        "Fig. 24",
        "The viscous spreading of a circular ringlet of 13 streamlines.",
        [_CIRCULAR],
        _spreading,
        [Claim("final rms width over that of theory", 1, _spread_over_pringles, 0.05)],
    ),
    Exhibit(
        "Fig. 25",
        "The equilibrium e′ against mass. The paper's first-order drift shifts it for heavy "
        "ringlets, which accounts for the discrepancy that the paper notes.",
        [_LIBRATING],
        _by_mass("e_prime", "equilibrium e′", 1),
        [
            Claim(
                "over Eq. C14, at worst, for e′ < 0.3 and exact motion", 1, _worst("e_prime"), 0.03
            )
        ],
    ),
    Exhibit(
        "Fig. 26",
        "The period of libration against mass.",
        [_LIBRATING],
        _by_mass("period", "period (orbits)", 2 * np.pi, yscale="log"),
        [Claim("over Eq. C16, at worst, for e′ < 0.3 and exact motion", 1, _worst("period"), 0.06)],
    ),
    Exhibit(
        "Fig. 27",
        "Without self-gravity the ringlet spreads without limit.",
        [RUN, _WEIGHTLESS],
        _beside_nominal(width_of, "Δa / Δa₀"),
        [Claim("outcome without gravity", "spreading", lambda _, cases: cases[0]["outcome"])],
    ),
    Exhibit(
        "Fig. 28",
        "Its eccentricity gradient then stays far below the threshold.",
        [RUN, _WEIGHTLESS],
        _beside_nominal(lambda case: case.data.e_prime, "e′", THRESHOLD),
    ),
]
