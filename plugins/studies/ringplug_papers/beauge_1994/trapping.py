"""Tables 1 and 2 and Fig. 1: test bodies in Jupiter's exterior resonances."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ringplug import Case, Cases, Claim, Exhibit
from ringplug_papers.drawing import THEORY, Curve, Done, Panel, chart, own_figure, where
from ringplug_swarm import JUPITER_A, Trapping, trapped_eccentricity


class Threshold(NamedTuple):
    start: float  # au, a little outside the resonance
    corotation: float  # the least radii that Table 1 gives, in m
    libration: float


class Librating(NamedTuple):
    a: float  # Table 2's, over Jupiter's
    e: float
    radius: float  # in m: large enough for the resonance to hold it


TABLE_1 = {
    "3/4": Threshold(6.5, 2.20, 5.15),
    "2/3": Threshold(7.1, 3.18, 6.09),
    "1/2": Threshold(8.6, 7.27, 15.72),
    "1/3": Threshold(11.0, 26.36, 39.86),
}
TABLE_2 = {
    "4/5": Librating(1.160, 0.033, 15),
    "3/4": Librating(1.211, 0.037, 30),
    "2/3": Librating(1.310, 0.043, 50),
    "3/5": Librating(1.405, 0.048, 50),
    "4/7": Librating(1.452, 0.050, 100),
    "1/2": Librating(1.587, 0.054, 50),
    "2/5": Librating(1.841, 0.061, 150),
    "1/3": Librating(2.079, 0.064, 100),
    "1/4": Librating(2.519, 0.070, 800),
}
# What we find where that differs.
_OUR_RADII = {
    ("3/4", "libration"): 6.2,
    ("2/3", "libration"): 7.6,
    ("1/2", "corotation"): 10.3,
    ("1/2", "libration"): 34.6,
    ("1/3", "corotation"): 37.3,
    ("1/3", "libration"): 62.7,
}
_OUR_ORBITS = {
    "3/4": (1.2259, 0.0415),
    "2/3": (1.3229, 0.0472),
    "3/5": (1.4107, 0.0511),
    "4/7": (1.4549, 0.0534),
    "1/2": (1.5918, 0.0574),
    "2/5": (1.8448, 0.0644),
    "1/3": (2.0828, 0.0685),
    "1/4": (2.5225, 0.0706),
}
# The Sun's reflex scatters the mean a by more than this resonance's width. Bodies pile up at the
# edge of that scatter, which this factor puts on it.
_START = {"1/4": 1.0056}
_NONE = "none is held"
_KINDS = ("corotation", "libration")


def _sizes(powers: Any, quick: bool = False) -> list[dict[str, Any]]:
    """Radii in steps of 19% from the least of Table 1. The drift takes a time that goes as R²."""
    return [
        {"radius": radius, "a": row.start, "bodies": 8, "years": 3000 + 50 * radius**2}
        for row in TABLE_1.values()
        for radius in row.corotation * 2 ** (np.array(powers) / 4)
        if radius < (45 if quick else 110)
    ]


def _placed(name: str, damping_times: float) -> dict[str, Any]:
    """Capture from outside is rare in the weak ones, so the bodies start in the resonance."""
    row = TABLE_2[name]
    years = damping_times * 2.47 * row.radius**2
    a = JUPITER_A * _period(name) ** (2 / 3) * _START.get(name, 1)
    return {"a": a, "e": row.e, "jupiter_e": 0, "radius": row.radius, "bodies": 30, "years": years}


def _period(name: str) -> float:
    return float(1 / Fraction(name))


_SIZES = Cases(Trapping, _sizes(range(-1, 12)), quick=_sizes((0, 2, 4, 7), quick=True), keep=False)
_PLACED = Cases(
    Trapping,
    [_placed(each, 8 if row.radius < 500 else 2) for each, row in TABLE_2.items()],
    quick=[_placed(each, min(4, (150 / row.radius) ** 2)) for each, row in TABLE_2.items()],
    keep=False,
)
_TEN = Cases(Trapping)


def _held(case: Case, name: str, kind: str) -> list[int]:
    found = zip(case["resonance"], case["kind"], strict=True)
    return [k for k, each in enumerate(found) if each == (name, kind)]


def _least_radius(name: str, kind: str) -> Callable[[Done], float | None]:
    def measure(cases: Done) -> float | None:
        tried = where(cases, a=TABLE_1[name].start)
        return min((each["radius"] for each in tried if _held(each, name, kind)), default=None)

    return measure


def _thresholds(cases: Done) -> Any:
    panels = []
    for name, row in TABLE_1.items():
        tried, curves = where(cases, a=row.start), []
        for colour, kind in enumerate(_KINDS):
            held, style = [len(_held(each, name, kind)) for each in tried], {"color": f"C{colour}"}
            curves.append(
                Curve([each["radius"] for each in tried], held, kind, style | {"marker": "o"})
            )
            curves.append(Curve([getattr(row, kind)] * 2, [0, 8], None, THEORY | style))
        panels.append(Panel("radius (m)", "bodies held, of 8", curves, {"title": name}))
    return chart("Capture against size; dotted: the least radii of Table 1", *panels, columns=2)


def _element(name: str, element: str) -> Callable[[Done], float | str]:
    def measure(cases: Done) -> float | str:
        case = cases[list(TABLE_2).index(name)]
        held = np.take(case[element], _held(case, name, "libration"))
        return float(np.median(held)) if len(held) else _NONE

    return measure


def _librations(cases: Done) -> Any:
    periods = np.linspace(1.15, 4.2)
    ours = [[_element(name, each)(cases) for each in ("a_ratio", "e")] for name in TABLE_2]
    our_a, our_e = np.array([each for each in ours if _NONE not in each]).T
    a, e, _ = zip(*TABLE_2.values(), strict=True)
    curves = [
        Curve(periods ** (2 / 3), list(map(trapped_eccentricity, periods)), "to order e²", THEORY),
        Curve(a, e, "Table 2", {"marker": "x", "linewidth": 0}),
        Curve(our_a, our_e, "ringplug", {"marker": "o", "linewidth": 0}),
    ]
    return chart("The eccentricity of a libration", Panel("a / Jupiter's", "e", curves))


def _radius_claims() -> Iterator[Claim]:
    for name, row in TABLE_1.items():
        for kind in _KINDS:
            least, ours = getattr(row, kind), _OUR_RADII.get((name, kind))
            claim = Claim(f"{name}, {kind} (m)", least, _least_radius(name, kind), 0.2 * least)
            why = "The table has the least radius that can be held, and capture is by chance."
            yield replace(claim, found=(ours / 1.2, ours * 1.2), why=why) if ours else claim


def _element_claims() -> Iterator[Claim]:
    for name, row in TABLE_2.items():
        for place, element in enumerate(("a_ratio", "e")):
            claim = Claim(f"{name}: {element}", row[place], _element(name, element), 0.001)
            if name in _OUR_ORBITS:
                ours, why = _OUR_ORBITS[name][place], "The table is the limit of a light Jupiter."
                scatter = 0.002 if (name, element) == ("1/4", "e") else 0.0005  # of three bodies
                near = abs(ours - row[place]) <= claim.tolerance
                known = replace(claim, found=(ours - scatter, ours + scatter), why=why)
                yield replace(claim, tolerance=scatter) if near else known
            else:
                yield replace(claim, found=_NONE, why="It lies in Jupiter's chaotic zone.")


def _in(name: str) -> Callable[[Done], int]:
    return lambda cases: cases[0]["resonance"].count(name)


EXHIBITS = [
    Exhibit(
        "Table 1",
        "The least radius that each resonance holds, in corotation and in libration. Ours are "
        "upper bounds, from eight bodies at each of radii 19% apart.",
        [_SIZES],
        _thresholds,
        list(_radius_claims()),
    ),
    Exhibit(
        "Table 2",
        "The orbits of bodies that librate, about a circular Jupiter. The table's periapse and "
        "apoapse follow from these.",
        [_PLACED],
        _librations,
        list(_element_claims()),
    ),
    Exhibit(
        "Fig. 1",
        "Ten bodies of 10 m drift inwards and are trapped. Which resonance takes each is chaotic.",
        [_TEN],
        own_figure("trapping"),
        [Claim("held in 2/3", 7, _in("2/3"), 3), Claim("held in 3/5", 3, _in("3/5"), 2)],
    ),
]
