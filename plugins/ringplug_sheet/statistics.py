"""Viscosity and the other means that describe a steady sheet."""

from typing import Any

import numpy as np

import ringplug
from ringplug import LENGTH, TIME, Call, Context, Measurement, Particles, Sim, jit, parameter
from ringplug_collisions import MOMENT_OF_INERTIA, YASUI_2014, Spheres
from ringplug_gravity import MeshSolver, SheetGravity, gravitational_stress, new_mesh_solver
from ringplug_neighbours import sheet_geometry_of
from ringplug_sheet import theory
from ringplug_sheet.structure import physical_optical_depth, pitch_angle

# Sums over samples of means by mass, except for the last three.
_SUMS = np.dtype(
    [(name, "f8") for name in ("samples", "xx", "yy", "zz", "xy", "gravity", "spin_z", "rotation")]
    + [(name, "f8") for name in ("since", "dissipated", "transport")]  # as of the last record
)
_VISCOSITY = LENGTH**2 / TIME


class SheetStatistics(ringplug.Monitor, ringplug.Diagnostic):
    """Records a shearing sheet's viscosity, its three parts, dispersions, spin and structure.

        ν = 4 ΔE / (9 Ω² M Δt), from the energy ΔE that impacts dissipate (Eq. 2.4)
        ν_local = (2 / 3Ω) ⟨u_x u_y⟩, with the velocity u relative to the shear
        ν_nonlocal = (2 / 3Ω) Σ Δx Δp_y / (M Δt), over impacts or contacts
        ν_gravity = (2 / 3Ω) Σ Δx F_y / M, over pairs

    In a steady state the three parts add up to the first. Each value is a mean by mass since the
    record before, and NaN in the first record; ringplug_sheet.time_average gives its error bar.
    The physical optical depth and the wakes' pitch angle are of the moment.
    """

    stride: int = parameter(25, help="steps from one sample to the next", ge=1)

    exclusive = True
    integrators = ("sei",)
    references = (YASUI_2014,)

    def check(self, context: Context) -> None:
        _spheres(context)
        sheet_geometry_of(context)
        if not (context.sim.OMEGA > 0 and context.sim.boundary == "shear"):
            raise ringplug.SetupError("SheetStatistics needs sim.OMEGA and the shear boundary.")

    def monitor(self, context: Context) -> Call:
        solver = new_mesh_solver(context) if _has_gravity(context) else None
        return Call(sample_sheet, self.stride, context.field("spin"), solver, _sums(context))

    def measure(self, context: Context) -> dict[str, Measurement]:
        sim, particles, sums = context.sim, context.particles, _sums(context)
        spheres, box = _spheres(context), sheet_geometry_of(context)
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
        shift = (-1.5 * omega * box.width * sim.t + box.length / 2) % box.length - box.length / 2
        measured = {
            **{
                name: Measurement(value, name.replace("_", ", "), _VISCOSITY)
                for name, value in viscosities.items()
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
                physical_optical_depth(particles, box, shift), "physical optical depth"
            ),
            "pitch_angle": Measurement(pitch_angle(particles, box, shift), "of wakes, in radians"),
        }
        context.state("sums")[0] = 0
        sums.since, sums.dissipated, sums.transport = sim.t, totals.dissipated, totals.transport
        return measured


def _spheres(context: Context) -> Spheres:
    if (spheres := context.find(Spheres)) is None:
        raise ringplug.SetupError(
            "SheetStatistics needs HardSpheres or SoftSpheres. Attach one too, as the viscosity "
            "comes from its impacts."
        )
    return spheres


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
    spin: np.ndarray,
    solver: MeshSolver | None,
    sums: Any,
) -> None:
    if sim.steps_done % stride and sums.samples:  # every record gets at least one sample
        return
    gravity = 0.0 if solver is None else gravitational_stress(particles, sim, solver)
    mass = xx = yy = zz = xy = spin_z = rotation = 0.0
    for i in range(len(particles)):
        p = particles[i]
        vy = p.vy + 1.5 * sim.OMEGA * p.x
        mass += p.m
        xx += p.m * p.vx * p.vx
        yy += p.m * vy * vy
        zz += p.m * p.vz * p.vz
        xy += p.m * p.vx * vy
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
