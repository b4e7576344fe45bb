"""Simulations that the conformance tests of several packages share."""

import rebound

from ringplug.testing import Conformance, integrator_modes
from tests.plugins.studies.moonlets.support import cell
from tests.plugins.studies.sheet.support import sheet

SETTING = {"size_ratio": 0.3, "tau": 0.02, "width": 10, "steps_per_orbit": 200}


class InACell(Conformance):
    steps = 60
    round_off = 1e-5  # gravity is in single precision

    def simulation(self):
        return cell(**SETTING)[0]

    def newcomer(self, sim):
        return rebound.Particle(m=0.1, r=0.1, z=4)


class InASheet(Conformance):
    steps = 60
    round_off = 1e-5  # gravity is in single precision

    def simulation(self):
        return sheet(0.3, 0.5, 60, engine="fast")[0]

    def newcomer(self, sim):
        return rebound.Particle(m=1, r=1, z=4)


class InABoxThatHardlyTurns(InASheet):
    """There, leapfrog and SEI follow the same motion."""

    def simulation(self):
        sim = super().simulation()
        sim.OMEGA = 1e-4
        for particle in sim.particles:
            particle.vy += 1.5 * particle.x
        return sim

    def modes(self):
        return [each for each in integrator_modes() if each.integrator == "leapfrog"]


class InAnEccentricBox(InASheet):
    def simulation(self):
        return sheet(0.3, 0, 60, engine="fast", q=0.4)[0]
