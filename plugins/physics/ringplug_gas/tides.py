"""The waves that an embryo raises in the gas, which damp its orbit and make it migrate."""

from math import sqrt
from typing import Self

import numpy as np
import pydantic
from numpy.typing import NDArray

import ringplug
from ringplug import (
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
from ringplug.vectors import add, cross, dot, norm, plus, position_of, scaled, subtract, velocity_of
from ringplug_gas.gas import Probe, gas_at, gas_of
from ringplug_gas.references import CRESSWELL_2008

_BLOCK = 512  # particles
_GAP = 3  # times (H/r)³: the mass ratio at which a Hill radius is the disc's scale height


class DiscTides(ringplug.Force):
    """Tidal damping and migration of the first kind, for every body with a mass.

        a = −v / t_m − 2 (v · r̂) r̂ / t_e − 2 v_z ẑ / t_i
        t_wave = (M/m) (M / Σ a²) h⁴ / Ω,  t_e = t_wave / 0.780,  t_i = t_wave / 0.544
        t_m = 2 t_wave / (2.7 + 1.1 β) h²,  with h = H/r and β = −d ln Σ / d ln r

    The three times grow with e/h and i/h by the fits of Cresswell & Nelson. Σ, β and h are those
    of the gas at the body's semimajor axis, so a bump can trap it. The torque is that of an
    isothermal disc, and a body that would open a gap gives a warning.
    """

    migration: bool = parameter(True, help="whether the torque acts, beside the damping")
    damping: bool = parameter(True, help="whether e and i are damped")

    exclusive = True
    spaces = ("open",)
    conserves = ("mass",)
    references = (CRESSWELL_2008,)

    @pydantic.model_validator(mode="after")
    def _acts(self) -> Self:
        if not (self.migration or self.damping):
            raise ValueError("with neither migration nor damping it would do nothing.")
        return self

    def force(self, context: Context) -> Call:
        gas, too_heavy = gas_of(context), context.state("too heavy", 0)
        if gas.body is None:
            raise SetupError(f"{self.title} needs a gas that goes round a body, as GasDisc's does.")
        parts = float(self.migration), float(self.damping)
        return Call(disc_tides, gas.probe, gas.body, parts, too_heavy, context.team)


@jit
def disc_tides(
    particles: Particles,
    sim: Sim,
    probe: Probe,
    body: Body,
    parts: tuple[float, float],
    too_heavy: NDArray[np.int64],
    team: Team,
) -> None:
    known, centre = too_heavy[0], ringplug.index_of(particles, body)
    given = particles, sim, probe, body, centre, parts, too_heavy
    in_parallel(team, _tides_on_block, blocks_in(len(particles), _BLOCK), *given)
    if too_heavy[0] != known:
        raise UserWarning(
            "a body's Hill radius is above the disc's scale height, so it would open a gap and "
            "migrate more slowly than it does here. Give GasDisc that gap as its shape."
        )


@jit
def _tides_on_block(
    block: int,
    _: int,
    particles: Particles,
    sim: Sim,
    probe: Probe,
    body: Body,
    centre: int,
    parts: tuple[float, float],
    too_heavy: NDArray[np.int64],
) -> None:
    star, pole = particles[centre], body.axes[2]
    for index in range(block * _BLOCK, min((block + 1) * _BLOCK, len(particles))):
        p = particles[index]
        if not 0 < p.m < star.m:  # so neither the body itself, nor a sun beyond a planet's disc
            continue
        place = subtract(position_of(p), position_of(star))
        velocity, gm = subtract(velocity_of(p), velocity_of(star)), sim.G * (star.m + p.m)
        r, momentum = norm(place), cross(place, velocity)
        a = 1 / (2 / r - dot(velocity, velocity) / gm)
        if not a > 0:
            continue
        gas = gas_at(probe, particles, sim, scaled(a, body.axes[0]), sim.t)
        omega = sqrt(sim.G * star.m / a**3)
        h = gas.sound_speed / (omega * a)
        if p.m > _GAP * h**3 * star.m:
            too_heavy[0] = 1
        e = sqrt(max(1 - dot(momentum, momentum) / (gm * a), 0.0)) / h
        i = np.arctan2(norm(cross(pole, momentum)), dot(pole, momentum)) / h
        rate = p.m * gas.surface_density * a * a * omega / (star.m**2 * h**4)
        of_e = 0.780 * rate / (1 - 0.14 * e**2 + 0.06 * e**3 + 0.18 * e * i**2)
        of_i = 0.544 * rate / (1 - 0.30 * i**2 + 0.24 * i**3 + 0.14 * e**2 * i)
        torque = (2.7 - 1.1 * gas.surface_slope) / 2 * h * h * rate * _slowing(e, i)
        pull = scaled(-2 * parts[1] * of_e * dot(velocity, place) / r**2, place)
        pull = plus(pull, -2 * parts[1] * of_i * dot(velocity, pole), pole)
        p.ax, p.ay, p.az = plus(add((p.ax, p.ay, p.az), pull), -parts[0] * torque, velocity)


@jit
def _slowing(e: float, i: float) -> float:
    """Return the torque over a circular orbit's. It changes sign at e = 2.02 h (Eqs. 13, 14)."""
    turning = 1 - (e / 2.02) ** 4
    tilt = 0.070 * i + 0.085 * i**4 - 0.080 * e * i**2
    return turning / max(1 + (e / 2.25) ** 1.2 + (e / 2.84) ** 6 + abs(turning) * tilt, 1.0)
