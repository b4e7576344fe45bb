from ringplug.plugins import Apsides, Grains, Lorentz, Radiation, RemoveLanded, RemoveOld, Source
from ringplug.testing import Conformance

LIKE_THE_PLANETS = Grains(1e-3, 2400)


class WithUnits(Conformance):
    def simulation(self):
        """The default, with sizes, in the units that make G nearly 1."""
        plain = super().simulation()
        sim = type(plain)()
        sim.units, sim.dt = ("au", "yr2pi", "msun"), plain.dt
        for each in plain.particles:
            sim.add(m=each.m, r=1e-3)
            sim.particles[-1].xyz, sim.particles[-1].vxyz = each.xyz, each.vxyz
        return sim


class TestRadiation(WithUnits):
    def plugins(self, sim):
        return [Radiation(luminosity=1e9), LIKE_THE_PLANETS]


class TestRadiationWithAShadow(WithUnits):
    def plugins(self, sim):
        sim.particles[0].r = 0.5
        return [Radiation(distance=30, luminosity=1e11, shadows=0, star_radius=1), LIKE_THE_PLANETS]


class TestLorentz(WithUnits):
    def plugins(self, sim):
        return [Lorentz(1e10, 1e7, 1, period=2, tilt=0.3), LIKE_THE_PLANETS]


class TestSource(Conformance):
    def plugins(self, sim):
        return [Source((1e-6, 1e-5), 1, (0.01, 0.1), rate=5, ring=(5, 6))]


class TestRemoveOld(Conformance):
    def plugins(self, sim):
        return [RemoveOld(2), Source(1e-6, 1, count=3, ring=(5, 6))]

    def modes(self):
        return []  # it acts only on what is drawn at random


class TestRemoveLanded(WithUnits):
    def plugins(self, sim):
        return [RemoveLanded()]


class TestApsides(Conformance):
    def plugins(self, sim):
        return [Apsides()]
