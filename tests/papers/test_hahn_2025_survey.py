"""The sweeps keep their folders, so an interrupted check goes on from where it was."""

import os

import numpy as np
import pandas as pd
import pytest

import ringplug
from ringplug.scenarios import Ringlet
from ringplug_streamlines import survey_figure

pytestmark = pytest.mark.paper

GRID = {
    "width": [2.5e-5, 5e-5, 1e-4, 2e-4],
    "mass": np.geomspace(1e-14, 1e-9, 11),
    "shear_viscosity": np.geomspace(1e-15, 1e-11, 13),
}
# These crossed in J. M. Hahn's published survey, at the time given.
LATE_CROSSINGS = [
    {"mass": 1e-14, "width": 1e-4, "shear_viscosity": 4.641589e-14, "crossed_at": 70098.5},
    {"mass": 1e-12, "width": 1e-4, "shear_viscosity": 4.641589e-14, "crossed_at": 98511.5},
    {"mass": 3.162278e-12, "width": 1e-4, "shear_viscosity": 2.154435e-14, "crossed_at": 68092.5},
    {"mass": 1e-10, "width": 1e-4, "shear_viscosity": 4.641589e-12, "crossed_at": 67662.5},
    {"mass": 3.162278e-10, "width": 1e-4, "shear_viscosity": 1e-11, "crossed_at": 52054.5},
]
SHOWN = ["mass", "shear_viscosity", "outcome", "time", "width_ratio", "e_prime", "q"]


@pytest.mark.filterwarnings("ignore:1 of the cases failed")  # a tracer may be thrown out first
def test_figure_15(figures):
    capped = Ringlet(duration=500_000, dynamical_times=10, even_tracers=True)  # 1,000,000 steps
    results = ringplug.sweep(capped, GRID, output=figures / "ringlet-grid")
    survey_figure(results).savefig(figures / "ringlet-survey.png")
    table = results.to_dataframe()
    print("\n", table.outcome.value_counts(), f"\n{table.seconds.sum() / 60:.0f} minutes of steps")
    # More confine than the authors' 252, as many of their late crossings were numerical.
    counts = {"self-confining": 334, "crossed": 126, "spreading": 112}
    assert table.outcome.value_counts().to_dict() == pytest.approx(counts, abs=10)
    # The authors' confined ringlets have q from 0.867 to 0.880, about the threshold of √3/2.
    confined = table[table.outcome == "self-confining"]
    assert [confined.q.min(), confined.q.max()] == pytest.approx([0.867, 0.880], abs=0.005)
    # Of their 78 early crossings, a quarter only just cross, and do so later here.
    early = (table.outcome == "crossed") & (table.steps < 20_000)
    assert early.sum() == pytest.approx(0.75 * 78, abs=5)


@pytest.mark.filterwarnings("ignore:.*carried through")
@pytest.mark.skipif("RINGLET_SURVEY" not in os.environ, reason="it needs the published table")
def test_the_published_outcomes(figures):
    published = pd.read_csv(os.environ["RINGLET_SURVEY"])
    confines = published.published_outcome == "self-confining"
    chosen = published[confines | (published.published_crossing_time < 10_000)]
    table = ringplug.sweep("ringlet", table=chosen, output=figures / "ringlet-table").to_dataframe()
    early, late = (each for _, each in table.groupby("published_outcome"))
    errors = abs(late[["e_prime", "q"]] - late[["published_e_prime", "published_q"]].values)
    agrees = (late.outcome == "self-confining") & (errors.e_prime < 0.02) & (errors.q < 0.03)
    print(f"\n{agrees.sum()} of {len(late)} agree\n", errors.describe(), "\n", late[~agrees][SHOWN])
    early = early.assign(lag=early.time - early.published_crossing_time)
    print(early[["width", *SHOWN, "lag"]].to_string())
    assert agrees.mean() >= 0.95


@pytest.mark.filterwarnings("ignore:.*carried through")
def test_ringlets_that_crossed_late_for_the_authors_confine(figures):
    variants = [{}, {"particles": 481, "dt": 0.25}, {"integrator": "whfast"}]
    table = [
        case | {"duration": 1.5 * case["crossed_at"]} | variant
        for case in LATE_CROSSINGS
        for variant in (
            {"particles": 241, "dt": 0.5, "integrator": "epicyclic"} | v for v in variants
        )
    ]
    results = ringplug.sweep("ringlet", table=table, output=figures / "ringlet-late")
    print("\n", results.to_dataframe()[["particles", "integrator", *SHOWN]].to_string())
    usual, finer, _ = results.q.values.reshape(-1, 3).T
    assert (results.outcome[results.integrator == "epicyclic"] == "self-confining").all()
    np.testing.assert_allclose(finer, usual, atol=0.01)


def test_our_own_late_crossings_move_with_the_numerics(figures):
    """One ringlet that has contracted, and one that librates widely."""
    cases = [(1e-14, 1e-4, 4.641589e-14), (3.162278e-11, 2e-4, 1e-15)]
    variants = [(241, 0.5, "epicyclic"), (481, 0.25, "epicyclic"), (241, 0.5, "whfast")]
    names = "mass", "width", "shear_viscosity", "particles", "dt", "integrator"
    table = [dict(zip(names, case + each, strict=True)) for case in cases for each in variants]
    results = ringplug.sweep(Ringlet(duration=2.5e5), table=table, output=figures / "ringlet-ours")
    print("\n", results.to_dataframe()[["particles", "integrator", *SHOWN]].to_string())
    times = results.time.values.reshape(2, 3)
    assert (times.max(axis=1) > 1.2 * times.min(axis=1)).all()
