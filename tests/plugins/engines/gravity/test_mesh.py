import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import HardSpheres, SheetGravity, SheetStatistics
from ringplug_gravity.mesh.fft import Complex, fast_size, roots_of_unity, transform
from tests.plugins.studies.sheet.support import (
    median_error,
    periodic_sum,
    sheet,
    tree_accelerations,
    with_wakes,
)
from tests.support import accelerations


def fast_accelerations(sim):
    model = ringplug.attach(sim, SheetGravity())
    result = accelerations(model)
    model.detach()
    return result


@given(st.integers(2, 300), st.integers(1, 40))
def test_the_transform_is_numpys(least, width):
    size, random = fast_size(least), np.random.default_rng(least)
    values, spare = (Complex(*random.normal(size=(2, size * width)).astype("f4")) for _ in range(2))
    expected = np.fft.fft((values.re + 1j * values.im).reshape(size, width), axis=0).ravel()
    result = transform(values, spare, roots_of_unity(size), width)
    np.testing.assert_allclose(result.re + 1j * result.im, expected, atol=1e-6 * size)


@pytest.mark.parametrize("wakes", [False, True], ids=["uniform", "wakes"])
def test_it_is_more_accurate_than_the_tree(wakes):
    sim = with_wakes(5000) if wakes else sheet(0.5, 0.82, 5000, engine="fast")[0]
    targets = np.arange(0, sim.N, 50)
    exact = periodic_sum(sim, targets)
    unconverged = median_error(periodic_sum(sim, targets[:20], rings=8), exact[:20])
    fast, tree = (
        median_error(each(sim)[targets], exact) for each in (fast_accelerations, tree_accelerations)
    )
    print(f"median error: fast {fast:.2%}, tree {tree:.2%}, reference {unconverged:.2%}")
    assert unconverged < 2e-3
    assert fast < min(tree, 0.025)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    roots=st.sampled_from([(1, 1), (1, 3), (2, 1), (5, 7)]),
    length=st.sampled_from([1e-6, 1.0, 1e9]),
    height=st.floats(0.01, 3),
    softening=st.sampled_from([0, 0.1]),
)
def test_it_holds_for_any_box_time_masses_and_units(seed, roots, length, height, softening):
    random, sim = np.random.default_rng(seed), rebound.Simulation()
    sim.integrator, sim.gravity, sim.boundary, sim.OMEGA, sim.G = (
        "sei",
        "none",
        "shear",
        1.0,
        6.7e-11,
    )
    sim.root_size, sim.t, sim.softening = (
        40 * length / roots[0],
        random.uniform(0, 100),
        softening * length,
    )
    sim.N_root_z = 9
    (sim.N_root_x, sim.N_root_y), sim.N_ghost_x, sim.N_ghost_y = roots, 1, 1
    for x, y in random.uniform(-0.5, 0.5, (400, 2)) * roots * sim.root_size:
        sim.add(
            m=length**3 * 10 ** random.uniform(0, 2), x=x, y=y, z=length * random.normal(1, height)
        )
    particle_view(sim).x[:10] += 40 * length  # as a drift may leave them
    fast, masses = fast_accelerations(sim), particle_view(sim).m[:, None]
    assert median_error(fast[:60], periodic_sum(sim, range(60))) < 0.03
    assert abs((masses * fast).sum(0)).max() < 1e-3 * abs(masses * fast).sum()


def test_a_large_body_pulls_as_it_should_and_not_on_itself():
    sim = sheet(0.1, 0.8, 1000, engine="fast")[0]
    light = fast_accelerations(sim)[0]
    sim.particles[0].m *= 1e4
    heavy = fast_accelerations(sim)
    assert median_error(heavy[1:100], periodic_sum(sim, range(1, 100))) < 0.02
    assert np.linalg.norm(heavy[0] - light) < 0.02 * np.linalg.norm(light)


def test_the_gravitational_stress_is_the_work_that_shear_does():
    sim = with_wakes(1000, r_h=0.7, orbits=3.1)
    sim.gravity, sim.collision, sim.dt = "tree", "direct", 1e-9
    measured = ringplug.attach(sim, HardSpheres(), SheetStatistics()).run(sim.t + sim.dt, record=())
    # Σ Δx F_y over images within a smooth window, as a sharp edge would add a shape term.
    p, side = particle_view(sim), sim.root_size
    shift = (-1.5 * side * sim.t + side / 2) % side - side / 2
    stress = 0.0
    for across, along in np.indices((9, 11)).reshape(2, -1).T - [4, 5]:
        dx = p.x[:, None] - p.x + across * side
        dy = p.y[:, None] - p.y + across * shift + along * side
        r2 = dx * dx + dy * dy + (p.z[:, None] - p.z) ** 2
        window = np.exp(-((r2 / (2 * side) ** 2) ** 2))
        stress -= p.m[0] ** 2 / 2 * (window * dx * dy / np.where(r2 > 0, r2, np.inf) ** 1.5).sum()
    assert float(measured.viscosity_gravity[-1]) == pytest.approx(
        2 / 3 * stress / p.m.sum(), rel=0.03
    )


def test_what_it_cannot_do_is_named():
    sim = sheet(0.1, 0.5, 100)[0]
    with pytest.raises(ringplug.SetupError, match="would count gravity twice"):
        ringplug.attach(sim, SheetGravity())
    sim.gravity, sim.N_ghost_y = "none", 0
    with pytest.raises(ringplug.SetupError, match="needs a periodic sheet"):
        ringplug.attach(sim, SheetGravity())
    sim.N_ghost_y, particle_view(sim).z[:10] = 1, 1e4
    with pytest.raises(ValueError, match="too thick"):
        ringplug.attach(sim, SheetGravity()).run(1)
