"""The flux of angular momentum through a sheet, by orbital phase."""

from math import pi
from typing import Any

import numpy as np

import ringplug
from ringplug import LENGTH, TIME, Array, Call, Context, Measurement, Particles, Sim, jit, parameter
from ringplug_neighbours import Geometry, flow_at, images_at
from ringplug_sheet.needs import sheared_box_of, spheres_of

_BY_PHASE = np.dtype([(name, "f8") for name in ("time", "local", "contacts")])
_VISCOSITY = LENGTH**2 / TIME


class PhaseFlux(ringplug.Monitor, ringplug.Diagnostic):
    """Records the flux of angular momentum that spheres carry outwards, by orbital phase.

        flux = P_xy / (3ΩΣ₀/2),  P_xy = (Σ m u_x u_y + Σ Δx F_y) / area

    The sums are over spheres, with the velocity u relative to the streamlines, and over contacts.
    Σ₀ is the surface density at the box's mean width, so at q = 0 the flux is the viscosity. It
    leaves gravity out. Phase 0 is where an EccentricBox is narrowest. Each value is a mean since
    the record before, so record at whole orbits.
    """

    phases: int = parameter(40, help="bins in an orbit", ge=1, le=10_000)

    exclusive = True
    integrators = ("sei",)

    def check(self, context: Context) -> None:
        spheres_of(context)
        sheared_box_of(context)

    def monitor(self, context: Context) -> Call:
        spheres = spheres_of(context)
        totals = spheres.totals(context.of(spheres))
        before = context.state("transport", totals.transport)
        return Call(sample_flux, sheared_box_of(context), totals, before, self._sums(context))

    def measure(self, context: Context) -> dict[str, Measurement]:
        sums, each = self._sums(context), ("phase",)
        time, whole = np.where(sums.time, sums.time, np.nan), sums.time.sum() or np.nan
        middles = (np.arange(self.phases) + 0.5) * 2 * pi / self.phases
        measured = {
            "phase": Measurement(middles, "from the narrowest, in radians", dims=each),
            "flux": Measurement((sums.local + sums.contacts).sum() / whole, "mean", _VISCOSITY),
            "flux_local": Measurement(sums.local / time, "in their motion", _VISCOSITY, each),
            "flux_nonlocal": Measurement(sums.contacts / time, "in contacts", _VISCOSITY, each),
        }
        sums[:] = 0
        return measured

    def _sums(self, context: Context) -> Any:
        return context.state("sums", np.zeros(self.phases, _BY_PHASE)).view(np.recarray)


@jit
def sample_flux(
    particles: Particles, sim: Sim, box: Geometry, totals: Any, before: Array, sums: Any
) -> None:
    images, step = images_at(box, sim, sim.t), sim.dt_last_done
    across, along, _ = flow_at(images, 1.0)
    mass = stress = 0.0
    for i in range(len(particles)):
        p = particles[i]
        mass += p.m
        stress += p.m * (p.vx - across * p.x) * (p.vy - along * p.x)
    scale = box.width / (images.periods[0] * 1.5 * sim.OMEGA * mass)
    turns = sim.OMEGA * (sim.t - step / 2) / (2 * pi)
    own = sums[int(turns % 1 * len(sums)) % len(sums)]
    own.time += step
    own.local += scale * stress * step
    own.contacts += scale * (totals.transport - before[0])
    before[0] = totals.transport
