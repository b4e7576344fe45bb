"""Aerodynamic drag in whatever gas the model has."""

from math import pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import Body, Call, Context, Particles, SetupError, Sim, jit, parameter
from ringplug.vectors import Vector, norm, subtract
from ringplug_drag import DragForce
from ringplug_gas.gas import GasState, Probe, gas_at, gas_of
from ringplug_gas.references import WEIDENSCHILLING_1977
from ringplug_material import Material, material_of, size_and_density
from ringplug_orbits import Resistance

_THERMAL = sqrt(8 / pi)  # a molecule's mean speed, over the speed of sound
_TURBULENT = (24 / 0.44) ** (1 / 0.6)  # the Reynolds number, near 800, at which the laws meet


class Law(NamedTuple):
    drag_coefficient: float  # or 0
    stokes_number: float  # or 0
    body: Body | None
    is_strict: NDArray[np.bool_]  # false while the fields may not have been filled in yet


class GasDrag(DragForce):
    """The drag of the gas on each particle, by its own radius s and density ρ_s.

        a = −u / t_s,  for the velocity u through gas of density ρ and free path λ
        s < 9λ/4:  t_s = ρ_s s / ρ √(v_th² + 9u²/16),  v_th = √(8/π) c
        else:      t_s = 8 ρ_s s / 3 C_D ρ u,  Re = 4 s u / λ v_th
        C_D = 24/Re up to Re = 1,  24 Re^−0.6 up to 800,  and then 0.44

    Those are Epstein's, Stokes's and the quadratic law. A body's size and density come from m and
    r, and without a mass from Grains. With ``stokes_number`` they are not needed, and every
    particle without mass has t_s Ω at that value. Hybrid and WisdomHolman take any stopping time.
    Any other fixed step must be under a tenth of the shortest.
    """

    drag_coefficient: float | None = parameter(
        None, help="a constant C_D, for the quadratic law at every size", gt=0, le=100
    )
    stokes_number: float | None = parameter(
        None, help="t_s Ω of all particles without mass, wherever they are", gt=0
    )

    exclusive = True
    spaces = ("open", "Hill's frame", "sheet", "open cell")
    references = (WEIDENSCHILLING_1977,)

    def centre(self, context: Context) -> Body | None:
        return gas_of(context).body

    def resistance(self, context: Context) -> Call:
        gas = gas_of(context)
        law = Law(
            self.drag_coefficient or 0.0, self.stokes_number or 0.0, gas.body, _strict(context)
        )
        return Call(gas_resistance, gas.probe, material_of(context), law)

    def on_attach(self, context: Context) -> None:
        super().on_attach(context)
        _strict(context)[0] = True


def _strict(context: Context) -> Any:
    return context.kept.setdefault("strict", np.zeros(1, dtype=bool))


@jit
def gas_resistance(
    particles: Particles,
    sim: Sim,
    index: int,
    place: Vector,
    velocity: Vector,
    t: float,
    probe: Probe,
    material: Material,
    law: Law,
) -> Resistance:
    particle, gas = particles[index], gas_at(probe, particles, sim, place, t)
    if law.stokes_number and not particle.m:
        return Resistance(
            _orbital_rate(particles, sim, place, law.body) / law.stokes_number, 1.0, gas.velocity
        )
    size, density = size_and_density(material, particle, index)
    if np.isnan(density) and law.is_strict[0]:
        raise SetupError(
            "a particle without mass has no size or no density. If it is a larger body, give it a "
            "mass. For grains, attach Grains(radius=, density=), "
            "or fill in the fields grain_radius and grain_density, or give stokes_number"
        )
    if not (size * density > 0 and gas.density > 0):
        return Resistance(0.0, 1.0, gas.velocity)
    push, slope = _push(gas, size, norm(subtract(velocity, gas.velocity)), law.drag_coefficient)
    return Resistance(push * gas.density / (density * size), slope, gas.velocity)


@jit
def _orbital_rate(particles: Particles, sim: Sim, place: Vector, body: Body | None) -> float:
    if body is None:
        return float(sim.OMEGA)
    return sqrt(sim.G * particles[ringplug.index_of(particles, body)].m / norm(place) ** 3)


@jit
def _push(gas: GasState, size: float, speed: float, coefficient: float) -> tuple[float, float]:
    """Return ρ_s s / ρ t_s, and the power of the speed that the force goes with."""
    thermal = _THERMAL * gas.sound_speed
    if coefficient:
        return 3 / 8 * coefficient * speed, 2.0
    if np.isnan(gas.free_path):
        raise SetupError(
            "its law depends on the free path, which is not known without sim.units. Set those, or "
            "give GasDisc a free_path, or give drag_coefficient or stokes_number"
        )
    if size < 9 / 4 * gas.free_path:
        push2 = thermal**2 + 9 / 16 * speed**2
        return sqrt(push2), 2 - thermal**2 / push2
    viscous = 9 / 4 * thermal * gas.free_path / size
    reynolds = 9 * speed / viscous
    if reynolds < 1:
        return viscous, 1.0
    return (viscous * reynolds**0.4, 1.4) if reynolds < _TURBULENT else (3 / 8 * 0.44 * speed, 2.0)
