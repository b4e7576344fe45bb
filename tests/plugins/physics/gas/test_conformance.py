from ringplug.plugins import DiscTides, GasDisc, GasDrag, Grains
from ringplug.testing import Conformance
from tests.plugins.physics.drag.test_conformance import ShortSteps

DISC = GasDisc(1e-3, radius=1, aspect_ratio=0.1, free_path=1e-3, lifetime=50)
BUMPY = DISC.model_copy(update={"shape": (1, 2, 1), "shape_radii": (0.5, 1, 2)})


class TestGasDrag(ShortSteps):
    def simulation(self):
        sim = super().simulation()
        sim.particles[1].r = 0.01
        sim.add(a=1.3, e=0.1, primary=sim.particles[0])
        return sim

    def plugins(self, sim):
        return [GasDrag(), BUMPY, Grains(1e-3, 1e3)]


class TestDiscTides(ShortSteps):
    def plugins(self, sim):
        return [DiscTides(), DISC]


class TestGasDisc(Conformance):
    def plugins(self, sim):
        return [BUMPY]


class TestGrains(Conformance):
    def plugins(self, sim):
        return [Grains(1e-3, 1e3)]
