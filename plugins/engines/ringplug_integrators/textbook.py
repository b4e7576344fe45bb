"""The two direct methods in Section A of Jayagoda (2022)."""

import ringplug
from ringplug import Call, Context, Particles, Sim, jit
from ringplug.vectors import plus, position_of, subtract, velocity_of
from ringplug_gravity import pull_across
from ringplug_integrators.references import JAYAGODA_2022
from ringplug_orbits import require_plain_gravity

GRAVITY_SETTINGS = ("softening", "testparticle_type")


class Euler(ringplug.Integrator):
    """Euler's method as Jayagoda (2022) has it. It is of first order, and is here for comparison.

    r′ = r + v Δt + a Δt²/2,  v′ = v + a Δt
    """

    conserves = ("mass", "momentum")
    spaces = ("open",)
    heeds = GRAVITY_SETTINGS
    references = (JAYAGODA_2022,)

    def check(self, context: Context) -> None:
        require_plain_gravity(context, self.title, self.heeds)

    def step(self, context: Context) -> Call:
        return Call(euler_step)


class VelocityVerlet(ringplug.Integrator):
    """Velocity Verlet on the whole acceleration, which is Cowell's method. It is of second order.

        r′ = r + v Δt + a Δt²/2,  v′ = v + (a + a′) Δt/2

    It lengthens the period of an orbit, and so moves resonances inwards. Forces are evaluated
    twice a step, so that the particles may be changed between steps.
    """

    conserves = ("mass", "momentum", "angular_momentum", "energy")
    spaces = ("open",)
    heeds = GRAVITY_SETTINGS
    references = (JAYAGODA_2022,)

    def check(self, context: Context) -> None:
        require_plain_gravity(context, self.title, self.heeds)

    def step(self, context: Context) -> Call:
        return Call(verlet_step)


@jit
def euler_step(particles: Particles, sim: Sim) -> None:
    accelerate(particles, sim)
    kick(particles, sim.dt / 2)
    coast(particles, sim)
    kick(particles, sim.dt / 2)


@jit
def verlet_step(particles: Particles, sim: Sim) -> None:
    accelerate(particles, sim)
    kick(particles, sim.dt / 2)
    coast(particles, sim)
    accelerate(particles, sim)
    kick(particles, sim.dt / 2)


@jit
def accelerate(particles: Particles, sim: Sim) -> None:
    """Set the accelerations from a direct sum of gravity and from all the attached forces."""
    ringplug.clear_accelerations(particles)
    active = ringplug.active_count(sim)
    for j in range(len(particles) if sim.testparticle_type else active):
        source = particles[j]
        reached = len(particles) if j < active else active
        for i in range(reached if source.m else 0):
            if i != j:
                p = particles[i]
                towards = subtract(position_of(source), position_of(p))
                pull = pull_across(towards, sim.softening**2)
                p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), sim.G * source.m, pull)
    ringplug.apply_forces(sim)


@jit
def kick(particles: Particles, dt: float) -> None:
    for i in range(len(particles)):
        p = particles[i]
        p.vx, p.vy, p.vz = plus(velocity_of(p), dt, (p.ax, p.ay, p.az))


@jit
def coast(particles: Particles, sim: Sim) -> None:
    for i in range(len(particles)):
        p = particles[i]
        p.x, p.y, p.z = plus(position_of(p), sim.dt, velocity_of(p))
    sim.t += sim.dt
