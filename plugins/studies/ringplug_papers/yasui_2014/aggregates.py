"""Figs. 3.5 to 3.16: the mass and shape of the aggregate on a moonlet."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ringplug import Case, Cases, Claim, Exhibit
from ringplug_moonlets import Moonlet, theory
from ringplug_papers.drawing import (
    DASHED,
    DOTS,
    Curve,
    Done,
    Panel,
    chart,
    column,
    grid,
    grouped,
    mean_of,
    own_figure,
    where,
)
from ringplug_papers.yasui_2014.accretion import COARSE, ORBIT, USUAL

#: The dashed line of Fig. 3.5.
COVERED = {"hill_ratio": 1.69, "size_ratio": 0.13, "density_ratio": 0.44, "thickness": 0.2}
_MASS = "aggregate's mass / moonlet's"
_OUTER = {"hill_ratio": 1.67, "size_ratio": 0.15, "thickness": 0.2}
# Fig. 3.15: radii from 30 cm to 5 m, or all of 167 cm, on a moonlet of 12.5 m.
_SIZES = ({"size_ratio": 167 / 1250}, {"size_ratio": 0.4, "size_range": 500 / 30})


def _moonlets(settings: list[dict[str, Any]], **quick: Any) -> Cases:
    return Cases(Moonlet, settings, quick=COARSE | {"size_ratio": 0.2} | quick)


def _three_seeds(cases: Cases) -> Cases:
    """An aggregate that fills its Hill sphere sheds in bursts, so one run says little."""
    full = [each | {"seed": seed} for seed in range(3) for each in cases.chosen(quick=False)]
    return Cases(Moonlet, full, quick=cases.chosen(quick=True))


def _sized(tau: float, orbits: float, **more: Any) -> list[dict[str, Any]]:
    """In the narrowest cell, and only until accretion has long been over."""
    common = {"tau": tau, "orbits": orbits, "width": 10, "density_ratio": 0.44, "thickness": 0.2}
    return [
        common | {"hill_ratio": hill, "moonlet": "free"} | sizes | more
        for hill in (1.5, 1.69)
        for sizes in _SIZES
    ]


_COVERED = _moonlets([COVERED])
_STAGES = Cases(
    Moonlet, grid(orbits=(30, 51, 53, 55)), [COARSE | {"orbits": each} for each in (4, 16)]
)
_DISTANCES = _moonlets(
    grid(
        density_ratio=(0.44, 1),
        distance=(85_000, 100_000, 110_000, 120_000, 130_000),
        size_ratio=[0.13],
        thickness=[0.2],
    )
)
# Accretion is over by 40 orbits, and a narrower cell has fewer particles that never come near.
_INNER = {"width": [12], "orbits": [70]}
_THICK = Cases(Moonlet, grid(thickness=(0.1, 0.5, 1), **_INNER), quick=COARSE)
_THICKNESSES = (0.2, 0.5, 1, 2)
_OUTER_DILUTE = _moonlets([_OUTER | each for each in grid(thickness=_THICKNESSES, orbits=[150])])
_OUTER_DENSE = _moonlets(
    [_OUTER | each for each in grid(thickness=_THICKNESSES, tau=[0.1], orbits=[40])],
    tau=0.1,
    orbits=8,
)
_LIGHT = _moonlets([_OUTER | {"size_ratio": 0.1, "density_ratio": 0.33}])
_INNER_DENSITIES = Cases(Moonlet, grid(density_ratio=(0.33, 0.56, 1), **_INNER), quick=COARSE)
_OUTER_DENSITIES = _moonlets(
    [_OUTER | each for each in grid(density_ratio=(0.33, 0.56, 0.78, 1), orbits=[150])]
)
_DISTRIBUTED = Cases(
    Moonlet,
    _sized(0.1, 16) + _sized(0.5, 6),
    [
        each | ({"size_range": 4} if "size_range" in each else {})
        for each in _sized(0.1, 8, steps_per_orbit=1200)
    ],
)


def _histories(cases: Done, label: str, name: str = "mass_ratio") -> Iterator[Curve]:
    for each in where(cases, seed=0):
        yield Curve(each.data.time / ORBIT, each.data[name], label.format(**each.settings))


def _growth(title: str, label: str) -> Callable[..., Any]:
    def draw(*groups: Done) -> Any:
        panels = (
            Panel("orbits", _MASS, _histories(cases, label), {"title": f"τ = {cases[0]['tau']:g}"})
            for cases in groups
        )
        return chart(title, *panels)

    return draw


def _by_distance(cases: Done) -> Any:
    curves = [
        Curve(
            column(group, "distance"), column(group, "mass_ratio"), f"{0.9 * ratio:.1f} g/cm³", DOTS
        )
        for ratio, group in grouped(cases, "density_ratio").items()
    ]
    outer = where(cases, density_ratio=0.44)[-2:]
    critical = [
        4 * np.pi * 0.9 / (3 * theory.HILL_VOLUME * each["hill_ratio"] ** 3) for each in outer
    ]
    full = theory.aggregate_mass(0.9, 0.28, np.array(critical))
    curves.append(Curve(column(outer, "distance"), full, "Eq. 3.12", DASHED))
    return chart(
        "A moonlet of 0.9 g/cm³, by its particles' density", Panel("distance (km)", _MASS, curves)
    )


def _by_density(cases: Done) -> Any:
    label = "density ratio {density_ratio}"
    return chart(
        "Denser particles make a larger aggregate",
        Panel("orbits", _MASS, _histories(cases, label)),
        Panel("orbits", "particles in it", _histories(cases, label, "aggregate_particles")),
    )


def _by_sizes(cases: Done) -> Any:
    panels = (
        Panel(
            "orbits",
            _MASS,
            _histories(pair, "largest radius / smallest = {size_range:.3g}"),
            {"title": f"$R_H/R_m$ = {hill}, τ = {tau}"},
        )
        for (hill, tau), pair in sorted(grouped(cases, "hill_ratio", "tau").items())
    )
    return chart("With and without a distribution of sizes", *panels, columns=2)


def _mantle(case: Case) -> float:
    return float(case["mass_ratio"] - 1)


def _mass(**which: Any) -> Callable[..., float]:
    return mean_of("mass_ratio", **which)


def _published(place: int, setting: dict[str, Any]) -> Claim:
    scenario = Moonlet(**setting)
    published = scenario.expected()["mass_ratio"].value
    what = f"mass for hill_ratio = {scenario.hill_ratio}"
    return Claim(what, published, lambda *groups: groups[place][0]["mass_ratio"], 0.03)


def _spread(values: Callable[[Case], float]) -> Callable[[Done], float]:
    return lambda cases: max(map(values, cases)) / min(map(values, cases))


def _peak(cases: Done, _: Done) -> float:
    seeds = grouped([each for each in cases if each["thickness"] >= 1], "seed").values()
    return float(np.mean([max(each.data.mass_ratio.max() for each in runs) for runs in seeds]))


def _thin_over_thicker(_: Done, dense: Done) -> float:
    thin, *thicker = (_mass(thickness=each)(dense) for each in (0.2, 0.5, 1))
    return float(thin / np.mean(thicker))


def _elongation(case: Case) -> float:
    return float(case["axes"][0] / case["axes"][1])


def _rises(values: Callable[[Case], float]) -> Callable[[Done], str]:
    def with_density(cases: Done) -> str:
        groups = grouped(cases, "density_ratio").values()
        means = [mean_of(values)(seeds) for seeds in groups]
        return "rises" if (np.diff(means) > 0).all() else "does not"

    return with_density


def _with_sizes(cases: Done) -> float:
    pairs = grouped(cases, "hill_ratio", "tau").values()
    return float(np.mean([_mantle(mixed) / _mantle(equal) for equal, mixed in pairs]))


def _mixed(cases: Done) -> list[Case]:
    return [each for each in cases if each["size_range"] > 1]


_MORE = (1, np.inf)
_SEEDS = "The curves are of one seed, and the values are means of three."
EXHIBITS = [
    Exhibit(
        "Fig. 3.5",
        "The aggregate grows until it fills the Hill sphere, and then sheds what it gains.",
        [USUAL, _COVERED],
        lambda *groups: _growth("Two moonlets", "$R_H/R_m$ = {hill_ratio}")(
            [*groups[0], *groups[1]]
        ),
        [_published(0, {}), _published(1, COVERED)],
    ),
    Exhibit("Fig. 3.6", "The first of those at four times.", [_STAGES], own_figure("aggregate")),
    Exhibit(
        "Fig. 3.7",
        "Both from three sides. Particles reach high latitudes, though the ring is thin.",
        [USUAL, _COVERED],
        own_figure("aggregate"),
        [
            Claim(
                "highest latitude on the second (degrees)",
                (80, 90),
                lambda _, second: second[0]["max_latitude"],
            )
        ],
    ),
    Exhibit(
        "Fig. 3.8",
        "The aggregate's mass against the distance from Saturn. All our particles have 0.13 of the "
        "moonlet's radius, where the thesis has 0.05 to 0.15.",
        [_DISTANCES],
        _by_distance,
        [
            Claim("in the C ring, for solid ice", 1, _mass(distance=85_000, density_ratio=1), 0.02),
            Claim(
                "in the middle of the A ring, for solid ice, roughly",
                3,
                _mass(distance=130_000, density_ratio=1),
                0.6,
            ),
            Claim(
                "the same for 0.4 g/cm³, roughly",
                1.5,
                _mass(distance=130_000, density_ratio=0.44),
                0.15,
            ),
        ],
    ),
    Exhibit(
        "Fig. 3.9",
        "On a partly bare moonlet, a thicker ring slows accretion but hardly changes its end.",
        [_THICK],
        _growth("$R_H/R_m$ = 1.5", "thickness {thickness}"),
        [Claim("greatest mass over the least", 1, _spread(lambda case: case["mass_ratio"]), 0.1)],
    ),
    Exhibit(
        "Fig. 3.10",
        "If its Hill sphere covers it, a thick ring or one with wakes builds far more. " + _SEEDS,
        [_three_seeds(_OUTER_DILUTE), _three_seeds(_OUTER_DENSE)],
        _growth("$R_H/R_m$ = 1.67", "thickness {thickness}"),
        [
            Claim("mass at τ = 0.01, thickness 0.2", (2, 4), _mass(thickness=0.2)),
            Claim("at thickness 0.5", (2, 4), _mass(thickness=0.5)),
            Claim(
                "its peak at thickness 1 or 2",
                (7, 9),
                _peak,
                found=(7.5, 10.6),
                why="That is within the scatter of the seeds, whose mean has an error of 0.5.",
            ),
            Claim(
                "at τ = 0.1, mass at thickness 0.2 over that at 0.5 and 1",
                _MORE,
                _thin_over_thicker,
                found=(0.7, 1.1),
                why="The cause is not known.",
            ),
        ],
    ),
    Exhibit(
        "Fig. 3.11", "The rings of τ = 0.1 from above.", [_OUTER_DENSE], own_figure("propeller")
    ),
    Exhibit(
        "Fig. 3.12",
        "Two of those aggregates, and one of light particles, whose equator is rounder.",
        [_OUTER_DENSE, _LIGHT],
        lambda dense, light: own_figure("aggregate")(dense[::2], light),
        [
            Claim(
                "radial over azimuthal axis: dense over light",
                _MORE,
                lambda dense, light: _elongation(dense[0]) / _elongation(light[0]),
            )
        ],
    ),
    Exhibit(
        "Fig. 3.13",
        "On a partly bare moonlet, about as many light particles gather as dense ones.",
        [_INNER_DENSITIES],
        lambda cases: own_figure("aggregate")(cases[:2]),
        [
            Claim(
                "most particles over the fewest, roughly",
                1,
                _spread(lambda case: case["aggregate_particles"]),
                0.25,
            ),
            Claim("with density, the radial over the azimuthal axis", "rises", _rises(_elongation)),
        ],
    ),
    Exhibit(
        "Fig. 3.14",
        "On a covered one, both the mass and the number grow with the particles' density. "
        + _SEEDS,
        [_three_seeds(_OUTER_DENSITIES)],
        _by_density,
        [
            Claim("with density, the mass", "rises", _rises(_mantle)),
            Claim(
                "with density, the number",
                "rises",
                _rises(lambda case: case["aggregate_particles"]),
            ),
        ],
    ),
    Exhibit(
        "Fig. 3.15",
        "Less is accreted from a distribution of sizes. Our cell is 10 Hill radii wide here.",
        [_DISTRIBUTED],
        _by_sizes,
        [Claim("mantle's mass over that of equal particles, on average", (0, 1), _with_sizes)],
    ),
    Exhibit(
        "Fig. 3.16",
        "The rings with a distribution of sizes, from above.",
        [_DISTRIBUTED],
        lambda cases: own_figure("propeller")(_mixed(cases)),
    ),
]
