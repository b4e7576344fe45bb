"""Maps of a ring of particles, in a box or all round its planet."""

from typing import Any, NamedTuple, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Context, Measurement, SetupError, parameter
from ringplug_material import cross_sections_of, weights_of
from ringplug_profiles.annuli import warn_if_about_another, warn_if_far
from ringplug_spaces import images_now

_AXES, _LAGS = ("map_x", "map_y"), ("lag_x", "lag_y")
_MOST_CELLS = 10**7


class Seen(NamedTuple):
    """The ring's members on the map, and the map itself."""

    x: Array
    y: Array
    z: Array
    u: Array
    w: Array
    edges: tuple[Array, Array]
    areas: Any  # of a cell, in each row


class RingMaps(ringplug.Diagnostic):
    """Records maps of the ring's density, velocity and height, and the density's autocorrelation.

    x points outwards and y along the orbit. In a box the maps cover the box; an EccentricBox is
    stretched to its mean width. About a planet x is the radius, and y is the longitude times the
    middle radius, in a frame that turns at pattern_speed.

    map_u and map_w are the mean velocities along x and y, relative to the shear or to circular
    orbits. map_height is the mean of z, and map_thickness its rms about that. Means go by mass, and
    are NaN in an empty cell. The autocorrelation is ⟨δ(r) δ(r + lag)⟩, for the optical depth's
    excess δ over the mean of its row, in units of the map's mean. At lag 0 it has the noise of the
    particles too. Each map is of the moment, so average over records for a smooth one.
    """

    rows: int = parameter(100, help="cells along x", ge=1)
    columns: int = parameter(100, help="cells along y", ge=1)
    inner: float | None = parameter(None, help="x at which the map begins", dimension=LENGTH)
    outer: float | None = parameter(None, help="x at which it ends", dimension=LENGTH)
    pattern_speed: float = parameter(0.0, help="of a whole ring's map", dimension=TIME**-1)
    lags: int = parameter(20, help="the greatest, in cells; 0 for no autocorrelation", ge=0)
    body: int | str | None = ringplug.body_parameter("the planet", default=None)

    headline = ("map_tau", "map_autocorrelation")
    exclusive = True

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        edges: Any = self.inner, self.outer
        if edges != (None, None) and (None in edges or edges[0] >= edges[1]):
            raise ValueError("give both inner and a larger outer, or neither.")
        ringplug.check_size("rows times columns", self.rows * self.columns, "cells", _MOST_CELLS)
        return self

    def check(self, context: Context) -> None:
        if context.space.periodic_x:
            return
        context.require_central_body()
        if self.inner is None or self.inner < 0:
            raise SetupError(f"About a planet, {self.title} needs its radii. Give inner and outer.")

    def on_attach(self, context: Context) -> None:
        if not context.space.periodic_x:
            warn_if_about_another(context)

    def measure(self, context: Context) -> dict[str, Measurement]:
        members = context.ring.members
        seen = (self._in_the_box if context.space.periodic_x else self._about_the_planet)(
            context, members
        )
        counts = weights_of(context)
        counts = np.ones(members.sum()) if counts is None else counts[members]
        mass = context.particles.m[members] * counts

        def sums(values: Array) -> Array:
            return np.histogram2d(seen.x, seen.y, seen.edges, weights=values)[0]

        weights = mass if mass.any() else counts
        per_weight = 1 / np.where(total := sums(weights), total, np.nan)
        u, w, z, z2 = (
            sums(weights * each) * per_weight for each in (seen.u, seen.w, seen.z, seen.z**2)
        )
        tau = sums(cross_sections_of(context)[members]) / seen.areas
        maps = {
            "tau": (tau, "optical depth", ringplug.NUMBER),
            "density": (sums(mass) / seen.areas, "surface density", MASS / LENGTH**2),
            "u": (u, "velocity along x", LENGTH / TIME),
            "w": (w, "velocity along y", LENGTH / TIME),
            "height": (z, "mean of z", LENGTH),
            "thickness": (np.sqrt(np.maximum(z2 - z * z, 0)), "rms of z about its mean", LENGTH),
        }
        middles = ((each[1:] + each[:-1]) / 2 for each in seen.edges)
        return {
            **{
                k: Measurement(x, "middle of the cell", LENGTH, (k,))
                for k, x in zip(_AXES, middles, strict=True)
            },
            **{
                f"map_{name}": Measurement(values.astype(np.float32), text, dimension, _AXES)
                for name, (values, text, dimension) in maps.items()
            },
            **(self._correlation(tau if tau.any() else total, seen) if self.lags else {}),
        }

    def _in_the_box(self, context: Context, members: Any) -> Seen:
        box, images, ring = context.space, images_now(context), context.particles[members]
        share = ring.x / images.periods[0]
        low, high = (
            (-box.width / 2, box.width / 2) if self.inner is None else (self.inner, self.outer)
        )
        edges = self._edges(low, high, box.length)
        area = (
            np.diff(edges[0])[:, None] * images.periods[0] / box.width * box.length / self.columns
        )
        u, w = ring.vx - share * images.widening, ring.vy - share * images.speed
        return Seen(share * box.width, ring.y, ring.z, u, w, edges, area)

    def _about_the_planet(self, context: Context, members: Any) -> Seen:
        body, particles = context.require_central_body(), context.particles
        ring, (low, high) = (
            context.body(body.pole).view(particles, particles[members]),
            (self.inner or 0.0, self.outer or 0.0),
        )
        place, middle = ring.x + 1j * ring.y, (low + high) / 2
        r, longitude = (
            abs(place),
            np.angle(place * np.exp(-1j * self.pattern_speed * context.sim.t)),
        )
        warn_if_far(self.title, low, high, r)
        with np.errstate(invalid="ignore", divide="ignore"):
            velocity = (ring.vx + 1j * ring.vy) * place.conj() / r
            circular = r * body.frequencies(context.sim.G * particles.m[body.index], r).omega
        edges = self._edges(low, high, 2 * np.pi * middle)
        areas = np.pi * np.diff(edges[0] ** 2)[:, None] / self.columns
        w = velocity.imag - np.sign(velocity.imag) * circular
        return Seen(r, middle * longitude, ring.z, velocity.real, w, edges, areas)

    def _edges(self, low: Any, high: Any, length: float) -> tuple[Array, Array]:
        return np.linspace(low, high, self.rows + 1), np.linspace(
            -length, length, self.columns + 1
        ) / 2

    def _correlation(self, values: Array, seen: Seen) -> dict[str, Measurement]:
        from scipy.signal import correlate

        excess = (values - values.mean(axis=1, keepdims=True)) / (values.mean() or 1)
        across, along = (
            np.arange(-k, k + 1) for count in values.shape for k in [min(self.lags, count // 2)]
        )
        sums = correlate(excess, excess, method="fft")[
            np.ix_(across + self.rows - 1, along + self.columns - 1)
        ]
        pairs = np.outer(self.rows - abs(across), self.columns - abs(along))
        lags = (
            k * np.diff(edges[:2]) for k, edges in zip((across, along), seen.edges, strict=True)
        )
        return {
            **{k: Measurement(x, "lag", LENGTH, (k,)) for k, x in zip(_LAGS, lags, strict=True)},
            "map_autocorrelation": Measurement(sums / pairs, "of the optical depth", dims=_LAGS),
        }
