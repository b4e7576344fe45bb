from numpy.polynomial.legendre import legval

from ringplug.plugins import Oblateness, RotatingBody
from ringplug.testing import Conformance


class TestOblateness(Conformance):
    def plugins(self, sim):
        return [Oblateness(j2=0.02, j4=-0.005, j6=0.002, radius=0.6)]

    def energy(self, model):
        (shape,), (planet, *others) = model.plugins, model.sim.particles
        total = model.sim.energy()
        for p in others:
            r = p**planet
            terms = [
                j * (shape.radius / r) ** n
                for n, j in enumerate([0, 0, shape.j2, 0, shape.j4, 0, shape.j6])
            ]
            total += planet.m * p.m / r * legval((p.z - planet.z) / r, terms)
        return total


class TestRotatingBody(Conformance):
    def plugins(self, sim):
        return [RotatingBody((0.3, 0.2, 0.15), 2.3, 0.05, ramp=1, pole=(0.1, 0, 1), tolerance=1e-9)]
