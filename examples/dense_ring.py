"""Self-gravity wakes in a patch of Saturn's rings, and the viscosity that they give."""

import astropy.units as u
import rebound

import ringplug
from ringplug.plugins import HardSpheres, SheetStatistics
from ringplug_sheet import add_physical_sheet
from ringplug_stresses import time_average

sim = rebound.Simulation()
sim.units = ("m", "s", "kg")
engine = add_physical_sheet(
    sim,
    planet_mass=5.683e26 * u.kg,
    distance=100_000 * u.km,
    surface_density=45 * u.g / u.cm**2,
    particle_density=0.9 * u.g / u.cm**3,
    radius=1 * u.m,
    n=2000,
    steps_per_orbit=500,
    engine="fast",
)
model = ringplug.attach(sim, *engine, HardSpheres("bridges", eps_t=0.5), SheetStatistics())
data = model.run(until=2.5 * u.day, every=3 * u.h, record=["x", "y"])

viscosity, error = time_average(data.viscosity[10:])
title = f"ν = {1e4 * viscosity:.0f} ± {1e4 * error:.0f} cm²/s"
figure, (axes,) = ringplug.new_figure(title, panel=(5.5, 5.2))
axes.plot(data.x[-1], data.y[-1], "o", markersize=3)
axes.set(xlabel="x, outwards (m)", ylabel="y, along the orbit (m)", aspect="equal")
figure.savefig("dense_ring.png")
