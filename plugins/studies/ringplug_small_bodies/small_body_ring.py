"""A ring at the 1:3 resonance of a small body, after Salo & Sicardy (2026)."""

from math import ceil, pi, sqrt
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import Model, parameter
from ringplug_collisions import HardSpheres
from ringplug_neighbours import CellSearch
from ringplug_oblateness import SALO_2026, RotatingBody
from ringplug_orbits import epicycles_of
from ringplug_profiles import Annuli, RadialProfiles
from ringplug_rings import add_ring
from ringplug_small_bodies.figures import history_figure, ring_figure
from ringplug_small_bodies.presets import CHARIKLO, HAUMEA, QUAOAR

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_ROTATION = 2 * pi
_BODIES = {each.name.lower(): each for each in (CHARIKLO, HAUMEA, QUAOAR)}
_SPHERE = 0.59  # Chariklo's radius
_MAX_PARTICLES = 2_000_000
_RECORDS, _BINS = 200, 240
_MARGIN = 0.12  # of the bins beyond the ring, over its radius
_MODES = 8  # that a ringlet's middle line may have
_SCATTERED = 0.5  # the eccentricity from which a sphere has left the ring
_TOLERANCE = 1e-6


class SmallBodyRing(ringplug.Scenario):
    """A ring of spheres across the 1:3 spin-orbit resonance of a small body.

    Lengths are in corotation radii, about 200 km for Chariklo, and a rotation takes 2π. The sphere
    has a radius of 0.59; the other bodies are ellipsoids. The ring has no gravity of its own.
    The defaults are the top row of Fig. 5 of Salo & Sicardy, where the resonance raises
    eccentricities. With collisions=true rotations=3000, a ringlet gathers there, in half an hour.

    In the summary, e_rms and e_max are of the ring at the end, and e_peak_radius is the guiding
    radius where e is highest. spread is the width of an even ring with the same rms of guiding
    radii, and core_width is that of the narrowest range that holds half of them. ringlet_width is
    √12 times the rms distance from the ring's middle line, which has modes up to m = 8. They
    leave out the scattered spheres, with e over 0.5, and hits, which have met the body.
    """

    command = "small-body-ring"
    references = (SALO_2026,)

    body: Literal["sphere", "chariklo", "haumea", "quaoar"] = parameter("sphere", help="its shape")
    anomaly: float = parameter(
        0.1, help="μ, a share of the mass at the long axis's tip", ge=0, le=0.5
    )
    ramp: float = parameter(50.0, help="rotations in which the anomaly grows", ge=0)
    inner: float = parameter(2.02, help="edge of the ring at the start", ge=1, le=100)
    outer: float = parameter(2.14, help="edge of the ring at the start", ge=1, le=100)
    radius: float = parameter(1e-3, help="of a sphere", ge=1e-6, le=0.02)
    tau: float = parameter(0.06, help="optical depth at the start", gt=0, le=3)
    collisions: bool = parameter(False, help="whether the spheres collide")
    eps_n: float = parameter(0.1, help="normal restitution", ge=0, le=1)
    rotations: float = parameter(500.0, help="the run's length", gt=0)
    steps_per_rotation: int = parameter(100, help="time steps in a rotation", ge=20)
    seed: int = parameter(0, help="of the initial state", ge=0)
    e: float = parameter(0.0, help="the ring's eccentricity at the start", ge=0, le=0.2)

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        if self.inner >= self.outer:
            raise ValueError("inner must be less than outer.")
        count = self.tau * (self.outer**2 - self.inner**2) / self.radius**2
        if not 100 <= count <= _MAX_PARTICLES:
            raise ValueError(
                f"that takes {count:,.0f} spheres, and there may be from 100 to "
                f"{_MAX_PARTICLES:,}. Change tau or radius."
            )
        steps = self.rotations * self.steps_per_rotation
        ringplug.check_size(f"{self.rotations:.3g} rotations", steps, "steps")
        return self

    def build(self) -> Model:
        sim, shape = rebound.Simulation(), self._shape()
        sim.integrator, sim.dt = "leapfrog", _ROTATION / self.steps_per_rotation
        sim.add(m=1)
        add_ring(
            sim,
            self.inner,
            self.outer,
            self.tau,
            shape=shape,
            radius=self.radius,
            seed=self.seed,
            e=self.e,
        )
        colliding = [CellSearch(self.seed, swept=True), HardSpheres(self.eps_n)]
        edges = self.inner * (1 - _MARGIN), self.outer * (1 + _MARGIN)
        profiles = RadialProfiles(*edges, _BINS, by="guiding")
        return ringplug.attach(sim, shape, *colliding * self.collisions, profiles)

    def plan(self) -> ringplug.Plan:
        steps, dt = (
            ceil(self.rotations * self.steps_per_rotation),
            _ROTATION / self.steps_per_rotation,
        )
        return ringplug.Plan(steps * dt, ceil(steps / _RECORDS) * dt)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        ring = _ring_of(model)
        guiding, e = np.sort(ring.guiding_radius), ring.e
        summary = {
            "resonance_radius": self._resonance(),
            "hits": int(data.hits[-1]),
            "scattered": model.sim.N - 1 - len(e),
        }
        if len(e) < 2:
            return summary
        half, last = len(guiding) // 2, data.isel(time=-1)
        crowded = last.annulus_count >= last.annulus_count.max() / 10
        whole = Annuli(np.zeros(2), np.zeros(len(ring.r), dtype=int))
        return summary | {
            "e_rms": float(np.sqrt((e**2).mean())),
            "e_max": float(e.max()),
            "e_peak_radius": float(last.eccentricity.where(crowded).fillna(0).idxmax()),
            "spread": float(sqrt(12) * guiding.std()),
            "core_width": float((guiding[half:] - guiding[: len(guiding) - half]).min()),
            "ringlet_width": sqrt(12)
            * whole.fit_modes(ring.longitude, _MODES, ring.r[None])[1].item(),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        spheres = f"R = {self.radius:g}" if self.collisions else "no collisions"
        title = f"{self.body.capitalize()}, μ = {self.anomaly:g}, τ = {self.tau:g}, {spheres}"
        ending = f"{title}, after {model.sim.t / _ROTATION:,.0f} rotations"
        return {
            "history": history_figure(data, _ROTATION, self._resonance(), title),
            "ring": ring_figure(_ring_of(model), self._resonance(), ending),
        }

    def _shape(self) -> RotatingBody:
        axes: Any = np.full(3, _SPHERE)
        if known := _BODIES.get(self.body):
            gm, spin = known.simulation().G * known.mass, _ROTATION / known.shape().period
            axes = known.axes / np.cbrt(gm / spin**2)
        ramp = self.ramp * _ROTATION
        return RotatingBody(axes, _ROTATION, self.anomaly, ramp=ramp, tolerance=_TOLERANCE)

    def _resonance(self) -> float:
        return self._shape().resonance_radius(1, 1, 3)


def _ring_of(model: Model) -> Any:
    context = model.context(RadialProfiles)
    every = epicycles_of(context, context.particles[1:])
    return type(every)(*(each[every.e < _SCATTERED] for each in every))
