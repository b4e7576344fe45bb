import ctypes
import math

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.testing import Mode
from tests.matrix.integrators import (
    APPROXIMATE,
    EXACT,
    MERGES,
    MODES,
    REFUSED,
    ROLES,
    ROUND_OFF,
    claim,
    planets,
)


@pytest.fixture(autouse=True)
def keep_subnormal_numbers():
    """WHFast512 switches them off for the whole thread, and hypothesis needs them."""
    libm, state = ctypes.CDLL("libm.so.6"), ctypes.create_string_buffer(512)
    libm.fegetenv(state)
    yield
    libm.fesetenv(state)


def skip_if_the_processor_lacks(mode):
    if mode.integrator != "whfast512":
        return
    sim = planets()
    mode.apply(sim)
    try:
        sim.integrate(sim.dt, exact_finish_time=0)
    except RuntimeError as error:
        pytest.skip(str(error))


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.filterwarnings("ignore:Under the paper's drift")
@pytest.mark.slow
def test_a_cell_agrees_with_stock_ias15_or_is_refused(mode, role):
    skip_if_the_processor_lacks(mode)
    (trial, answer), claimed = ROLES[role], claim(mode, role)
    if claimed == REFUSED:
        with pytest.raises(ringplug.SetupError, match=mode.integrator):
            trial(mode, 1)
        return
    coarse, fine = (abs(trial(mode, each) - answer()).max() for each in (1, 4))
    if claimed == EXACT:
        assert coarse < ROUND_OFF
    elif claimed == APPROXIMATE:
        assert fine < 2 * (0.3 if role in ("rule", "search") else 0.1) ** 2
    elif claimed == MERGES:  # the moment of the merger is known to a step, which is worth 3e-5
        assert fine < (2e-2 if mode.integrator == "Euler" else 1e-4)
    else:
        assert fine < ROUND_OFF or math.log(coarse / fine, 4) > claimed - 0.25


KEPLERIAN = [
    mode
    for mode in MODES
    if mode.integrator in ("whfast", "saba", "mercurius", "trace", "WisdomHolman", "Hybrid")
]


@pytest.mark.parametrize("mode", KEPLERIAN, ids=str)
def test_a_force_gets_the_time_and_velocity_that_go_with_the_position(mode):
    """A particle on a circle is a clock."""
    misses = []

    @ringplug.force
    def read_the_clock(particles, t):
        p, hand = particles[1], np.exp(1j * t)
        misses.extend([abs(p.x + 1j * p.y - hand), abs(p.vx + 1j * p.vy - 1j * hand)])

    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(x=1, vy=1)
    sim.t, sim.dt = 0.0, 0.1
    ringplug.attach(sim, *mode.apply(sim), read_the_clock).run(0.75, every=0.25, progress=False)
    assert len(misses) >= 16
    assert max(misses) < 1e-11


def test_trace_gives_forces_the_true_time_through_a_close_periapse():
    @ringplug.force
    def drive(particles, t):
        particles.ax[1] += 0.01 * math.cos(3 * t)

    def end(mode, dt):
        sim = rebound.Simulation()
        sim.add(m=1)
        sim.add(m=1e-3, a=1, e=0.95, M=-1)
        sim.move_to_com()
        sim.dt = dt
        ringplug.attach(sim, *mode.apply(sim), drive).run(2, progress=False)
        return np.array((sim.particles[1] - sim.particles[0]).xyz)

    for peri_mode in ("full_bs", "full_ias15"):
        found = end(Mode("trace", {"peri_mode": peri_mode}), 0.01)
        assert abs(found - end(Mode("ias15", {}), 0.01)).max() < 1e-4


def test_whfast512_must_take_one_step_at_a_time():
    sim = planets()
    sim.integrator = "whfast512"
    with pytest.raises(ringplug.SetupError, match="concatenate_steps"):
        ringplug.attach(sim).run(1)
    sim = planets()
    sim.integrator, sim.collision = "whfast512", "direct"
    with pytest.raises(ringplug.SetupError, match="no pause for Merge"):
        ringplug.attach(sim, ringplug.plugins.Merge())
