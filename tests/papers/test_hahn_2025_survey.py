"""The sweeps keep their folders, so an interrupted check goes on from where it was."""

import os

import numpy as np
import pandas as pd
import pytest

import ringplug

pytestmark = pytest.mark.paper

# These crossed in J. M. Hahn's published survey, at the time given.
LATE_CROSSINGS = [
    {"mass": 1e-14, "width": 1e-4, "shear_viscosity": 4.641589e-14, "crossed_at": 70098.5},
    {"mass": 1e-12, "width": 1e-4, "shear_viscosity": 4.641589e-14, "crossed_at": 98511.5},
    {"mass": 3.162278e-12, "width": 1e-4, "shear_viscosity": 2.154435e-14, "crossed_at": 68092.5},
    {"mass": 1e-10, "width": 1e-4, "shear_viscosity": 4.641589e-12, "crossed_at": 67662.5},
    {"mass": 3.162278e-10, "width": 1e-4, "shear_viscosity": 1e-11, "crossed_at": 52054.5},
]
SHOWN = ["mass", "shear_viscosity", "outcome", "time", "width_ratio", "e_prime", "q"]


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
