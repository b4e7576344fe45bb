"""A gas disc in equilibrium, about a body or as the headwind of a local frame."""

from collections.abc import Callable
from math import exp, log, pi, sqrt
from typing import Any, NamedTuple, Self

import numpy as np
import pydantic

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Body,
    Context,
    Particles,
    SetupError,
    Sim,
    jit,
    parameter,
)
from ringplug.vectors import Vector, cross, dot, scaled
from ringplug_gas.gas import Gas, GasState, Probe
from ringplug_gas.references import HAYASHI_1981
from ringplug_gas.shape import Table, look_up, tabulate

_BOLTZMANN, _ATOMIC_MASS = 1.380649e-23, 1.66053907e-27  # in SI
_CROSS_SECTION = 2e-19  # of a molecule, in m²
_THICKEST = 0.5  # H / r


class Profile(NamedTuple):
    """Values at the reference radius and t = 0, with their powers of the radius."""

    radius: float
    surface_density: float
    surface_slope: float
    sound_speed: float
    temperature_slope: float
    opacity: float  # a molecule's cross-section over its mass, or NaN
    decay: float  # the inverse of the lifetime
    table: Table


class GasDisc(ringplug.Plugin):
    """A vertically isothermal disc of gas, which other plugins ask for its state at a place.

        Σ = Σ₀ (r/r₀)^p shape(r) exp(−t / lifetime),  T = T₀ (r/r₀)^q,  c² = kT / μ u
        ρ = Σ / (√(2π) H) exp(−z² / 2H²),  H = c / Ω
        v² = r ∂Φ/∂r + c² ∂ ln P / ∂ ln r,  so that it lags by  η = −(H/r)² (d ln P / d ln r) / 2

    The slopes are by default those of the minimum-mass nebula. ``shape`` makes a gap or a bump. It
    is a function of the radius in the simulation's units, or factors at ``shape_radii``, beyond
    which the first and the last hold. In a frame that turns, the gas is that at ``radius``, with
    the frame's shear and the headwind η Ω r₀. By itself it moves no particle, and has no gravity.
    """

    surface_density: float = parameter(help="Σ₀, at the radius", dimension=MASS / LENGTH**2, gt=0)
    temperature: float | None = parameter(None, help="T₀ there, in K", unit="K", gt=0)
    radius: float = parameter(help="r₀, at which the values are given", dimension=LENGTH, gt=0)
    surface_slope: float = parameter(-1.5, help="p", ge=-10, le=10)
    temperature_slope: float = parameter(-0.5, help="q", ge=-10, le=10)
    aspect_ratio: float | None = parameter(
        None, help="H/r at the radius, in place of the temperature", gt=0, lt=_THICKEST
    )
    molecular_weight: float = parameter(2.34, help="μ", gt=0)
    free_path: float | None = parameter(
        None,
        help="of a molecule in the plane at the radius; by default from 2e-15 cm², by sim.units",
        dimension=LENGTH,
        gt=0,
    )
    lifetime: float | None = parameter(None, help="in which Σ falls by e", dimension=TIME, gt=0)
    shape: tuple[float, ...] | Callable[[float], float] | None = parameter(
        None, help="a factor on Σ: a function of the radius, or its values at shape_radii"
    )
    shape_radii: tuple[float, ...] | None = parameter(None, help="rising", dimension=LENGTH)
    body: int | str = ringplug.body_parameter()
    pole: Vector | None = parameter(
        None, help="the axis about which it turns anticlockwise; by default its body's"
    )

    exclusive = True
    spaces = ("open", "Hill's frame", "sheet", "open cell")
    references = (HAYASHI_1981,)

    @pydantic.model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.temperature is None) == (self.aspect_ratio is None):
            raise ValueError("give either temperature or aspect_ratio.")
        if isinstance(self.shape, tuple) != (self.shape_radii is not None):
            raise ValueError("shape_radii goes with a shape that is a list of factors.")
        if isinstance(self.shape, tuple) and not 2 <= len(self.shape) == len(
            self.shape_radii or ()
        ):
            raise ValueError("shape and shape_radii must be of one length, and at least two.")
        return self

    def check(self, context: Context) -> None:
        if context.space.kind != "open" and not context.space.omega > 0:
            raise SetupError(
                f"In a box, {self.title} needs a frame that turns. Set sim.integrator = 'sei' and "
                "a positive sim.OMEGA."
            )
        if context.space.omega and self.pole not in (None, (0, 0, 1)):
            raise SetupError(f"In a frame that turns, the pole of {self.title} is z. Leave it out.")
        profile, gm = self._profile(context), self._gm(context)
        aspect = profile.sound_speed / sqrt(gm / self.radius)
        if not aspect < _THICKEST:
            raise SetupError(
                f"{self.title}: temperature = {self.temperature:g} K gives H/r = {aspect:.3g} at "
                "the radius, which is no thin disc. Check both values, and their units."
            )
        self._check_balance(profile, aspect)

    def on_attach(self, context: Context) -> None:
        omega = sqrt(self._gm(context) / self.radius**3)
        toomre = self._profile(context).sound_speed * omega / (pi * self.surface_density)
        if toomre < context.sim.G:
            raise SetupError(
                f"{self.title}: surface_density gives Toomre's Q = {toomre / context.sim.G:.2g} at "
                "the radius, so the disc would fall into clumps. Check it and its units."
            )

    @ringplug.states(Gas)
    def _gas(self, context: Context) -> Gas:
        profile = self._profile(context)
        if context.space.omega:
            return Gas(self.title, None, Probe(gas_of_a_frame, (profile,)))
        body = context.body(self.pole or context.require_central_body().pole)
        return Gas(self.title, body, Probe(gas_about_a_body, (profile, body)))

    def _gm(self, context: Context) -> float:
        if omega := context.space.omega:
            return omega**2 * self.radius**3
        return float(context.sim.G * context.particles.m[context.require_central_body().index])

    def _profile(self, context: Context) -> Profile:
        """It is made once, so that the gas does not change with what its body accretes."""
        if "profile" not in context.kept:
            gm, molecule = (
                context.state("GM", self._gm(context))[0],
                self.molecular_weight * _ATOMIC_MASS,
            )
            if self.temperature is None:
                sound_speed = (self.aspect_ratio or 0) * sqrt(gm / self.radius)
            else:
                speed = f"{sqrt(_BOLTZMANN * self.temperature / molecule)!r} m/s"
                sound_speed = self._in_units(context, speed, LENGTH / TIME)
            opacity = np.nan
            if self.free_path:
                height = sound_speed / sqrt(gm / self.radius**3)
                opacity = sqrt(2 * pi) * height / (self.surface_density * self.free_path)
            elif context.sim.units["length"]:
                area = f"{_CROSS_SECTION / molecule!r} m2/kg"
                opacity = self._in_units(context, area, LENGTH**2 / MASS)
            body = None if context.space.omega else context.central_body
            table = tabulate(self.radius, self.shape, self.shape_radii, body, gm)
            values = self.surface_density, self.surface_slope, sound_speed, self.temperature_slope
            decay = 1 / self.lifetime if self.lifetime else 0.0
            context.kept["profile"] = Profile(self.radius, *values, opacity, decay, table)
        profile: Profile = context.kept["profile"]
        return profile

    def _in_units(self, context: Context, value: str, dimension: Any) -> float:
        if not context.sim.units["length"]:
            raise SetupError(
                f"{self.title}: a temperature needs sim.units. Set those, or give aspect_ratio."
            )
        return float(context.convert("temperature", value, dimension))

    def _check_balance(self, profile: Profile, aspect: float) -> None:
        table = profile.table
        shaped = np.flatnonzero(table.slopes)
        logs = np.r_[0, table.first + shaped / table.per_step]
        slopes = (
            np.r_[0, table.slopes[shaped]] + self.surface_slope + self.temperature_slope / 2 - 1.5
        )
        support = -(aspect**2) * np.exp((1 + self.temperature_slope) * logs) * slopes
        steep = (support >= 1) & (abs(slopes) > 2 * abs(slopes[0]))
        if support[0] >= 1 or steep.any():
            where = self.radius * exp(logs[steep.argmax()])
            cause = "its shape falls" if steep.any() else "its slopes fall"
            raise SetupError(
                f"{self.title}: at r = {where:.4g} {cause} so steeply that the pressure would "
                "outweigh gravity. Make the fall wider than the disc's thickness."
            )


@jit
def gas_about_a_body(
    particles: Particles, sim: Sim, place: Vector, t: float, profile: Profile, body: Body
) -> GasState:
    around, r2 = cross(body.axes[2], place), dot(place, place)
    across2 = max(dot(around, around), 1e-12 * r2)
    gm, z = sim.G * particles[ringplug.index_of(particles, body)].m, dot(body.axes[2], place)
    gas, support, faster = _column(profile, gm, across2, z, t)
    rate2 = faster * gm / (r2 * sqrt(r2)) + support / across2
    return GasState(gas[0], gas[1], scaled(sqrt(max(rate2, 0.0)), around), gas[2], gas[3], gas[4])


@jit
def gas_of_a_frame(
    particles: Particles, sim: Sim, place: Vector, t: float, profile: Profile
) -> GasState:
    speed = sim.OMEGA * profile.radius
    gas, support, _ = _column(profile, speed**2 * profile.radius, profile.radius**2, place[2], t)
    wind = (support - 1.5 * (sim.OMEGA * place[2]) ** 2) / (2 * speed)
    velocity = 0.0, wind - 1.5 * sim.OMEGA * place[0], 0.0
    return GasState(gas[0], gas[1], velocity, gas[2], gas[3], gas[4])


@jit
def _column(
    profile: Profile, gm: float, r2: float, z: float, t: float
) -> tuple[tuple[float, float, float, float, float], float, float]:
    """Return the gas but for its velocity, c² ∂ ln P / ∂ ln r, and Ω² over Kepler's."""
    logarithm, q = log(r2 / profile.radius**2) / 2, profile.temperature_slope
    factor, slope, faster = look_up(profile.table, logarithm)
    power = profile.surface_slope * logarithm + factor - t * profile.decay
    surface_density, slope = profile.surface_density * exp(power), slope + profile.surface_slope
    c2 = profile.sound_speed**2 * exp(q * logarithm)
    per_height2 = gm / (c2 * r2 * sqrt(r2))
    density = surface_density * sqrt(per_height2 / (2 * pi)) * exp(-z * z * per_height2 / 2)
    pressure_slope = slope + q - (q + 3) / 2 * (1 - z * z * per_height2)
    gas = density, sqrt(c2), 1 / (profile.opacity * density), surface_density, slope
    return gas, c2 * pressure_slope, faster
