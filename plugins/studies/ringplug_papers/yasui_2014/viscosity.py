"""Chapter 2: the viscosity of rings of spinning, self-gravitating particles."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ringplug import Case, Cases, Claim, Exhibit
from ringplug_moonlets import three_body_viscosity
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
    grouped,
    one,
    own_figure,
    where,
)
from ringplug_papers.yasui_2014.saturn import by_distance
from ringplug_sheet import Sheet, theory

#: ν / τ R²Ω of a dilute ring with r_h = 0.82, ε_n = 0.5 and ε_t = 1, from three bodies.
THREE_BODY_COEFFICIENT = 4.44
HILL_RATIOS, DEPTHS = (0.5, 0.71, 0.82, 1.0), (0.03, 0.1, 0.3, 0.5, 1.0)
_PARTICLES = dict(zip(HILL_RATIOS, (5000, 15_000, 36_000, 115_800), strict=True))  # at τ = 1
# By τ and r_h. At a longer step these clumps sink into themselves, and end as a few dense balls.
_STEPS_FOR_CLUMPS = {(0.5, 1.0): 2000, (1.0, 1.0): 6000}
_ROUGH: dict[str, Any] = {"eps_n": "bridges", "eps_t": 0.5}
_SMOOTH: dict[str, Any] = {"eps_n": 0.5, "eps_t": 1}
_LAWS = [_SMOOTH, {"eps_n": 0.5, "eps_t": 0.5}, {"eps_n": 0.5, "eps_t": 0}, _ROUGH]
_TAU, _NU = "optical depth τ", "ν / R²Ω"
_LOG = {"xscale": "log", "yscale": "log"}


def _full(tau: float, r_h: float = 0, **law: Any) -> dict[str, Any]:
    """Particles are 1 m, at 0.9 g/cm³. The size of wakes and clumps grows with τ r_h³."""
    weight = tau * r_h**3
    steps = 400 if r_h and weight < 0.1 else 1000
    size = {"steps_per_orbit": _STEPS_FOR_CLUMPS.get((tau, r_h), steps)}
    if r_h and tau == 1:
        size |= {"n": _PARTICLES[r_h], "settle": 4, "orbits": 12}
    if weight > 0.4:
        size |= {"settle": 4, "orbits": 6}  # ten in all, as in the thesis's largest run
    speed = (
        {"unit_speed": 0.0195 * (0.82 / r_h) ** 1.5} if r_h and law["eps_n"] == "bridges" else {}
    )
    return {"tau": tau, "r_h": r_h, "engine": "fast"} | law | size | speed


def _small(tau: float, r_h: float = 0, **law: Any) -> dict[str, Any]:
    wakes, orbits = tau * r_h**3 > 0.1, max(2, 0.5 / tau)
    size = {
        "n": 2000 if wakes else max(150, round(200 * tau)),
        "steps_per_orbit": 400 if wakes else 150,
    }
    return _full(tau, r_h, **law) | size | {"settle": orbits, "orbits": orbits}


def _sheets(full: list[dict[str, Any]], fewer: Callable[..., bool] = lambda **_: True) -> Cases:
    """The quick version has those that ``fewer`` accepts."""
    return Cases(Sheet, [_full(**each) for each in full], [_small(**e) for e in full if fewer(**e)])


def _few_depths(tau: float, **_: Any) -> bool:
    return tau in (0.03, 0.1, 0.5)


_WEIGHTLESS = _sheets(
    [
        {"tau": tau} | law
        for law in (_SMOOTH, *grid(eps_n=["bridges"], eps_t=(1, 0.5, 0)))
        for tau in (0.1, 0.2, 0.5, 1, 1.5, 2)
    ]
)
_BY_NORMAL = _sheets(
    grid(tau=[0.01], r_h=(0, 0.5, 0.71, 1.0), eps_n=(0.1, 0.3, 0.5, 0.6), eps_t=[1]),
    lambda eps_n, **_: eps_n in (0.1, 0.5),
)
_BY_FRICTION = _sheets(
    [
        each | {"tau": tau, "eps_n": eps_n}
        for tau, eps_n in ((0.01, "bridges"), (0.01, 0.5), (0.05, 0.5))
        for each in grid(r_h=(0, 0.5, 0.71, 1.0), eps_t=(-0.5, 0, 0.5, 1))
    ],
    lambda tau, eps_t, **_: tau == 0.05 and eps_t >= 0,
)
_BY_LAW = _sheets(
    [{"tau": tau, "r_h": 0.82} | law for law in _LAWS for tau in (0.01, *DEPTHS)], _few_depths
)
_WAKES = _sheets([{"tau": tau, "r_h": 0.82} | _SMOOTH for tau in DEPTHS[1:]], _few_depths)
_BY_HILL = _sheets([each | _ROUGH for each in grid(r_h=(0, *HILL_RATIOS), tau=DEPTHS)], _few_depths)
_DENSE = Cases(
    Sheet,
    [_full(1.0, r_h, **_ROUGH) for r_h in HILL_RATIOS],
    [_small(0.5, r_h, **_ROUGH) for r_h in HILL_RATIOS],
)
_HALF = _sheets([{"tau": 0.5, "r_h": 0.82} | _SMOOTH])


def three_bodies(orbits: int) -> dict[str, float]:
    return three_body_viscosity(0.82, orbits=orbits)._asdict()


_THREE_BODIES = Cases(three_bodies, [{"orbits": 400_000}], quick={"orbits": 40_000})


def _law(eps_n: Any, eps_t: float) -> str:
    return f"$ε_n$ = {'ε(v)' if eps_n == 'bridges' else eps_n}, $ε_t$ = {eps_t:g}"


def _by_law(cases: Done, unit: Callable[[Case], float] = lambda _: 1.0) -> Iterator[Curve]:
    for law, group in grouped(cases, "eps_n", "eps_t").items():
        values = [each["viscosity"] / unit(each) for each in group]
        yield Curve(column(group, "tau"), values, _law(*law), DOTS)


def _by_hill(cases: Done, x: str, y: Callable[[Case], float], **style: Any) -> Iterator[Curve]:
    for r_h, group in grouped(cases, "r_h").items():
        colour = {"color": f"C{HILL_RATIOS.index(r_h)}" if r_h else "grey"}
        label = None if style else f"$r_h$ = {r_h:g}"
        yield Curve(column(group, x), list(map(y, group)), label, colour | (style or DOTS))


def _viscosity(case: Case) -> float:
    return float(case["viscosity"])


def _speed(case: Case) -> float:
    return float(np.linalg.norm([case[f"c_{axis}"] for axis in "xyz"]))


def _factor(case: Case) -> float:
    return _viscosity(case) / theory.scaled_disk_viscosity(case["tau"], case["r_h"])


def _weightless(cases: Done) -> Any:
    panels = (Panel(_TAU, _NU, _by_law(where(cases, eps_n=each))) for each in (0.5, "bridges"))
    return chart("Rings without gravity", *panels)


def _dilute(x: str, label: str) -> Callable[[Done], Any]:
    def panel(cases: Done, y: Callable[[Case], float], ylabel: str) -> Panel:
        styles: Any = ({}, DASHED | DOTS, {"linestyle": "-."} | DOTS)
        rings = grouped(cases, *(["tau", "eps_n"] if x == "eps_t" else ["tau"])).values()
        curves = [
            c for ring, s in zip(rings, styles, strict=False) for c in _by_hill(ring, x, y, **s)
        ]
        return Panel(label, ylabel, curves, {"yscale": "log"})

    return lambda cases: chart(
        "Dilute rings",
        panel(cases, lambda case: case["viscosity"] / case["tau"], "ν / τ R²Ω"),
        panel(cases, _speed, "random speed / RΩ"),
    )


def _laws(cases: Done, three: Done) -> Any:
    smooth, depths = where(cases, **_SMOOTH), np.array([0.01, 1])
    dilute = Curve(depths, three[0]["coefficient"] * depths, "three bodies", THEORY)
    relative = _by_law(cases, lambda case: one(smooth, tau=case["tau"])["viscosity"])
    return chart(
        "$r_h$ = 0.82",
        Panel(_TAU, _NU, [*_by_law(smooth), dilute], _LOG),
        Panel(_TAU, _NU, _by_law(cases), _LOG),
        Panel(_TAU, "ν / that of smooth spheres", relative, {"xscale": "log"}),
    )


def _factors(cases: Done, smooth: Done) -> Any:
    ratios = np.linspace(0.5, 1)
    fit = Curve(ratios, list(map(theory.wake_factor, ratios)), "53 $r_h^5$", THEORY)
    curves = [
        Curve(column(group, "r_h"), list(map(_factor, group)), f"τ = {tau:g}", DOTS)
        for tau, group in grouped([e for e in cases if e["r_h"] and e["tau"] > 0.2], "tau").items()
    ]
    theirs = Curve(ratios, 26 * ratios**5, "26 $r_h^5$", DASHED)
    ours = Curve([0.82], [_factor(smooth[0])], "smooth, τ = 0.5", DOTS)
    panels = (
        Panel("$r_h$", "ν Ω³ / G²Σ²", each, {"yscale": "log"})
        for each in ([*curves, fit], [ours, fit, theirs])
    )
    return chart("The viscosity over that of a self-gravitating disc", *panels)


def _formula(cases: Done) -> Any:
    def wakes_only(case: Case) -> float:
        given = case["tau"], case["r_h"]
        wakes = theory.wake_factor(case["r_h"]) * theory.scaled_disk_viscosity(*given)
        return max(theory.dilute_viscosity(*given), wakes)

    heavy = [each for each in cases if each["r_h"]]
    fits = {"with Eq. 2.11": wakes_only, "Eq. 2.13": lambda case: case["viscosity_formula"]}
    panels = (
        Panel(
            _TAU,
            _NU,
            [*_by_hill(heavy, "tau", _viscosity), *_by_hill(heavy, "tau", fit, **DASHED)],
            _LOG | {"title": name},
        )
        for name, fit in fits.items()
    )
    return chart("The viscosity, and the thesis's formula (dashed)", *panels)


def _against_tau(title: str, y: Callable[[Case], float], ylabel: str, **axes: Any) -> Any:
    return lambda cases: chart(title, Panel(_TAU, ylabel, _by_hill(cases, "tau", y), axes))


def _over_formula(extreme: Callable[..., float]) -> Callable[[Done], float]:
    return lambda cases: extreme(e["viscosity"] / e["viscosity_formula"] for e in cases if e["r_h"])


def _thinnest(cases: Done, _: Done) -> float:
    case = where(cases, **_SMOOTH)[0]
    return float(case["viscosity"] / case["tau"])


def _friction_at_one(cases: Done) -> float:
    ring = {"r_h": 1, "tau": max(column(cases, "tau")), "eps_n": 0.5}
    return float(
        one(cases, eps_t=0, **ring)["viscosity"] / one(cases, eps_t=1, **ring)["viscosity"]
    )


EXHIBITS = [
    Exhibit("Fig. 2.1", "The viscosity of rings without gravity.", [_WEIGHTLESS], _weightless),
    Exhibit(
        "Fig. 2.2",
        "The Hill ratio against the distance from Saturn (Eq. 2.5).",
        draw=lambda: by_distance("r_h", "$r_h$"),
    ),
    Exhibit(
        "Fig. 2.3",
        "Viscosity and random speed at τ = 0.01, against the normal restitution.",
        [_BY_NORMAL],
        _dilute("eps_n", "$ε_n$"),
    ),
    Exhibit(
        "Fig. 2.4",
        "The same against the tangential one. Solid: τ = 0.01 with Bridges' law. Dashed and "
        "dot-dashed: τ = 0.01 and 0.05 with ε_n = 0.5. The quick version has only the last.",
        [_BY_FRICTION],
        _dilute("eps_t", "$ε_t$"),
        [
            Claim(
                "ν at ε_t = 0 over that of smooth spheres, r_h = 1, roughly",
                2,
                _friction_at_one,
                0.5,
            )
        ],
    ),
    Exhibit(
        "Fig. 2.5",
        "The viscosity against optical depth for four laws of impact, and that of three bodies.",
        [_BY_LAW, _THREE_BODIES],
        _laws,
        [
            Claim(
                "ν / τ R²Ω from three bodies",
                THREE_BODY_COEFFICIENT,
                lambda _, three: three[0]["coefficient"],
                0.2,
            ),
            Claim("the same in the thinnest sheet", THREE_BODY_COEFFICIENT, _thinnest, 0.3),
        ],
    ),
    Exhibit("Fig. 2.6", "Wakes form as the ring grows denser.", [_WAKES], own_figure("particles")),
    Exhibit(
        "Fig. 2.7",
        "The viscosity against optical depth, for five Hill ratios.",
        [_BY_HILL],
        _against_tau("Bridges' law, $ε_t$ = 0.5", _viscosity, _NU, **_LOG),
    ),
    Exhibit(
        "Fig. 2.8",
        "Wakes, and then clumps, as gravity grows, at τ = 1. The quick version has τ = 0.5.",
        [_DENSE],
        own_figure("particles"),
    ),
    Exhibit(
        "Fig. 2.9",
        "The factor C of the viscosity in wakes.",
        [_BY_HILL, _HALF],
        _factors,
        [
            Claim(
                "C / r_h⁵ of smooth spheres", 26, lambda _, smooth: _factor(smooth[0]) / 0.82**5, 5
            )
        ],
    ),
    Exhibit(
        "Fig. 2.10",
        "The physical optical depth falls as particles clump.",
        [_BY_HILL],
        _against_tau("Optical depths", lambda case: case["tau_physical"], "physical optical depth"),
    ),
    Exhibit(
        "Fig. 2.11",
        "The viscosity beside the formula, which is meant to hold to a factor of about two.",
        [_BY_HILL],
        _formula,
        [
            Claim(
                "least ν over Eq. 2.13",
                (0.5, 1),
                _over_formula(min),
                found=(0.4, 0.5),
                why="That is at τ = 0.1 and r_h = 1, where the formula has clumps, but the "
                "thesis's own curve only begins to leave the dilute law. Soft spheres agree.",
            ),
            Claim("greatest ν over Eq. 2.13", (1, 2), _over_formula(max)),
            Claim(
                "not in the thesis: greatest mean overlap / R, for a result to be trusted",
                (0, 0.1),
                lambda cases: max(column(cases, "mean_overlap")),
            ),
        ],
    ),
]
