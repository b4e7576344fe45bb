"""The moonlet, which is the first particle, and the frame that stays with it."""

from typing import NamedTuple

import ringplug
from ringplug import LENGTH, Call, Context, Measurement, Particles, Record, Sim, jit, parameter
from ringplug_spaces.references import YASUI_2014


class Frame(Record):
    """How far the frame has moved out in all, and along the orbit in the last step."""

    drift: float
    slid: float


class HeldMoonlet(NamedTuple):
    """The fact that the first particle is a moonlet, which is kept at the middle of the space."""

    frame: Frame


class MoonletFrame(ringplug.Operator, ringplug.Monitor, ringplug.Diagnostic):
    """Keeps the first particle of a shearing sheet at the middle of the cell.

    A fixed moonlet is put back at the origin, at rest, after every step. A free one moves, and the
    frame is shifted so that its guiding centre stays there. moonlet_drift records the radial shift.
    """

    free: bool = parameter(False, help="whether it moves")

    headline = ("moonlet_drift",)
    exclusive = True
    needs = ("turning frame",)
    references = (YASUI_2014,)

    def check(self, context: Context) -> None:
        first = context.particles[:1]
        if not (len(first) and first.m[0] > 0 and first.r[0] > 0):
            raise ringplug.SetupError(
                "MoonletFrame needs the moonlet as the first particle, with a mass and a radius."
            )

    def operate(self, context: Context) -> Call | None:
        return Call(follow_moonlet, self.frame(context)) if self.free else None

    def monitor(self, context: Context) -> Call | None:
        return None if self.free else Call(hold_moonlet)

    def measure(self, context: Context) -> dict[str, Measurement]:
        drift = self.frame(context).drift
        return {"moonlet_drift": Measurement(drift, "change of its semimajor axis", LENGTH)}

    def frame(self, context: Context) -> Frame:
        """Return the record of the frame's motion, given this plugin's own context."""
        return context.record("frame", Frame)

    @ringplug.states(HeldMoonlet)
    def _held(self, context: Context) -> HeldMoonlet:
        return HeldMoonlet(self.frame(context))


def require_moonlet(context: Context) -> None:
    """Refuse a model that has no `HeldMoonlet`."""
    if context.ask(HeldMoonlet) is None:
        raise ringplug.SetupError(
            f"{context.plugin.title} needs MoonletFrame. Attach it too, with the moonlet as the "
            "first particle."
        )


@jit
def hold_moonlet(particles: Particles, sim: Sim) -> None:
    p = particles[0]
    p.x = p.y = p.z = p.vx = p.vy = p.vz = 0.0


@jit
def follow_moonlet(particles: Particles, sim: Sim, frame: Frame) -> None:
    """Move the origin to the moonlet's guiding centre, which changes no motion."""
    moonlet = particles[0]
    x, y = 4 * moonlet.x + 2 * moonlet.vy / sim.OMEGA, moonlet.y - 2 * moonlet.vx / sim.OMEGA
    for i in range(len(particles)):
        p = particles[i]
        p.x, p.y, p.vy = p.x - x, p.y - y, p.vy + 1.5 * sim.OMEGA * x
    frame.drift += x
    frame.slid = y
