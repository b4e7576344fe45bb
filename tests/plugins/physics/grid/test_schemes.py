"""Each compiled scheme against its NumPy statement, and what must hold for any fluid."""

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from ringplug.kernels.parallel import team_of
from ringplug_grid import set_fluid
from ringplug_grid.bands import new_bands
from ringplug_grid.diffusion import diffuse_implicitly
from tests.plugins.physics.grid import plain
from tests.plugins.physics.grid.support import in_sheet, mesh_and_fluid

FLOWS = ["hill", "shear", "incompressible"]


def rough(flow, seed, **options):
    """Random cells, a third of them empty, on a grid whose rows slide by several cells a step."""
    options |= {"sound_speed": 0.3} if flow == "hill" else {}
    model = in_sheet(7, 20, 1, 0.5, flow=flow, gap=(-2.5, 3), viscosity=0.3, **options)
    random = np.random.default_rng(seed)
    density, u, w = random.uniform(-1, 2, (3, 20, 14))
    set_fluid(model, density.clip(0), *((u, w) if flow != "shear" else ()))
    return model


@pytest.mark.parametrize("flow", FLOWS)
@settings(max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_the_kernels_equal_numpy(flow, seed):
    gm = 0 if flow == "shear" else 2
    model = rough(flow, seed, gm=gm, radius=1.5)
    mesh, fluid = mesh_and_fluid(model)
    gravity = plain.pull(mesh, gm, 1.5)
    expected = {
        "hill": lambda: plain.hill_turn(fluid, mesh, 0.2, gravity, 0.3, 0.3),
        "shear": lambda: plain.shear_step(fluid, mesh, 0.2, 0.9),
        "incompressible": lambda: plain.incompressible_step(fluid, mesh, 0.2, gravity, 0.3),
    }[flow]()
    model.sim.steps(1)
    np.testing.assert_allclose(fluid, expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("flow", FLOWS)
@settings(max_examples=10)
@given(seed=st.integers(0, 10**6), dt=st.floats(0.05, 3))
def test_mass_is_accounted_for_and_density_stays_positive(flow, seed, dt):
    data = rough(flow, seed, gm=3, dt=dt).run(12, every=3, progress=False)
    assert abs(data.mass_error).max() < 1e-12
    assert data.grid_density.min() >= 0
    assert abs(data.grid_density[-1].sum() / data.grid_density[0].sum() - 1) > 1e-4


@given(seed=st.integers(0, 10**6), x=st.floats(1e-3, 2), y=st.floats(1e-3, 2))
def test_gauss_seidel_equals_a_sparse_solve(seed, x, y):
    def second_difference(count):
        step = scipy.sparse.eye(count - 1, count, 1) - scipy.sparse.eye(count - 1, count)
        return -step.T @ step

    values = np.random.default_rng(seed).random((12, 18))
    laplacian = scipy.sparse.kronsum(y * second_difference(18), x * second_difference(12))
    expected = scipy.sparse.linalg.spsolve(
        (scipy.sparse.eye(216) - laplacian).tocsr(), values.ravel()
    )
    diffuse_implicitly(values, (x, y), np.zeros((14, 20)), new_bands(team_of(2), 12))
    np.testing.assert_allclose(values.ravel(), expected, rtol=0, atol=1e-11)
