"""The force of a turning magnetic dipole on charged grains."""

from math import cos, pi, sin, sqrt
from typing import NamedTuple

import numpy as np

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Array,
    Body,
    Call,
    Context,
    Particles,
    SetupError,
    Sim,
    Team,
    blocks_in,
    in_parallel,
    jit,
    parameter,
)
from ringplug.vectors import (
    Vector,
    add,
    back_from,
    cross,
    dot,
    plus,
    position_of,
    scaled,
    subtract,
    velocity_of,
)
from ringplug_dust.grains import from_si, lightness, require_size
from ringplug_material import Material, material_of

_PERMITTIVITY = 8.8541878188e-12  # in SI
_BLOCK = 512  # particles
_LONGEST = 0.3  # step, times the rate at which a grain gyrates


class Dipole(NamedTuple):
    body: Body
    strength: float  # q B r³ / m in the dipole's equator, times ρ s²
    spin: float
    tilt: float
    longitude: float
    material: Material
    fastest: Array  # the square of the rate of gyration: in each block, and last of all in any
    team: Team


class Lorentz(ringplug.Force, ringplug.Operator):
    """The force on grains at one potential Φ, in the dipole field of a spinning body.

        a = (q/m) (v − Ω × r) × B,  q/m = 3 ε₀ Φ / ρ s²
        B = B₀ (R/r)³ [3 (μ · r̂) r̂ − μ]

    μ is the dipole's direction, which turns with the body. For a positive B₀ and no tilt it is the
    pole, so that the field points south in the equator, as at Jupiter and Saturn. A body's size and
    density come from m and r, and without a mass from Grains or a Source. The simulation must have
    units.

    Under IAS15 and BS it is a force. A fixed step is followed by the turn that the field gives
    each velocity, since kicks would feed the grain energy. A step in which a grain gyrates by more
    than 0.3 radians is refused.
    """

    potential: float = parameter(help="Φ, in volts", unit="V")
    field: float = parameter(help="B₀, in tesla, at the radius on the dipole's equator", unit="T")
    radius: float = parameter(help="R", dimension=LENGTH, gt=0)
    period: float = parameter(help="of the spin", dimension=TIME, gt=0)
    tilt: float = parameter(0.0, help="of the dipole from the pole", unit="rad", ge=0, le=pi)
    longitude: float = parameter(0.0, help="towards which it tilts at t = 0", unit="rad")
    body: int | str = ringplug.body_parameter()
    pole: Vector | None = parameter(
        None, help="the axis about which it turns anticlockwise; by default its body's"
    )

    exclusive = True
    spaces = ("open",)
    needs = ("central body",)
    conserves = ("mass",)
    references = (
        ringplug.Reference(
            "Hamilton, D. P. & Krivov, A. V.",
            1996,
            "Circumplanetary dust dynamics: effects of solar gravity, radiation pressure, "
            "planetary oblateness, and electromagnetism",
            "Icarus 123, 503",
        ),
    )

    def force(self, context: Context) -> Call | None:
        return Call(lorentz, self._dipole(context), False) if context.adapts_step else None

    def operate(self, context: Context) -> Call | None:
        if context.adapts_step:
            return None
        rate = sqrt(context.kept.pop("fastest", np.zeros(1))[-1])
        if rate * abs(context.sim.dt) > _LONGEST:
            raise SetupError(
                f"sim.dt = {context.sim.dt:.3g} is too long for {self.title}, in whose field a "
                f"grain gyrates in {2 * pi / rate:.3g}. Set it to {_LONGEST / 2 / rate:.2g} or "
                "less, or use IAS15."
            )
        dipole = self._dipole(context)
        context.kept["fastest"] = dipole.fastest
        return Call(lorentz, dipole, True)

    def _dipole(self, context: Context) -> Dipole:
        charge = 3 * _PERMITTIVITY * self.potential * self.field
        return Dipole(
            context.body(self.pole or context.require_central_body().pole),
            from_si(context, charge, MASS / LENGTH / TIME) * self.radius**3,
            2 * pi / self.period,
            self.tilt,
            self.longitude,
            material_of(context),
            np.zeros(len(context.field("id")) // _BLOCK + 2),
            context.team,
        )


@jit
def lorentz(particles: Particles, sim: Sim, dipole: Dipole, turns: bool) -> None:
    phase, lean = dipole.longitude + dipole.spin * sim.t, sin(dipole.tilt)
    axis = back_from(dipole.body.axes, (lean * cos(phase), lean * sin(phase), cos(dipole.tilt)))
    blocks, span = blocks_in(len(particles), _BLOCK), sim.dt_last_done if turns else 0.0
    centre = ringplug.index_of(particles, dipole.body)
    in_parallel(dipole.team, _on_block, blocks, particles, dipole, centre, axis, turns, span)
    dipole.fastest[-1] = 0.0
    for rate2 in dipole.fastest[:blocks]:
        dipole.fastest[-1] = max(dipole.fastest[-1], rate2)
    if dipole.fastest[-1] * span * span > _LONGEST**2:
        raise ringplug.Rebuild


@jit
def _on_block(
    block: int,
    _: int,
    particles: Particles,
    dipole: Dipole,
    centre: int,
    axis: Vector,
    turns: bool,
    span: float,
) -> None:
    body, spin, fastest = particles[centre], scaled(dipole.spin, dipole.body.axes[2]), 0.0
    for i in range(block * _BLOCK, min((block + 1) * _BLOCK, len(particles))):
        p = particles[i]
        if i == centre:
            continue
        place, charge = (
            subtract(position_of(p), position_of(body)),
            lightness(dipole.material, p, i, 2),
        )
        require_size(charge)
        per_r2 = 1 / dot(place, place)
        lines = plus(axis, -3 * dot(axis, place) * per_r2, place)
        gyration = scaled(-dipole.strength * charge * per_r2 * sqrt(per_r2), lines)
        wind = subtract(subtract(velocity_of(p), velocity_of(body)), cross(spin, place))
        fastest = max(fastest, dot(gyration, gyration))
        if turns:  # by the rotation of Boris (1970), which keeps the speed through the field
            half = scaled(span / 2, gyration)
            change = cross(add(wind, cross(wind, half)), half)
            p.vx, p.vy, p.vz = plus(velocity_of(p), 2 / (1 + dot(half, half)), change)
        else:
            p.ax, p.ay, p.az = add((p.ax, p.ay, p.az), cross(wind, gyration))
    dipole.fastest[block] = fastest
