"""The plugin: a spinning ellipsoid with a mass anomaly."""

from dataclasses import replace
from functools import lru_cache, partial
from math import pi
from typing import Annotated, Any, Self

import numpy as np
import pydantic

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Array,
    Call,
    CentralBody,
    Context,
    Frequencies,
    Measurement,
    parameter,
)
from ringplug.vectors import Vector
from ringplug_oblateness.references import CARLSON_1995, SALO_2026
from ringplug_oblateness.shape import Shape, box_of
from ringplug_oblateness.spinning import expansion, motion, surface
from ringplug_oblateness.spinning.ellipsoid import ellipsoid_potential
from ringplug_oblateness.spinning.equator import Equator

_Length = Annotated[float, pydantic.Field(gt=0)]
_FLATTEST = 1e-3


class RotatingBody(Shape, ringplug.Monitor, ringplug.Diagnostic):
    """The gravity of a spinning uniform ellipsoid with a mass anomaly, less that of a point.

        g_x = −(1 − μ) GM x R_D(b² + λ, c² + λ, a² + λ),  and likewise for y and z
        x² / (a² + λ) + y² / (b² + λ) + z² / (c² + λ) = 1

    R_D is Carlson's integral. The long axis a is along x at t = 0, and c along the pole. The
    anomaly is a point with the share μ of the mass, on the long axis at anomaly_distance from the
    ellipsoid's centre. The particle is the centre of mass of the two. It feels the reaction of all
    whose gravity it feels, and its spin never changes.

    With a tolerance, harmonics to degree 8 take the place of R_D wherever they are off by less than
    that share of GM/r². Their error is below (3/13) s⁵ / (1 − s), with s = (a² − c²) / r².

    A particle that touches the ellipsoid is removed, and counted in hits and mass_hit. The body
    does not gain that mass. IAS15 and BS are held to steps that resolve the motion about the body,
    which they would overlook beside the far stronger pull of a star.
    """

    axes: tuple[_Length, _Length, _Length] = parameter(
        help="the semi-axes a, b and c, with a ≥ b", dimension=LENGTH
    )
    period: float = parameter(help="of the spin, in the inertial frame", dimension=TIME, gt=0)
    anomaly: float = parameter(0.0, help="μ, its share of the mass", ge=0, lt=1)
    anomaly_distance: float | None = parameter(
        None, help="from the ellipsoid's centre; by default a", dimension=LENGTH, ge=0
    )
    ramp: float = parameter(
        0.0, help="the anomaly grows linearly from t = 0 over this time", dimension=TIME, ge=0
    )
    body: int | str = ringplug.body_parameter()
    pole: Vector = ringplug.pole_parameter("about which it turns anticlockwise")
    tolerance: float = parameter(
        0.0, help="of the force, relative to a point's; 0 is exact", ge=0, le=0.01
    )

    headline = ("hits",)
    conserves = ("mass", "momentum")
    logged_as = "surface"
    at_start = True
    references = (SALO_2026, CARLSON_1995)

    @pydantic.field_validator("axes")
    @classmethod
    def _long_axis_first(cls, axes: Any) -> Any:
        if axes[0] < axes[1]:
            raise ValueError("must begin with the longer of the two in the equator")
        if min(axes) < _FLATTEST * max(axes):
            raise ValueError("must be within a factor of 1,000 of each other")
        return axes

    def check(self, context: Context) -> None:
        super().check(context)
        if context.contacts and context.particles.r[context.body_index()] > min(self.axes):
            raise ringplug.SetupError(
                "RotatingBody: the particle's radius reaches out of the ellipsoid, so others would "
                f"collide with that sphere. Set its r to {min(self.axes):g} or less."
            )

    def force(self, context: Context) -> Call:
        work = motion.Work(
            expansion.coefficients(self.axes).ravel(),
            expansion.least_distance(self.axes, self.tolerance),
            motion.Lanes.zeros(context.team.size),
            np.zeros((len(context.field("id")) // motion.BLOCK + 1, 3)),
            _seen(context),
            context.fields.next_id,
            context.team,
        )
        return Call(motion.rotating_gravity, self._figure(context), work)

    def monitor(self, context: Context) -> Call:
        gone = np.zeros(len(context.field("id")), dtype=np.int64)
        table, totals = context.fields.table, context.state("hits", np.zeros(2))
        given = self._figure(context), _seen(context), table, gone, totals, context.adapts_step
        return Call(surface.watch_surface, *given)

    def measure(self, context: Context) -> dict[str, Measurement]:
        hits, mass = context.state("hits", np.zeros(2))
        return {
            "hits": Measurement(int(hits), "particles that have hit the body so far"),
            "mass_hit": Measurement(mass, "their mass", MASS),
        }

    def at(self, t: float) -> Self:
        share = Call(motion.grown).interpreted().kernel(t, self._plain().ramp)
        return self.model_copy(update={"anomaly": share * self.anomaly, "ramp": 0.0})

    def potential(self, gm: float, places: Any, t: float = 0.0) -> Array:
        """Return the potential at places (x, y, z) from the particle, on the simulation's axes.

        The Jacobi constant is v²/2 + Φ − (2π / period) h, for the angular momentum h about the
        pole.
        """
        now = self.at(t)
        x, y, z = np.moveaxis(
            np.asarray(places) @ np.transpose(ringplug.axes_about(self.pole)), -1, 0
        )
        flat = (x + 1j * y) * np.exp(-2j * pi * t / self.period)
        own = np.stack([flat.real, flat.imag, z], -1)
        return gm * _potential(self.axes, now.anomaly, now._distance(), own)

    def frequencies(self, gm: Any, a: Any) -> Frequencies:
        """Return Ω, κ and ν in the mean over longitudes, with the anomaly grown, or NaN near it."""
        return self._equator().frequencies(gm, a)

    def closed_orbits(self, gm: float, r: Array, longitude: Array, t: float) -> tuple[Array, Array]:
        spin = 2 * pi / self.period
        return self.at(t)._equator().closed_orbits(gm, spin, r, longitude - spin * t)

    def resonance_radius(self, gm: float, orbits: int, rotations: int) -> float:
        """Return the radius of so many orbits in so many rotations, as in 1:3.

        It solves orbits (spin − Ω) = (rotations − orbits) κ, in the true potential.
        """
        from scipy.optimize import brentq

        if (
            not (isinstance(orbits, int) and isinstance(rotations, int))
            or min(orbits, rotations) < 1
        ):
            raise ringplug.ParameterError("orbits and rotations must be positive whole numbers.")

        def miss(radius: float) -> Any:
            omega, kappa, _ = self.frequencies(gm, np.asarray(radius))
            return orbits * (2 * pi / self.period - omega) - (rotations - orbits) * kappa

        kepler = (gm * (self._plain().period * rotations / orbits / (2 * pi)) ** 2) ** (1 / 3)
        radii = kepler * np.linspace(1.5, 0.5, 201)
        with np.errstate(invalid="ignore"):
            crossed = np.flatnonzero(miss(radii) < 0)
        if not len(crossed):
            raise ringplug.ParameterError(
                f"The {orbits}:{rotations} resonance is in the body, or too near it for a circle."
            )
        return float(brentq(miss, radii[crossed[0]], radii[crossed[0] - 1], xtol=1e-14 * kepler))

    def _plain(self) -> Self:
        if any(hasattr(value, "unit") for _, value in self):
            raise ringplug.ParameterError(
                "RotatingBody has quantities, and this needs numbers. Call it on .converted(sim)."
            )
        return self

    def _distance(self) -> float:
        return self.axes[0] if self.anomaly_distance is None else self.anomaly_distance

    def _equator(self) -> Equator:
        return _equator(self._plain().axes, self.anomaly, self._distance())

    def _figure(self, context: Context) -> motion.Figure:
        body = context.body(self.pole)
        spin = 2 * pi / self.period - context.space.omega * body.axes[2][2]  # as the frame sees it
        return motion.Figure(
            body, self.axes, spin, self.anomaly, self._distance(), self.ramp, box_of(context)
        )

    @ringplug.states(CentralBody)
    def _central_body(self, context: Context) -> CentralBody | None:
        body = super()._central_body(context)
        return body and replace(body, surface=self.axes)


def _seen(context: Context) -> Any:
    return context.kept.setdefault("seen", motion.Seen.zero())


def _potential(axes: Vector, anomaly: float, distance: float, places: Array) -> Array:
    """Return the potential on the body's own axes, for GM = 1."""
    along = np.array([distance, 0, 0])
    potential = (1 - anomaly) * ellipsoid_potential(axes, places + anomaly * along)
    if anomaly:
        potential -= anomaly / np.linalg.norm(places - (1 - anomaly) * along, axis=-1)
    return potential


@lru_cache(maxsize=8)
def _equator(axes: Vector, anomaly: float, distance: float) -> Equator:
    reach = max(axes[0] + anomaly * distance, (1 - anomaly) * distance if anomaly else 0)
    return Equator(partial(_potential, axes, anomaly, distance), reach)
