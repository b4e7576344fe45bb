"""A complete outside package: a compiled force with a field, and a scenario that shows it."""

from typing import Any

import rebound

import ringplug
from ringplug import LENGTH, TIME, Array, Call, Context, Particles, Sim, parameter
from ringplug.vectors import dot, norm, plus, position_of, scaled, subtract, velocity_of


class Radiation(ringplug.Force):
    """The light of the first particle pushes grains away, and drags them.

        a = (β GM / r²) [(1 − ṙ/c) r̂ − v/c]

    Each grain has its own β, the ratio of the push to gravity, in the field beta.
    """

    light_speed: float = parameter(help="c", dimension=LENGTH / TIME, gt=0)
    beta: float = parameter(0.1, help="of a new particle", ge=0)

    exclusive = True
    spaces = ("open",)
    needs = ("central body",)
    conserves = ("mass",)

    def declare_fields(self) -> list[ringplug.Field]:
        return [ringplug.Field("beta", default=self.beta, help="light's push over gravity")]

    def force(self, context: Context) -> Call:
        return Call(radiation, self.light_speed, context.field("beta"))


@ringplug.jit
def radiation(particles: Particles, sim: Sim, light_speed: float, beta: Array) -> None:
    star = particles[0]
    for i in range(1, len(particles)):
        p = particles[i]
        place = subtract(position_of(p), position_of(star))
        motion = scaled(1 / light_speed, subtract(velocity_of(p), velocity_of(star)))
        r = norm(place)
        direction = subtract(scaled((1 - dot(motion, place) / r) / r, place), motion)
        p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), beta[i] * sim.G * star.m / r**2, direction)


class Inspiral(ringplug.Scenario):
    """A grain on a circle spirals in, as r² = 1 − 4βt/c. G, the star's mass and the start are 1."""

    command = "inspiral"

    beta: float = parameter(0.1, help="light's push over gravity", ge=0, lt=1)
    duration: float = parameter(1000.0, help="length of the run", gt=0, le=2000)

    def build(self) -> ringplug.Model:
        sim = rebound.Simulation()
        sim.add(m=1)
        sim.add(x=1, vy=(1 - self.beta) ** 0.5)
        return ringplug.attach(sim, Radiation(1e4, self.beta))

    def plan(self) -> ringplug.Plan:
        return ringplug.Plan(until=self.duration, every=self.duration / 10)

    def summarize(self, model: ringplug.Model, data: Any) -> dict[str, Any]:
        return {"radius": model.sim.particles[1] ** model.sim.particles[0]}

    def expected(self) -> dict[str, ringplug.Expected]:
        return {
            "radius": ringplug.Expected((1 - 4e-4 * self.beta * self.duration) ** 0.5, "theory")
        }


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Radiation]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Inspiral]
