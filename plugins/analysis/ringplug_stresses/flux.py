"""The flux of angular momentum through a sheet, by orbital phase."""

from collections.abc import Sequence
from math import pi
from typing import Any

import numpy as np

import ringplug
from ringplug import (
    LENGTH,
    TIME,
    Array,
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
from ringplug_spaces import flow_at, images_at
from ringplug_stresses.needs import SHEARED_SPACES, require_images_in_the_plane, totals_of

_VISCOSITY = LENGTH**2 / TIME


class Sums(Record):
    """The time that was spent in a bin of phase, and the integrals of the flux over it."""

    time: float
    local: float
    contacts: float


class PhaseFlux(ringplug.Monitor, ringplug.Diagnostic):
    """Records the flux of angular momentum that spheres carry outwards, by orbital phase.

        flux = P_xy / SΣ₀,  P_xy = (Σ m u_x u_y + Σ Δx F_y) / area,  S = −dv_y/dx = 3Ω/2

    The sums are over spheres, with the velocity u relative to the streamlines, and over contacts.
    Σ₀ is the surface density at the box's mean width, so at q = 0 the flux is the viscosity. It
    leaves gravity out. Phase 0 is where an EccentricBox is narrowest. Each value is a mean since
    the record before, so record at whole orbits.
    """

    phases: int = parameter(40, help="bins in an orbit", ge=1, le=10_000)

    exclusive = True
    spaces = SHEARED_SPACES
    needs = ("shear",)

    def check(self, context: Context) -> None:
        totals_of(context)
        require_images_in_the_plane(context)

    def monitor(self, context: Context) -> Call:
        totals = totals_of(context)
        before = context.state("transport", totals.transport)
        return Call(sample_flux, context.space, totals, before, self._sums(context))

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
        return context.state("sums", np.zeros(self.phases, Sums.dtype)).view(np.recarray)


@jit
def sample_flux(
    particles: Particles, sim: Sim, box: Space, totals: Any, before: Array, sums: Sequence[Sums]
) -> None:
    images, step = images_at(box, sim, sim.t), sim.dt_last_done
    across, along, _ = flow_at(images, 1.0)
    mass = stress = 0.0
    for i in range(len(particles)):
        p = particles[i]
        mass += p.m
        stress += p.m * (p.vx - across * p.x) * (p.vy - along * p.x)
    scale = box.width / (images.periods[0] * -box.shear * mass)
    turns = (box.frequency or box.omega or -box.shear / 1.5) * (sim.t - step / 2) / (2 * pi)
    own = sums[int(turns % 1 * len(sums)) % len(sums)]
    own.time += step
    own.local += scale * stress * step
    own.contacts += scale * (totals.transport - before[0])
    before[0] = totals.transport
