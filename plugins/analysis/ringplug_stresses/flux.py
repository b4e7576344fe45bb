"""The flux of angular momentum through a sheet, by orbital phase."""

import warnings
from collections.abc import Callable, Sequence
from math import ceil, floor, pi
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
    SetupError,
    Sim,
    Space,
    jit,
    parameter,
)
from ringplug_gravity import stress_of
from ringplug_spaces import flow_at, images_at
from ringplug_stresses.needs import SHEARED_SPACES, require_images_in_the_plane, totals_of

_VISCOSITY = LENGTH**2 / TIME
_SAMPLES = 40  # of gravity's stress in an orbit, at the least; it is too dear for every step


class Sums(Record):
    """The time that was spent in a bin of phase, and the integrals of the flux over it."""

    time: float
    local: float
    contacts: float


class PhaseFlux(ringplug.Monitor, ringplug.Diagnostic):
    """Records the flux of angular momentum that spheres carry outwards, by orbital phase.

        flux = P_xy / SΣ₀,  P_xy = (Σ m u_x u_y + Σ Δx F_y) / area,  S = −dv_y/dx = 3Ω/2

    The sums are over spheres, with the velocity u relative to the streamlines, and over contacts
    and the pairs that pull on each other. Σ₀ is the surface density at the box's mean width, so at
    q = 0 the flux is the viscosity. Phase 0 is where an EccentricBox is narrowest. Each value is a
    mean since the record before, so record at whole orbits. Gravity's part is sampled in each bin,
    and at least 40 times an orbit.
    """

    phases: int = parameter(40, help="bins in an orbit", ge=1, le=10_000)

    headline = ("flux",)
    exclusive = True
    spaces = SHEARED_SPACES
    needs = ("shear",)

    def check(self, context: Context) -> None:
        totals_of(context)
        require_images_in_the_plane(context)

    def monitor(self, context: Context) -> Call:
        totals = totals_of(context)
        before = context.state("transport", totals.transport)
        stress = _stress(context)
        gravity = (
            (stress.kernel, stress.arguments, self._pulls(context)) if stress else (None, (), None)
        )
        call = Call(sample_flux, context.space, totals, before, self._sums(context), *gravity)
        return call.interpreted() if stress and not stress.compiled else call

    def measure(self, context: Context) -> dict[str, Measurement]:
        sums, each = self._sums(context), ("phase",)
        time, whole = np.where(sums.time, sums.time, np.nan), sums.time.sum() or np.nan
        middles = (np.arange(self.phases) + 0.5) * 2 * pi / self.phases
        carried, gravity = (sums.local + sums.contacts).sum(), {}
        if context.kept.get("has gravity"):
            pulls = self._pulls(context)
            mean = pulls[:, 0] / np.where(pulls[:, 1], pulls[:, 1], np.nan)
            gravity = {"flux_gravity": Measurement(mean, "in their gravity", _VISCOSITY, each)}
            carried += pulls[:, 0].sum() / (pulls[:, 1].sum() or np.inf) * whole
            pulls[:] = 0
        measured = {
            "phase": Measurement(middles, "from the narrowest, in radians", dims=each),
            "flux": Measurement(carried / whole, "mean", _VISCOSITY),
            "flux_local": Measurement(sums.local / time, "in their motion", _VISCOSITY, each),
            "flux_nonlocal": Measurement(sums.contacts / time, "in contacts", _VISCOSITY, each),
        }
        sums[:] = 0
        return measured | gravity

    def _pulls(self, context: Context) -> Array:
        """Return the sum of the samples of gravity's flux in each bin, and their number."""
        return context.state("gravity", np.zeros((self.phases, 2)))

    def _sums(self, context: Context) -> Any:
        return context.state("sums", np.zeros(self.phases, Sums.dtype)).view(np.recarray)


def _stress(context: Context) -> Call | None:
    try:
        stress = stress_of(context)
    except SetupError as error:
        if not context.kept.get("warned"):
            warnings.warn(f"The flux leaves gravity out. {error}", stacklevel=2)
        stress, context.kept["warned"] = None, True
    context.kept["has gravity"] = stress is not None
    return stress


@jit
def sample_flux(
    particles: Particles,
    sim: Sim,
    box: Space,
    totals: Any,
    before: Array,
    sums: Sequence[Sums],
    gravity: Callable[..., float] | None,
    given: tuple[Any, ...],
    pulls: Any,
) -> None:
    images, step = images_at(box, sim, sim.t), sim.dt_last_done
    across, along, _ = flow_at(images, 1.0)
    mass = stress = 0.0
    for i in range(len(particles)):
        p = particles[i]
        mass += p.m
        stress += p.m * (p.vx - across * p.x) * (p.vy - along * p.x)
    scale = box.width / (images.periods[0] * -box.shear * mass)
    rate = box.frequency or box.omega or -box.shear / 1.5
    turns = rate * (sim.t - step / 2) / (2 * pi)
    own = sums[int(turns % 1 * len(sums)) % len(sums)]
    own.time += step
    own.local += scale * stress * step
    own.contacts += scale * (totals.transport - before[0])
    before[0] = totals.transport
    if gravity is not None:
        each = ceil(_SAMPLES / len(sums))  # evenly through a bin, at the nearest steps
        frequency = rate / (2 * pi) * len(sums) * each
        now, half = frequency * sim.t, frequency * step / 2
        if floor(now - 0.5 + half) != floor(now - 0.5 - half):
            row = pulls[floor(now) // each % len(sums)]
            row[0], row[1] = row[0] + scale * gravity(particles, sim, *given), row[1] + 1
