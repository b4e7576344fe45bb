import astropy.units as u
import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import Clumps, SoftSpheres, SpinRamp
from ringplug.scenarios import SpinUp, TidalEncounter
from ringplug_clumps import clumps_of
from ringplug_rubble import add_pile, theory
from tests.plugins.studies.rubble.piles import left_alone


@pytest.mark.parametrize("law", ["linear", "hertz"])
def test_a_pile_has_the_shape_mass_sizes_and_motion_that_were_asked_for(law):
    sim = rebound.Simulation()
    sim.units = "km", "hr", "kg"
    sim.add(m=1, x=50)
    motion = {"position": [3, 0, 0] * u.km, "velocity": (0, 0.1, 0), "spin": (0, 0, 0.2)}
    grains = {"size_ratio": 2, "law": law, "cohesion": 1 * u.Pa, "progress": False}
    plugins = add_pile(sim, 1e9 * u.t, [450, 700, 400] * u.m, 300, **motion, **grains)
    model = ringplug.attach(sim, *plugins, Clumps())
    data = model.run(1, 0.1, record=(), progress=False)
    (pile,), radii = clumps_of(model), model.context(Clumps).particles.r[1:]
    assert len(pile.members) == 300
    assert pile.mass == pytest.approx(1e12)
    assert pile.axes == pytest.approx([0.7, 0.45, 0.4], rel=0.04)
    assert pile.position == pytest.approx([3, 0.1, 0], abs=1e-4)
    assert pile.spin == pytest.approx([0, 0, 0.2], abs=0.005)
    assert radii.max() / radii.min() == pytest.approx(2, rel=0.03)
    assert np.median(radii) / radii.min() == pytest.approx(np.sqrt(8 / 5), rel=0.05)
    assert data.contacts_per_sphere[-1] > 3
    assert data.max_overlap.max() < 0.03


def test_a_settled_pile_neither_sinks_nor_creeps_nor_heats():
    sunk, moved, speed = left_alone(100, 40)
    assert abs(sunk) < 1e-6
    assert moved < 1e-3
    assert speed < 1e-5


def test_a_shape_that_cannot_stand_is_warned_of():
    with pytest.warns(UserWarning, match="could not hold that shape"):
        add_pile(rebound.Simulation(), 1, (3, 1, 1), 150, friction=0, progress=False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 10**7}, "n must be less"),
        ({"axes": (1, 1, 0)}, "axes must be positive"),
        ({"axes": (9, 9, 0.1)}, "Raise n"),
        ({"mass": 1 * u.kg}, "units"),
        ({"frictoin": 1}, "Did you mean 'friction'"),
        ({"contact_time": 1}, "speed"),
        ({"spin": 1}, r"spin must be \(x, y, z\)"),
        ({"axes": (1, 2)}, "one radius or three"),
        ({"position": (1e13, 0, 0)}, "near the origin"),
        ({"spheres": SoftSpheres(contact_time=9)}, "too soft for this pile"),
    ],
)
def test_bad_input_is_named_and_adds_nothing(arguments, message):
    sim = rebound.Simulation()
    with pytest.raises(ringplug.RingplugError, match=message):
        add_pile(sim, **{"mass": 1, "axes": 1, "n": 50} | arguments)
    assert sim.N == 0


def test_the_ramp_turns_a_pile_as_one_body():
    sim = rebound.Simulation()
    plugins = add_pile(sim, 1, 1, 60, position=(5, 0, 0), progress=False)
    model = ringplug.attach(sim, *plugins, SpinRamp(0.02), Clumps())
    model.run(10, record=(), progress=False)
    assert clumps_of(model)[0].spin[2] == pytest.approx(0.2, rel=0.005)
    assert clumps_of(model)[0].position == pytest.approx([5, 0, 0], abs=1e-5)
    assert np.median(model.fields["spin"][:, 2]) == pytest.approx(0.2, rel=0.02)
    assert model.context(SoftSpheres).plugin.rolling == 1.05


def test_the_closed_forms_are_where_the_mean_stress_of_a_sphere_reaches_the_cone():
    rate = 4 / 3 * np.pi * 2  # squared, for G = 1 and a density of 2
    spin, tide = theory.fastest_spin(1, 2, 30) ** 2, 7 / theory.tidal_limit(1, 2, 30, 7) ** 3
    assert theory.angle_for(np.diag([rate - spin, rate - spin, rate])) == pytest.approx(30)
    assert theory.angle_for(np.diag([rate - 2 * tide, rate + tide, rate + tide])) == pytest.approx(
        30
    )
    assert theory.tidal_limit(1, 1, 30, 4 / 3 * np.pi) == pytest.approx(1.357, abs=1e-3)


@pytest.mark.slow
def test_a_pile_fails_at_the_spin_that_the_shear_cell_foretells():
    summary = SpinUp(n=200, slowness=30).run(progress=False).summary
    assert summary["failure_spin_scaled"] == pytest.approx(summary["closed_form"], rel=0.08)


@pytest.mark.slow
def test_a_pile_breaks_well_inside_the_tidal_limit_and_not_outside():
    near, far = (
        TidalEncounter(n=100, pericentre=each, hours=15).run(progress=False).summary
        for each in (80_000, 200_000)
    )
    assert 80_000 < near["tidal_limit_km"] < 200_000
    assert near["fragments"] > 4
    assert near["largest"] < 0.5
    assert far["largest"] == pytest.approx(1)


def test_cohesion_holds_a_small_pile_together_far_beyond_the_spin_that_gravity_bears():
    sim = rebound.Simulation()
    plugins = add_pile(sim, 1, (2, 1, 1), 150, cohesion=1e6, spin=(0, 0, 30), progress=False)
    model = ringplug.attach(sim, *plugins, Clumps())
    sim.integrate(0.2)
    assert clumps_of(model)[0].mass > 0.9
    assert clumps_of(model)[0].axes == pytest.approx([2, 1, 1], rel=0.08)


@pytest.mark.parametrize("law", ["linear", "hertz"])
def test_two_piles_of_other_sizes_both_stay_at_rest(law):
    sim = rebound.Simulation()
    spheres, _ = add_pile(sim, 1, 1, 60, law=law, rolling=0.5, progress=False)
    plugins = add_pile(sim, 1 / 27, 1 / 3, 40, position=(90, 0, 0), spheres=spheres, progress=False)
    data = ringplug.attach(sim, *plugins, Clumps(kept=2)).run(3, 1, record=(), progress=False)
    assert (spheres.friction, spheres.rolling) == (1, 0.5)
    np.testing.assert_allclose(data.clump_axes[-1], data.clump_axes[0], rtol=0.01)
    assert data.clump_mass[-1].values == pytest.approx([1, 1 / 27])


def test_under_sei_the_spin_that_is_given_is_the_one_that_is_found():
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA = "sei", 0.1
    plugins = add_pile(sim, 1, 1, 60, spin=(0, 0, 0.1), progress=False)
    (pile,) = clumps_of(ringplug.attach(sim, *plugins, Clumps()))
    assert pile.spin == pytest.approx([0, 0, 0.1], abs=1e-12)


def test_a_planet_may_not_take_the_grains_gravity_or_be_spun_up_with_them():
    sim = rebound.Simulation()
    sim.add(m=1e6, x=1e4)
    plugins = add_pile(sim, 1, 1, 40, progress=False)
    with pytest.raises(ringplug.SetupError, match="Leave that body out"):
        ringplug.attach(sim, *plugins, SpinRamp(1))
    sim.N_active = 1
    with pytest.raises(ringplug.SetupError, match="N_active"):
        add_pile(sim, 1, 1, 40)
