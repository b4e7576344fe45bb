"""The compiled forces against a plain NumPy statement of them, and against closed forms."""

import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug_streamlines import (
    Epicyclic,
    StreamlineElements,
    StreamlineGravity,
    StreamlinePressure,
    Streamlines,
    StreamlineViscosity,
    add_streamlines,
)
from tests.support import accelerations, state

SHEAR, BULK, DISPERSION = 1e-9, 3e-9, 1e-5


def planet():
    sim = rebound.Simulation()
    sim.add(m=1, x=0.3, vy=0.1)
    sim.dt = 0.5
    return sim


class Line:
    def __init__(self, relative, mass):
        x, y, _, vx, vy, _ = relative.T
        self.r, self.theta = np.hypot(x, y), np.arctan2(y, x)
        self.vr, self.omega = (x * vx + y * vy) / self.r, (x * vy - y * vx) / self.r**2
        order = np.argsort(self.theta)
        closed = np.append(order, order[0])
        period = np.trapezoid(
            1 / self.omega[closed], np.append(self.theta[order], self.theta[order[0]] + 2 * np.pi)
        )
        self.speed = np.hypot(vx, vy)
        self.density = mass / (self.speed * period)

    def at(self, longitudes):
        """r, v_r, ω, λ and dr/dθ by a parabola through the nearest tracer and the two beside it."""
        order = np.argsort(self.theta)
        nodes = np.concatenate([self.theta[order] + turn for turn in (-2 * np.pi, 0, 2 * np.pi)])
        values = np.tile(np.array([self.r, self.vr, self.omega, self.density]).T[order], (3, 1))
        nearest = [np.argmin(abs(nodes - each)) for each in longitudes]
        fits = np.array(
            [
                np.polyfit(nodes[j - 1 : j + 2] - each, values[j - 1 : j + 2], 2)
                for j, each in zip(nearest, longitudes, strict=True)
            ]
        )
        return *fits[:, 2].T, fits[:, 1, 0]


def gravity(line, other, separation):
    r, _, _, density, slope = other.at(line.theta)
    normal = np.array([r, -slope]) / np.hypot(r, slope)
    return 2 * density / ((r - line.r) * normal[0]) * normal


def stress(shear, bulk, dispersion):
    def force(line, other, separation):
        if abs(separation) != 1:
            return 0
        r, vr, omega, density, _ = other.at(line.theta)
        gap, face_r = r - line.r, (r + line.r) / 2
        sigma = (density + line.density) / 2 / abs(gap)
        angular_flux = -shear * sigma * face_r**2 * (omega - line.omega) / gap
        radial_flux = dispersion**2 * sigma - (4 / 3 * shear + bulk) * sigma * (vr - line.vr) / gap
        radial_flux -= (bulk - 2 / 3 * shear) * sigma * (vr + line.vr) / 2 / face_r
        along = np.array([line.vr, line.omega * line.r]) / line.speed
        across = np.array([along[1], -along[0]])
        return -separation * (angular_flux / line.r * along + radial_flux * across) / line.density

    return force


@pytest.mark.parametrize(
    ("plugin", "statement"),
    [
        (StreamlineGravity(), gravity),
        (StreamlineViscosity(SHEAR, BULK), stress(SHEAR, BULK, 0)),
        (StreamlinePressure(DISPERSION), stress(0, 0, DISPERSION)),
    ],
    ids=["gravity", "viscosity", "pressure"],
)
@given(lines=st.integers(2, 5), tracers=st.integers(12, 70), seed=st.integers(0, 1000))
def test_kernels_equal_their_equations_for_tracers_in_any_order(
    plugin, statement, lines, tracers, seed
):
    random, sim = np.random.default_rng(seed), planet()
    masses = random.uniform(1e-9, 2e-9, lines)
    ring = add_streamlines(
        sim,
        a=1 + 0.05 * np.arange(lines),
        mass=masses,
        e=random.uniform(0, 0.015, lines),
        periapse=random.uniform(-np.pi, np.pi, lines),
        tracers=tracers,
    )
    sim.add(a=2)
    model = ringplug.attach(sim, ring, plugin)
    accelerations(model)
    for _ in range(tracers // 2):
        sim.remove(int(random.integers(1, sim.N - 1)))
    labels = model.fields["streamline"]
    for line in range(lines):
        members = np.flatnonzero(labels == line)
        for index, source in zip(members, state(sim)[random.permutation(members)], strict=True):
            sim.particles[int(index)].xyz, sim.particles[int(index)].vxyz = source[:3], source[3:]

    relative = state(sim) - state(sim)[0]
    every = [Line(relative[labels == line], mass) for line, mass in enumerate(masses)]
    expected = np.zeros(sim.N, dtype=complex)
    for k, line in enumerate(every):
        radial, tangential = sum(
            statement(line, other, j - k) for j, other in enumerate(every) if j != k
        )
        expected[labels == k] = (radial + 1j * tangential) * np.exp(1j * line.theta)
    ax, ay, az = accelerations(model).T
    np.testing.assert_allclose(ax + 1j * ay, expected, atol=1e-10 * abs(expected).max())
    assert not az.any()


@pytest.mark.parametrize("gradient", [0.0, 0.5, 0.75, np.sqrt(3) / 2, 0.93])
def test_the_viscous_torque_reverses_as_equation_21_says(gradient):
    sim, width, mass = planet(), 1e-4, 1e-10
    ring = add_streamlines(sim, [1, 1 + width], mass, e=[0, gradient * width], self_gravity=False)
    pull = accelerations(ringplug.attach(sim, ring, StreamlineViscosity(SHEAR)))
    torques = np.cross((state(sim) - state(sim)[0])[:, :3], pull)[1:, 2].reshape(2, -1)
    inner, outer = torques.mean(axis=1) * mass / 2
    circular = 3 * np.pi * SHEAR * mass / (4 * np.pi * width)
    expected = (1 - 4 / 3 * gradient**2) / (1 - gradient**2) ** 1.5
    assert outer / circular == pytest.approx(expected, abs=0.01)
    assert inner / circular == pytest.approx(-expected, abs=0.01)


def test_a_circular_ringlet_spreads_at_the_viscous_rate():
    sim = planet()
    ring = add_streamlines(sim, [1, 1.0001], 1e-10, tracers=3, self_gravity=False)
    model = ringplug.attach(
        sim, ring, StreamlineViscosity(1e-12), Epicyclic(), StreamlineElements()
    )
    data = model.run(10_000, every=2_500)
    np.testing.assert_allclose(data.width**2, 1e-8 + 12e-12 * data.time, rtol=1e-3)


def test_a_balanced_massive_ring_keeps_its_radii():
    sim, radii = planet(), 1 + 2e-5 * np.arange(4)
    ring = add_streamlines(sim, radii, 1e-9, tracers=5)
    data = ringplug.attach(sim, ring, StreamlineGravity(), Epicyclic()).run(100, every=3)
    r = np.hypot(data.x - data.x[:, 0], data.y - data.y[:, 0])[:, 1:]
    assert abs(r - np.repeat(radii, 5)).max() < 0.02 * 2e-5


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"a": [1]}, "at least 2 streamlines"),
        ({"a": [1.1, 1]}, "increase"),
        ({"mass": -1e-10}, "mass must be greater than 0"),
        ({"mass": [1e-10] * 3}, "one for each of the 2"),
        ({"tracers": 2}, "tracers must be greater than or equal to 3"),
        ({"tracers": 10**9}, "over the limit"),
        ({"e": np.nan}, "e must be a finite number"),
        ({"e": 0.6}, "less than 0.5"),
        ({"e": [0, 0.2]}, "cross at the start"),
    ],
)
def test_a_bad_ring_is_refused_and_adds_nothing(changes, message):
    sim = planet()
    with pytest.raises(ringplug.ParameterError, match=message):
        add_streamlines(sim, **{"a": [1, 1.1], "mass": 1e-10} | changes)
    assert sim.N == 1


def test_streamlines_need_their_tracers():
    sim = planet()
    with pytest.raises(ringplug.SetupError, match="expects 6 tracers"):
        ringplug.attach(sim, Streamlines([1e-10, 1e-10], tracers=3))
    ringplug.attach(sim, add_streamlines(sim, [1, 1.1], 1e-10, tracers=3))
    sim.remove(1)
    with pytest.raises(RuntimeError, match="Streamline 0 has 2 tracers"):
        sim.integrate(1)
