from ringplug.plugins import DiscTides, GasDisc, GasDrag, Grains
from ringplug.testing import Conformance
from tests.plugins.physics.drag.test_conformance import ShortSteps

DISC = GasDisc(1e-3, radius=1, aspect_ratio=0.1, free_path=1e-3, lifetime=50)


class TestGasDrag(ShortSteps):
    def plugins(self, sim):
        return [GasDrag(), DISC, Grains(1e-3, 1e3)]


class TestDiscTides(ShortSteps):
    def plugins(self, sim):
        return [DiscTides(), DISC]


class TestGasDisc(ShortSteps):
    def plugins(self, sim):
        return [
            DISC.model_copy(update={"shape": (1, 2, 1), "shape_radii": (0.5, 1, 2)}),
            GasDrag(stokes_number=30),
        ]


class TestGrains(Conformance):
    def plugins(self, sim):
        return [Grains(1e-3, 1e3)]
