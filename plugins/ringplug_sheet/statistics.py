"""Viscosity and the other means that describe a steady sheet."""

from typing import Any

import numpy as np

import ringplug
from ringplug import LENGTH, TIME, Call, Context, Measurement, Particles, Sim, jit, parameter
from ringplug_collisions import MOMENT_OF_INERTIA, YASUI_2014
from ringplug_gravity import MeshSolver, SheetGravity, gravitational_stress, new_mesh_solver
from ringplug_neighbours import Geometry, flow_at, images_at, images_now
from ringplug_sheet import theory
from ringplug_sheet.needs import sheared_box_of, spheres_of
from ringplug_sheet.structure import physical_optical_depth, pitch_angle

# Sums over samples of means by mass, except for the last three.
_SUMS = np.dtype(
    [(name, "f8") for name in ("samples", "xx", "yy", "zz", "xy", "gravity", "spin_z", "rotation")]
    + [(name, "f8") for name in ("since", "dissipated", "transport")]  # as of the last record
)
_VISCOSITY = LENGTH**2 / TIME


class SheetStatistics(ringplug.Monitor, ringplug.Diagnostic):
    """Records a shearing sheet's viscosity, its three parts, dispersions, spin and structure.

        ν = 4 ΔE / (9 Ω² M Δt), from the energy ΔE that impacts dissipate
        ν_local = (2 / 3Ω) ⟨u_x u_y⟩, with the velocity u relative to the shear
        ν_nonlocal = (2 / 3Ω) Σ Δx Δp_y / (M Δt), over impacts or contacts
        ν_gravity = (2 / 3Ω) Σ Δx F_y / M, over pairs

    In a steady state the three parts add up to the first. Each value is a mean by mass since the
    record before, and NaN in the first record; ringplug_sheet.time_average gives its error bar.
    The physical optical depth and the wakes' pitch angle are of the moment. In an EccentricBox the
    flux is no viscosity times a steady shear, so the viscosities are left out; see PhaseFlux.
    """

    stride: int = parameter(25, help="steps from one sample to the next", ge=1)

    exclusive = True
    integrators = ("sei",)
    references = (YASUI_2014,)

    def check(self, context: Context) -> None:
        spheres_of(context)
        sheared_box_of(context)

    def monitor(self, context: Context) -> Call:
        solver = new_mesh_solver(context) if _has_gravity(context) else None
        box, spin = sheared_box_of(context), context.field("spin")
        return Call(sample_sheet, self.stride, box, spin, solver, _sums(context))

    def measure(self, context: Context) -> dict[str, Measurement]:
        sim, particles, sums = context.sim, context.particles, _sums(context)
        spheres, box = spheres_of(context), sheared_box_of(context)
        totals, omega, mass = spheres.totals(context.of(spheres)), sim.OMEGA, particles.m.sum()
        samples, duration = sums.samples or np.nan, (sim.t - sums.since) or np.nan
        xx, yy, zz = sums.xx / samples, sums.yy / samples, sums.zz / samples
        per_stress = 2 / (3 * omega)
        viscosities = {
            "viscosity": per_stress**2 * (totals.dissipated - sums.dissipated) / (mass * duration),
            "viscosity_local": per_stress * sums.xy / samples,
            "viscosity_nonlocal": per_stress
            * (totals.transport - sums.transport)
            / (mass * duration),
            "viscosity_gravity": per_stress * sums.gravity / samples,
        }
        surface_density = mass / (box.width * box.length)
        q = (
            theory.toomre_q(sim.G, surface_density, omega, xx**0.5)
            if _has_gravity(context)
            else np.inf
        )
        images = images_now(context)
        now, shift = box._replace(width=images.periods[0]), images.shift
        measured = {
            **{
                name: Measurement(value, name.replace("_", ", "), _VISCOSITY)
                for name, value in viscosities.items()
                if not box.q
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


def _has_gravity(context: Context) -> bool:
    return context.sim.gravity != "none" or context.find(SheetGravity) is not None


def _sums(context: Context) -> Any:
    initial = np.zeros(1, _SUMS)
    initial["since"] = context.sim.t
    return context.state("sums", initial).view(np.recarray)[0]


@jit
def sample_sheet(
    particles: Particles,
    sim: Sim,
    stride: int,
    box: Geometry,
    spin: np.ndarray,
    solver: MeshSolver | None,
    sums: Any,
) -> None:
    if sim.steps_done % stride and sums.samples:  # every record gets at least one sample
        return
    gravity = 0.0 if solver is None else gravitational_stress(particles, sim, solver)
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
