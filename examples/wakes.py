"""The wakes of Pan on the edges of the Encke gap, as a fluid on a grid."""

import astropy.units as u

import ringplug
from ringplug.plugins import FluidGrid
from ringplug_planets import SATURN

sim = SATURN.simulation()  # in km, s and kg
SATURN.add_moon(sim, "Pan")
grid = FluidGrid(
    length=12_000 * u.km,
    width=800 * u.km,
    cell=2 * u.km,
    cell_length=30 * u.km,
    gap=[-161, 161] * u.km,
    viscosity=50 * u.cm**2 / u.s,
)
data = ringplug.attach(sim, SATURN.oblateness(), grid).run(until=2.5 * u.day)

figure, (axes,) = ringplug.new_figure("Pan in the Encke gap", panel=(9, 3.5))
look = {"cmap": "RdBu_r", "vmin": 0.8, "vmax": 1.2}
ring = data.grid_density[-1].where(data.grid_density[0] > 0.5)
figure.colorbar(axes.pcolormesh(data.grid_y, data.grid_x, ring, **look), label="density / initial")
axes.set(xlabel="y, along the orbit (km)", ylabel="x, outwards (km)")
figure.savefig("wakes.png")
