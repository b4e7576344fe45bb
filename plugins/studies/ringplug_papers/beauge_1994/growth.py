"""Figs. 2 to 9: the swarm grows into a core, under several readings of the paper's text."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ringplug import Case, Cases, Claim, Exhibit
from ringplug_papers.drawing import Curve, Done, Panel, chart, column, grid, level, mean_of, where
from ringplug_swarm import CoreFormation, histograms_figure

_PUBLISHED = {name: each.value for name, each in CoreFormation().expected().items()}
_SOONER = "Our embryos form ten times sooner, and stir and spread the swarm."
_APART = "Our cores end too far apart to meet."
_BY_CHANCE = "Chance decides which of our cores is the largest, and they lie from 8 to 23 au."
_DAMPED = "Drag damps it in 300,000 years, unless that core is held in Jupiter's 1/2 resonance."
# The mean number of bodies that we find left, give or take three standard errors.
_LEFT = ((2.2, 3.8), (2.5, 5.5), (6, 10.5), (8, 14.5))
_QUICK = {"n": 60, "years": 3e5}
_SEEDS = Cases(CoreFormation, grid(seed=range(8)), quick=grid(seed=range(2), n=[60], years=[3e5]))
READINGS: dict[str, dict[str, Any]] = {
    "drag as m^(−1/3)": {"drag_exponent": 1 / 3},
    "drag as m^(−2/3)": {"drag_exponent": None},
    "drag as 1/m": {"drag_exponent": 1},
    "drag as 1/m²": {"drag_exponent": 2},
}
_READ = Cases(
    CoreFormation,
    [each | {"seed": seed} for seed in range(8) for each in READINGS.values()],
    quick=[each | _QUICK for each in READINGS.values()],
)


def _unit(case: Case) -> float:
    return CoreFormation(n=case["n"]).unit_mass


def _histograms(*times: float) -> Callable[[Done], Any]:
    def draw(cases: Done) -> Any:
        shares = np.divide(times, CoreFormation().years)
        return histograms_figure(cases[0].data, _unit(cases[0]), shares=shares.tolist())

    return draw


def _at(case: Case, time: float, name: str) -> Any:
    """Of each body, at the nearest record."""
    times = case.data.member_time.values
    return case.data[f"member_{name}"].values[times == times[np.argmin(abs(times - time))]]


def _eccentric(time: float) -> Callable[[Done], Any]:
    return mean_of(lambda case: (_at(case, time, "e") >= 0.08).sum())


def _original(case: Case) -> Any:
    return (_at(case, 5e5, "mass") < 1.5 * _unit(case)).mean()


def _outermost(case: Case) -> Any:
    return _at(case, 3e6, "a").max()


def _early_interval(case: Case) -> Any:
    return 4000 / max((case.data.collision_time.values <= 4000).sum(), 1)


def _curves(cases: Done, name: str, **style: Any) -> Iterator[Curve]:
    for each in cases:
        later = each.data.isel(time=slice(1, None))
        yield Curve(later.time, later[name] / (_unit(each) if "mass" in name else 1), None, style)


def _history(
    number: int, caption: str, name: str, label: str, *claims: Claim, **axes: Any
) -> Exhibit:
    def draw(cases: Done) -> Any:
        panel = Panel(
            "time (yr)", label, _curves(cases, name, linewidth=0.8), {"xscale": "log"} | axes
        )
        return chart(f"{caption} Each curve is one seed.", panel)

    return Exhibit(f"Fig. {number}", caption, [_SEEDS], draw, claims)


def _final(what: str, name: str, tolerance: float, **known: Any) -> Claim:
    return Claim(what, _PUBLISHED[name], mean_of(name), tolerance, **known)


def _readings(cases: Done) -> Any:
    numbers: list[Curve] = []
    ends, cores = [], []
    for place, (label, settings) in enumerate(READINGS.items()):
        group, style = where(cases, **settings), {"color": f"C{place}"}
        dots = style | {"marker": "o", "linewidth": 0, "alpha": 0.7}
        numbers += _curves(group, "bodies", linewidth=0.6, **style)
        ends.append(Curve(column(group, "bodies"), column(group, "largest_mass"), label, dots))
        cores.append(Curve(column(group, "largest_a"), column(group, "largest_e"), None, dots))
    star = {"marker": "*", "markersize": 14, "color": "black", "linewidth": 0}
    ends.append(Curve([_PUBLISHED["bodies"]], [_PUBLISHED["largest_mass"]], "the paper", star))
    cores.append(Curve([_PUBLISHED["largest_a"]], [_PUBLISHED["largest_e"]], None, star))
    return chart(
        "The swarm under four laws of drag",
        Panel("time (yr)", "bodies", [*numbers, level(1)], {"xscale": "log", "yscale": "log"}),
        Panel("bodies left", "largest mass / m₀", ends),
        Panel("its a (au)", "its e", cores),
    )


EXHIBITS = [
    Exhibit(
        "Fig. 2",
        "The first stage, for the first seed. The values are means over all seeds.",
        [_SEEDS],
        _histograms(0, 6000, 25_000, 50_000, 2e5, 5e5),
        [
            Claim(
                "years between the first collisions",
                400,
                mean_of(_early_interval),
                200,
                found=(26, 32),
                why="TRACE gives our rate too.",
            ),
            Claim("bodies with e ≥ 0.08 at 6,000 years", 48, _eccentric(6000), 14),
            Claim("at 25,000 years", 4, _eccentric(25_000), 4, found=(42, 60), why=_SOONER),
            Claim(
                "share still of the first mass at 500,000 years",
                (0.5, 1),
                mean_of(_original),
                found=(0.1, 0.26),
                why=_SOONER,
            ),
        ],
    ),
    Exhibit(
        "Fig. 3",
        "The later stages.",
        [_SEEDS],
        _histograms(1e6, 2e6, 3e6, 3.7e6, 5e6, 6.7e6),
        [
            Claim(
                "outermost body at 3 million years (au)",
                12.2,
                mean_of(_outermost),
                1,
                found=(15, 27),
                why=_SOONER,
            )
        ],
    ),
    _history(
        4,
        "The number of bodies.",
        "bodies",
        "bodies",
        _final("at the end", "bodies", 0, found=(2.5, 5.5), why=_APART),
        yscale="log",
    ),
    _history(
        5,
        "The number of embryos.",
        "embryos",
        "bodies over 10 m₀",
        Claim("at most", 34, mean_of("most_embryos"), 2, found=(23, 31), why=_SOONER),
    ),
    _history(6, "The mean mass.", "mean_mass", "mean mass / m₀", yscale="log"),
    _history(
        7, "The dispersion of the masses.", "mass_dispersion", "dispersion / m₀", yscale="log"
    ),
    _history(8, "The mean eccentricity.", "mean_e", "mean e", ylim=(0, 0.2)),
    _history(
        9,
        "The mass of the largest body.",
        "largest_mass",
        "mass / m₀",
        _final("at the end", "largest_mass", 100, found=(230, 500), why=_APART),
        _final("its a (au)", "largest_a", 1.3, found=(7.5, 14.5), why=_BY_CHANCE),
        _final("its e", "largest_e", 0.03, found=(0, 0.065), why=_DAMPED),
        _final(
            "mass lost", "mass_lost", 60, found=(185, 390), why="Most of ours pass inside Jupiter."
        ),
    ),
    Exhibit(
        "Readings",
        "Not in the paper: its experiment under four laws for the drag on grown bodies.",
        [_READ],
        _readings,
        [
            Claim(f"bodies left, with {label}", 1, mean_of("bodies", **law), found=left, why=_APART)
            for (label, law), left in zip(READINGS.items(), _LEFT, strict=True)
        ],
    ),
]
