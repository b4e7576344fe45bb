import rebound

from ringplug.plugins import FluidGrid
from ringplug.testing import Conformance


class TestFluidGrid(Conformance):
    """The report's flow stands for all three, as its parts are the quickest to compile."""

    steps = 100
    integrator_tolerance = 0.1

    def simulation(self):
        sim = rebound.Simulation()
        sim.add(m=1.0)
        sim.add(m=1e-6, a=1.0, e=1e-3)
        sim.add(a=2.0)
        sim.dt = 0.002
        return sim

    def plugins(self, sim):
        options = {"flow": "incompressible", "gap": (-1, 0.01), "pull": True, "maps": "all"}
        return [FluidGrid(0.2, 0.08, 0.005, viscosity=1e-7, **options)]
