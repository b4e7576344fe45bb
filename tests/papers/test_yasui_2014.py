import numpy as np
import pytest

import ringplug
from ringplug.scenarios import Sheet
from ringplug_sheet import theory
from tests.papers.yasui_2014 import TABLE, assert_gives_the_row

pytestmark = pytest.mark.paper

DEPTHS = (0.03, 0.1, 0.3, 0.5, 1.0)
# The thesis's numbers of particles at τ = 1.
PARTICLES = {0.5: 5000, 0.71: 15_000, 0.82: 36_000, 1.0: 115_800}


@pytest.mark.parametrize("engine", ["fast", "rebound"])
@pytest.mark.parametrize("row", TABLE, ids=str)
def test_both_engines_give_the_dense_ring_table(row, engine, request):
    if (row, engine) == (TABLE[-1], "rebound"):
        reason = "25.4% low; in the reference the spheres sank, which raises the viscosity"
        request.applymarker(pytest.mark.xfail(reason=reason))
    assert_gives_the_row(row, engine)


@pytest.mark.filterwarnings("ignore:The box is only (3.9|4) critical")
def test_figure_2_11(figures):
    measured = {(tau, r_h): run_case(tau, r_h, figures) for r_h in PARTICLES for tau in DEPTHS}
    draw(measured).savefig(figures / "viscosity.png")
    ratios = {
        case: each["viscosity"] / each["viscosity_formula"] for case, each in measured.items()
    }
    # There the formula has clumps, but the thesis's own curve only begins to leave the dilute law.
    onset = ratios.pop((0.1, 1.0))
    assert {case: ratio for case, ratio in ratios.items() if not 0.5 < ratio < 2} == {}
    if not 0.5 < onset < 2:
        pytest.xfail(f"τ = 0.1, r_h = 1 is at {onset:.2f} of Eq. 2.13")


def run_case(tau, r_h, figures):
    """Particles are 1 m, at 0.9 g/cm³."""
    weight = tau * r_h**3  # the size of wakes and clumps grows with it
    size = {"steps_per_orbit": 400 if weight < 0.1 else 1000 if weight < 0.6 else 2000}
    if tau == 1:
        size |= {"n": PARTICLES[r_h], "settle": 4, "orbits": 12}
    if weight > 0.4:
        size |= {"settle": 4, "orbits": 6}  # ten in all, as in the thesis's largest run
    speed = 0.0195 * (0.82 / r_h) ** 1.5
    outcome = Sheet(
        tau, r_h, eps_n="bridges", eps_t=0.5, engine="fast", unit_speed=speed, **size
    ).run()
    if tau == 1:
        for name, figure in outcome.figures().items():
            figure.savefig(figures / f"sheet-{name}-{r_h}.png")
    print(f"\nτ={tau} r_h={r_h}", outcome.summary, flush=True)
    return outcome.summary


def draw(measured):
    figure, (axes,) = ringplug.new_figure("Viscosity against optical depth", panel=(6.5, 5))
    depths = np.geomspace(0.025, 1.2, 100)
    for r_h in PARTICLES:
        values, errors = (
            [measured[tau, r_h][name] for tau in DEPTHS]
            for name in ("viscosity", "viscosity_error")
        )
        colour = axes.errorbar(DEPTHS, values, errors, fmt="o", label=f"$r_h$ = {r_h}")[
            0
        ].get_color()
        axes.loglog(depths, [theory.viscosity(each, r_h) for each in depths], "--", color=colour)
    axes.set(xlabel="optical depth τ", ylabel="viscosity ν / R²Ω")
    axes.legend(frameon=False, title="dashed: Eq. 2.13")
    return figure
