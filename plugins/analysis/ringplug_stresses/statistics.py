"""Viscosity and the other means that describe a steady sheet."""

from collections.abc import Callable
from typing import Any

import numpy as np

import ringplug
from ringplug import (
    LENGTH,
    TIME,
    Call,
    Context,
    Measurement,
    Particles,
    Record,
    Sim,
    Space,
    jit,
    parameter,
)
from ringplug_collisions import MOMENT_OF_INERTIA
from ringplug_gravity import (
    stress_of,
)
from ringplug_spaces import YASUI_2014, flow_at, images_at, images_now
from ringplug_stresses.needs import SHEARED_SPACES, require_images_in_the_plane, totals_of
from ringplug_stresses.structure import physical_optical_depth, pitch_angle
from ringplug_stresses.toomre import toomre_q

_VISCOSITY = LENGTH**2 / TIME


class Sums(Record):
    """Sums over samples of means by mass, and from ``since`` on, totals at the last record."""

    samples: float
    xx: float
    yy: float
    zz: float
    xy: float
    gravity: float
    spin_z: float
    rotation: float
    since: float
    dissipated: float
    transport: float


class SheetStatistics(ringplug.Monitor, ringplug.Diagnostic):
    """Records a shearing sheet's viscosity, its three parts, dispersions, spin and structure.

        ν = ΔE / (S² M Δt), from the energy ΔE that impacts dissipate
        ν_local = ⟨u_x u_y⟩ / S, with the velocity u relative to the shear
        ν_nonlocal = Σ Δx Δp_y / (S M Δt), over impacts or contacts
        ν_gravity = Σ Δx F_y / (S M), over pairs

    The rate of shear is S = −dv_y/dx, which in a ring is 3Ω/2.
    In a steady state the three parts add up to the first. Each value is a mean by mass since the
    record before, and NaN in the first record; ringplug_stresses.time_average gives its error bar.
    The physical optical depth and the wakes' pitch angle are of the moment. An EccentricBox has
    no steady shear, so there the viscosities are left out; see PhaseFlux.
    """

    stride: int = parameter(25, help="steps from one sample to the next", ge=1)

    headline = ("viscosity", "c_x", "c_z", "toomre_q")
    exclusive = True
    spaces = SHEARED_SPACES
    needs = ("shear",)
    references = (YASUI_2014,)

    def check(self, context: Context) -> None:
        totals_of(context)
        require_images_in_the_plane(context)

    def monitor(self, context: Context) -> Call:
        stress = None if context.space.q else stress_of(context)
        room = len(context.field("id"))
        gravity = (stress.kernel, stress.arguments) if stress else (None, ())
        spin = context.field("spin") if "spin" in context.fields else np.zeros((room, 3))
        call = Call(sample_sheet, self.stride, context.space, spin, *gravity, _sums(context))
        return call.interpreted() if stress and not stress.compiled else call

    def measure(self, context: Context) -> dict[str, Measurement]:
        sim, particles, sums = context.sim, context.particles, _sums(context)
        box, totals, mass = context.space, totals_of(context), particles.m.sum()
        samples, duration = sums.samples or np.nan, (sim.t - sums.since) or np.nan
        xx, yy, zz = sums.xx / samples, sums.yy / samples, sums.zz / samples
        per_stress = -1 / box.shear
        viscosities = {
            "viscosity": per_stress**2 * (totals.dissipated - sums.dissipated) / (mass * duration),
            "viscosity_local": per_stress * sums.xy / samples,
            "viscosity_nonlocal": per_stress
            * (totals.transport - sums.transport)
            / (mass * duration),
            "viscosity_gravity": per_stress * sums.gravity / samples,
        }
        surface_density = mass / (box.width * box.length)
        q = toomre_q(sim.G, surface_density, box.omega, xx**0.5) if context.gravity else np.inf
        images = images_now(context)
        now, shift = box._replace(width=images.periods[0]), images.shift
        measured = {
            **{
                name: Measurement(value, name.replace("_", ", "), _VISCOSITY)
                for name, value in viscosities.items()
                if not (box.q or box.sway)
            },
            **{
                f"c_{axis}": Measurement(
                    square**0.5, f"velocity dispersion along {axis}", LENGTH / TIME
                )
                for axis, square in zip("xyz", (xx, yy, zz), strict=True)
            },
            "spin_z": Measurement(sums.spin_z / samples, "mean inertial spin about z", TIME**-1),
            "spin_energy_ratio": Measurement(
                sums.rotation / samples / ((xx + yy + zz) or np.nan),
                "energy of spin over that of random motion",
            ),
            "toomre_q": Measurement(q, "Toomre's Q"),
            "tau_physical": Measurement(
                physical_optical_depth(context, images), "physical optical depth"
            ),
            "pitch_angle": Measurement(pitch_angle(particles, now, shift), "of wakes, in radians"),
        }
        context.state("sums")[0] = 0
        sums.since, sums.dissipated, sums.transport = sim.t, totals.dissipated, totals.transport
        return measured


def _sums(context: Context) -> Sums:
    return context.record("sums", Sums, since=context.sim.t)


@jit
def sample_sheet(
    particles: Particles,
    sim: Sim,
    stride: int,
    box: Space,
    spin: np.ndarray,
    stress: Callable[..., float] | None,
    given: tuple[Any, ...],
    sums: Sums,
) -> None:
    if sim.steps_done % stride and sums.samples:  # every record gets at least one sample
        return
    gravity = 0.0 if stress is None else stress(particles, sim, *given)
    mass = xx = yy = zz = xy = spin_z = rotation = 0.0
    across, along, _ = flow_at(images_at(box, sim, sim.t), 1.0)
    for i in range(len(particles)):
        p = particles[i]
        vx, vy = p.vx - across * p.x, p.vy - along * p.x
        mass += p.m
        xx += p.m * vx * vx
        yy += p.m * vy * vy
        zz += p.m * p.vz * p.vz
        xy += p.m * vx * vy
        spin_z += p.m * spin[i, 2]
        rotation += p.m * p.r**2 * (spin[i, 0] ** 2 + spin[i, 1] ** 2 + spin[i, 2] ** 2)
    sums.samples += 1
    sums.xx += xx / mass
    sums.yy += yy / mass
    sums.zz += zz / mass
    sums.xy += xy / mass
    sums.gravity += gravity / mass
    sums.spin_z += spin_z / mass
    sums.rotation += MOMENT_OF_INERTIA * rotation / mass
