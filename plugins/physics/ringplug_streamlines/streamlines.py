"""Which particles trace which streamline, and the check that streamlines do not cross."""

from typing import Annotated, Any

import numpy as np
import pydantic
from numpy.typing import NDArray

import ringplug
from ringplug import MASS, Array, Call, Context, Particles, SetupError, Sim, parameter
from ringplug_oblateness import equator_of
from ringplug_spaces import Continuum, RadialCut
from ringplug_streamlines.cuts import cut_through
from ringplug_streamlines.geometry import Geometry, new_geometry, survey_streamlines
from ringplug_streamlines.references import HAHN_2025

MIN_STREAMLINES = 2
MIN_TRACERS = 3  # for a parabola
CROSSED = "crossed"


class Streamlines(ringplug.Preparation, ringplug.Monitor):
    """A ring of streamlines near a planet's equator, which the streamline forces act on.

    `add_streamlines` adds the tracers and returns this. From then on the field ``streamline``
    says which one a particle traces, from 0 for the innermost, or is -1. Tracers may come and go.

    The forces mean nothing once two streamlines cross, so the run then stops, as "crossed".
    The equator is that of the planet's Oblateness, or else the x-y plane. A body with a mass that
    is added after the tracers pulls too: sim.N_active is raised to include it.
    """

    masses: tuple[Annotated[float, pydantic.Field(gt=0)], ...] = parameter(
        help="mass of each streamline, from the innermost", dimension=MASS
    )
    tracers: int = parameter(
        help="tracers on each streamline at the start", ge=MIN_TRACERS, le=10**7
    )
    first: int = parameter(1, help="index of the first tracer at the start", ge=1)
    body: int | str = ringplug.body_parameter("the planet")

    spaces = ("open",)
    needs = ("central body",)
    needs_particles = False
    references = (HAHN_2025,)

    @pydantic.field_validator("masses")
    @classmethod
    def _enough(cls, masses: Any) -> Any:
        if len(masses) < MIN_STREAMLINES:
            raise ValueError(f"must be of at least {MIN_STREAMLINES} streamlines")
        return masses

    def declare_fields(self) -> list[ringplug.Field]:
        return [ringplug.Field("streamline", default=-1, help="the streamline traced, or -1")]

    def check(self, context: Context) -> None:
        if len(context.find_all(Streamlines)) > 1:  # they would share their field
            raise SetupError("Streamlines is attached twice. Attach it once.")
        _let_later_moons_pull(context)

    def on_attach(self, context: Context) -> None:
        if context.restored:
            return
        lines = np.repeat(np.arange(len(self.masses)), self.tracers)
        if self.first + len(lines) > context.sim.N:
            raise SetupError(
                f"Streamlines expects {len(lines)} tracers from index {self.first}, but there "
                f"are only {context.sim.N} particles. Add them with add_streamlines."
            )
        context.fields["streamline"][self.first : self.first + len(lines)] = lines

    def prepare(self, context: Context) -> Call:
        return Call(survey_streamlines, shared_geometry(context))

    def monitor(self, context: Context) -> Call:
        return Call(stop_at_crossing, shared_geometry(context))

    @ringplug.states(Continuum)
    def _continuum(self, context: Context) -> Continuum:
        def cut(longitude: float, _: float) -> RadialCut:
            places, heights, lines = (
                in_equator(context)[0],
                heights_of(context),
                tracers_of(context),
            )
            curves = [places[each] for each in lines], [heights[each] for each in lines]
            return cut_through(*curves, self.masses, longitude)

        return Continuum(cut)


def _let_later_moons_pull(context: Context) -> None:
    """add_streamlines has set N_active only to spare REBOUND the tracers' pull, which is none."""
    sim, first = context.sim, context.sim.N_active
    meant = sim.testparticle_type or sim.testparticle_hidewarnings
    if first < sim.N and context.fields["streamline"][first] >= 0 and not meant:
        moons = np.flatnonzero((context.particles.m > 0) & (context.fields["streamline"] < 0))
        if moons[-1] > first:
            sim.N_active, sim.did_modify_particles = moons[-1] + 1, True


def streamlines_of(context: Context) -> Streamlines:
    return context.require(Streamlines, "Attach what add_streamlines returns as well.")


def ring_context(context: Context) -> Context:
    return context.of(streamlines_of(context))


def in_equator(context: Context) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each particle's position and velocity from the planet, as x + iy."""
    seen = equator_of(ring_context(context))[0].view(context.particles)
    return seen.x + 1j * seen.y, seen.vx + 1j * seen.vy


def heights_of(context: Context) -> Array:
    """Return each particle's height above the planet's equator."""
    return np.asarray(equator_of(ring_context(context))[0].view(context.particles).z)


def tracers_of(context: Context) -> list[NDArray[np.intp]]:
    """The indices of each streamline's tracers."""
    lines = len(streamlines_of(context).masses)
    labels = context.fields["streamline"]
    order = np.argsort(labels, kind="stable")
    starts = np.searchsorted(labels[order], np.arange(lines + 1))
    return np.split(order, starts)[1:-1]


def shared_geometry(context: Context) -> Geometry:
    return context.shared(_geometry)


def _geometry(context: Context) -> Geometry:
    context.follow_particles()
    tracers, particles = tracers_of(context), context.particles
    for line, indices in enumerate(tracers):
        if len(indices) < MIN_TRACERS:
            raise SetupError(
                f"Streamline {line} has {len(indices)} tracers, and needs at least {MIN_TRACERS}."
            )
    every, (position, velocity) = np.concatenate(tracers), in_equator(context)
    if particles.m[every].any():
        raise SetupError("Tracers must be massless: their streamline carries the mass.")
    if ((position.conj() * velocity).imag[every] <= 0).any():
        raise SetupError("Tracers must orbit the planet anticlockwise in its equator.")
    planet = equator_of(ring_context(context))[0]
    return new_geometry(np.array(streamlines_of(context).masses), tracers, planet)


@ringplug.jit
def stop_at_crossing(particles: Particles, sim: Sim, geometry: Geometry) -> None:
    """It looks at the geometry of the step's last force evaluation."""
    r, count = geometry.padded.r, geometry.counts
    for line in range(1, len(count)):
        if _any_below(count[line], r[line, 1:], geometry.inside.r[line]) or _any_below(
            count[line - 1], geometry.outside.r[line - 1], r[line - 1, 1:]
        ):
            raise ringplug.Stop(CROSSED)


@ringplug.simd
def _any_below(count: int, outer: Array, inner: Array) -> bool:
    below = 0
    for i in range(count):
        below += outer[i] < inner[i]
    return below > 0
