"""The base of any drag towards a gas, which sees to stopping times that are short for the step."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

import ringplug
from ringplug import (
    Array,
    Body,
    Call,
    Context,
    Particles,
    Rebuild,
    SetupError,
    Sim,
    Team,
    blocks_in,
    in_parallel,
    jit,
)
from ringplug.vectors import plus, position_of, subtract, velocity_of
from ringplug_orbits import STIFF, Drag, Resister, is_stiff, resistance_to

_BLOCK = 512  # particles
# The step over the stopping time. A kick makes the drift wrong by half of that.
_LONGEST, _ADVISED = 0.1, 0.04
_NONE = (0.0, 0.0, 0.0)


class Kicks(NamedTuple):
    is_absorbed: bool  # whether the integrator takes the bodies that are stiff
    longest: float  # step over a stopping time, beyond which the call must be built anew
    fastest: Array  # rate that each block has met
    latest: Array  # the greatest of those
    ever: Array
    team: Team


class DragForce(ringplug.Force):
    """A drag −rate (v − gas), which is right at any stopping time or else refuses the step.

    A subclass gives its law by `resistance`. Under `Hybrid` and `WisdomHolman`, a body whose
    stopping time is under a hundred steps has it in the drift. Any other integrator with a fixed
    step must take ten or more in a stopping time.
    """

    conserves = ("mass",)

    @abstractmethod
    def resistance(self, context: Context) -> Call:
        """Return ``kernel(particles, sim, index, place, velocity, t, *arguments)``.

        It is a `jit` function that gives the `Resistance` to a particle. Places and velocities are
        from the `centre`.
        """

    def centre(self, context: Context) -> Body | None:
        """Return the body that the gas goes round, or None if it is at rest in the frame."""
        return context.body()

    def is_steady(self) -> bool:
        """Tell whether a body's rate is the same everywhere, which spares weak drags some work."""
        return False

    def on_attach(self, context: Context) -> None:
        if not context.restored:
            context.run(self._call(context, True))

    def force(self, context: Context) -> Call:
        rate = _latest(context)[0]
        if not (self._is_absorbed(context) or context.adapts_step) and (
            rate * abs(context.sim.dt) > _LONGEST
        ):
            raise SetupError(
                f"sim.dt = {context.sim.dt:.3g} is too long for {self.title}, which stops a body "
                f"in {1 / rate:.3g}. Set it to {_ADVISED / rate:.2g} or less. For one drag about "
                "the first particle, Hybrid and WisdomHolman can take any step."
            )
        return self._call(context, False)

    @ringplug.states(Drag)
    def _drag(self, context: Context) -> Drag | None:
        body, earlier = self.centre(context), context.ask(Drag)
        if body is None or body.index_among(context.particles) or earlier:
            return None
        fastest = context.state("fastest")[0]
        harmless = STIFF / fastest if fastest else np.inf
        return Drag(self.title, self.resistance(context), harmless if self.is_steady() else 0.0)

    def _is_absorbed(self, context: Context) -> bool:
        drag = context.ask(Drag) if context.absorbed("drag") else None
        return bool(drag and drag.source == self.title)

    def _call(self, context: Context, looking: bool) -> Call:
        law, absorbed = self.resistance(context), self._is_absorbed(context)
        ever, longest = context.state("fastest"), _LONGEST
        if looking or context.adapts_step:
            longest = np.inf
        elif absorbed:
            is_left_out = self.is_steady() and abs(context.sim.dt) * ever[0] <= STIFF
            longest = STIFF if is_left_out else np.inf
        fastest = np.zeros(len(context.field("id")) // _BLOCK + 1)
        kicks = Kicks(absorbed, longest, fastest, _latest(context), ever, context.team)
        resister = Resister(law.kernel, law.arguments)
        return Call(drag_force, resister, self.centre(context), kicks, looking)


def _latest(context: Context) -> Array:
    return np.asarray(context.kept.setdefault("latest rate", np.zeros(1)))


@jit
def drag_force(
    particles: Particles, sim: Sim, drag: Resister, body: Body | None, kicks: Kicks, looking: bool
) -> None:
    centre, blocks = (
        -1 if body is None else ringplug.index_of(particles, body),
        blocks_in(len(particles), _BLOCK),
    )
    in_parallel(kicks.team, _drag_block, blocks, particles, sim, drag, centre, kicks, 1.0 - looking)
    kicks.latest[0] = 0.0
    for rate in kicks.fastest[:blocks]:
        kicks.latest[0] = max(kicks.latest[0], rate)
    kicks.ever[0] = max(kicks.ever[0], kicks.latest[0])
    if kicks.latest[0] * abs(sim.dt) > kicks.longest:
        share = -1.0  # which takes it back, for the call that is built next
        in_parallel(kicks.team, _drag_block, blocks, particles, sim, drag, centre, kicks, share)
        raise Rebuild


@jit
def _drag_block(
    block: int,
    _: int,
    particles: Particles,
    sim: Sim,
    drag: Resister,
    centre: int,
    kicks: Kicks,
    share: float,
) -> None:
    origin = position_of(particles[centre]) if centre >= 0 else _NONE
    drift, fastest = velocity_of(particles[centre]) if centre >= 0 else _NONE, 0.0
    for i in range(block * _BLOCK, min((block + 1) * _BLOCK, len(particles))):
        if i == centre:
            continue
        p = particles[np.uint64(i)]
        place, velocity = subtract(position_of(p), origin), subtract(velocity_of(p), drift)
        resistance = resistance_to(drag, sim, i, place, velocity, sim.t)
        fastest = max(fastest, resistance.rate * resistance.slope)
        if share and not (kicks.is_absorbed and is_stiff(resistance, sim.dt)):
            wind = subtract(velocity, resistance.gas)
            p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), -share * resistance.rate, wind)
    kicks.fastest[block] = fastest
