"""The reversible epicyclic integrator of Hahn et al., Appendix A."""

import warnings
from collections.abc import Callable
from math import sqrt
from typing import Any, Literal

import numpy as np

import ringplug
from ringplug import Array, Call, Context, Particles, SetupError, Sim, jit, parameter
from ringplug.vectors import Vector
from ringplug_oblateness import absorbable_shape
from ringplug_orbits import require_plain_gravity
from ringplug_streamlines.bulge import Bulge, bulge_of, flattening
from ringplug_streamlines.exact_drift import ExactBlock, exact_drift
from ringplug_streamlines.gravity import StreamlineGravity
from ringplug_streamlines.paper_drift import PaperBlock, paper_drift
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.streamlines import Streamlines
from ringplug_streamlines.stress import StreamlinePressure, StreamlineViscosity

Drift = Callable[[int, float, Bulge, float, Any], float]

_BLOCK = 256  # particles at a time, so that the working set stays in the first-level cache
_DRIFTS: dict[str, tuple[Drift, Any]] = {
    "paper": (paper_drift, PaperBlock),
    "exact": (exact_drift, ExactBlock),
}
_FORCES_OF_THE_PAPER = (StreamlineGravity, StreamlineViscosity, StreamlinePressure)


class Epicyclic(ringplug.Integrator):
    """Drift-kick-drift about the first particle, with the drift of Eq. A9 or an exact one.

        r = a / √(1 + 2e cos M),  θ = (Ω/κ)(M + 2e sin M) + ϖ,  dM/dt = κ

    The drift includes the J2, J4 and J6 of that particle's Oblateness. The kick has every other
    force, and the gravity of massive bodies. Motion must lie in the x-y plane.

    The paper's drift is true to the real motion only to first order in e. Under any radial force
    its periapse then turns at a wrong rate, so it warns of a moon and of any force but the
    streamlines' own. drift="exact" is right for any small force and any bound orbit.
    """

    drift: Literal["paper", "exact"] = parameter("paper", help="Eq. A9, or the true motion")

    absorbs = ("J2", "J4", "J6")
    heeds = ("softening",)
    undoable = True
    conserves = ("mass",)
    references = (HAHN_2025,)

    def check(self, context: Context) -> None:
        context.require_central_body()
        require_plain_gravity(context, self.title, self.heeds)
        particles, ring = context.particles, context.find(Streamlines)
        if (particles.z != particles.z[0]).any() or (particles.vz != particles.vz[0]).any():
            raise SetupError(
                "Epicyclic needs z = vz = 0 for all particles, as seen from the first. Use whfast "
                "for inclined orbits."
            )
        if ring and context.of(ring).body_index():
            raise SetupError("Epicyclic drifts about the first particle. Make that the planet.")

    def step(self, context: Context) -> Call:
        if self.drift == "paper" and not context.kept.get("warned"):
            self._warn_of_precession(context)
        return Call(epicyclic_step, *self._arguments(context))

    def synchronize(self, context: Context) -> Call:
        return Call(finish_drift, *self._arguments(context))

    def _arguments(self, context: Context) -> tuple[Bulge, Drift, Any]:
        drift, block = _DRIFTS[self.drift]
        rows = ringplug.aligned_zeros(len(block._fields) - len(block._field_defaults), _BLOCK)
        return bulge_of(absorbable_shape(context)), drift, block(*rows)

    def _warn_of_precession(self, context: Context) -> None:
        context.follow_particles()  # a moon may yet be added
        causes = [
            each.title
            for each in context.find_all(ringplug.Force)
            if not isinstance(each, _FORCES_OF_THE_PAPER) and each is not absorbable_shape(context)
        ]
        causes += ["a moon"] * bool(context.particles.m[1 : context.sim.N_active].any())
        causes += ["sim.additional_forces"] * context.user_forces
        causes += ["sim.softening"] * bool(context.sim.softening)
        if causes:
            context.kept["warned"] = True
            warnings.warn(
                f"Under the paper's drift, {' and '.join(causes)} will make orbits precess at a "
                "wrong rate, or even the wrong way. Use Epicyclic(drift='exact').",
                stacklevel=2,
            )


@jit
def epicyclic_step(particles: Particles, sim: Sim, bulge: Bulge, drift: Drift, block: Any) -> None:
    """The closing half drift is left for the next step, to join with its opening one."""
    start, dt = sim.t, sim.dt
    _drift(particles, sim.G, bulge, 0.5 * dt if sim.is_synchronized else dt, drift, block)
    sim.is_synchronized = False
    sim.t = start + 0.5 * dt
    _pull_of_moons(particles, sim, bulge)
    if sim.softening:
        _soften_planet(particles, sim)
    ringplug.apply_forces(sim)
    for i in range(len(particles)):
        p = particles[i]
        p.vx += dt * p.ax
        p.vy += dt * p.ay
        p.vz += dt * p.az
    sim.t = start + dt


@jit
def finish_drift(particles: Particles, sim: Sim, bulge: Bulge, drift: Drift, block: Any) -> None:
    sim.is_synchronized = True
    _drift(particles, sim.G, bulge, 0.5 * sim.dt, drift, block)


@jit
def _drift(
    particles: Particles, G: float, bulge: Bulge, dt: float, drift: Drift, block: Any
) -> None:
    """It also starts the accelerations afresh, while it has each particle at hand."""
    planet = particles[0]
    x0, y0, vx0, vy0 = planet.x, planet.y, planet.vx, planet.vy
    x1, y1 = x0 + dt * vx0, y0 + dt * vy0
    for start in range(1, len(particles), _BLOCK):
        chunk = particles[start : start + _BLOCK]
        for i in range(len(chunk)):
            p = chunk[i]
            if p.z != planet.z or p.vz != planet.vz:
                raise ValueError("a particle has left the planet's equator; use whfast")
            block.x[i], block.y[i] = p.x - x0, p.y - y0
            block.vx[i], block.vy[i] = p.vx - vx0, p.vy - vy0
        if not np.isfinite(drift(len(chunk), G * planet.m, bulge, dt, block)):
            raise ValueError(
                "an orbit is too eccentric or too close for the drift. The paper's ends at e = 0.5"
            )
        for i in range(len(chunk)):
            p, x, y = chunk[i], block.x[i], block.y[i]
            p.x, p.y = x + x1, y + y1
            p.vx, p.vy = block.vx[i] + vx0, block.vy[i] + vy0
            p.ax, p.ay, p.az = _pull_left_out(block.left_out, i, x, y)
    planet.x, planet.y = x1, y1
    planet.ax = planet.ay = planet.az = 0.0
    for i in range(len(particles) if planet.vz else 0):
        particles[i].z += dt * planet.vz


@jit
def _pull_left_out(per_length: Array | None, i: int, x: float, y: float) -> Vector:
    return (0.0, 0.0, 0.0) if per_length is None else (per_length[i] * x, per_length[i] * y, 0.0)


@jit
def _soften_planet(particles: Particles, sim: Sim) -> None:
    planet = particles[0]
    for i in range(1, len(particles)):
        p = particles[i]
        x, y = p.x - planet.x, p.y - planet.y
        r2 = x * x + y * y
        excess = sim.G * planet.m * (r2**-1.5 - (r2 + sim.softening**2) ** -1.5)
        p.ax += excess * x
        p.ay += excess * y


@jit
def _pull_of_moons(particles: Particles, sim: Sim, bulge: Bulge) -> None:
    """On all particles and the planet. The pull of the planet itself is in the drift."""
    for j in range(1, ringplug.active_count(sim)):
        moon = particles[j]
        if moon.m == 0:
            continue
        for i in range(len(particles)):
            if i != j:
                p = particles[i]
                dx, dy = moon.x - p.x, moon.y - p.y
                r2 = dx * dx + dy * dy + sim.softening**2
                pull = sim.G * moon.m / (r2 * sqrt(r2))
                if i == 0:  # the reaction to the bulge
                    pull *= 1.0 + flattening(r2, bulge.second, bulge.higher) / r2
                p.ax += pull * dx
                p.ay += pull * dy
