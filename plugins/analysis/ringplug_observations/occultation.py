"""Observing a simulation as a star or a radio signal behind it would."""

from collections.abc import Iterable
from math import ceil, cos, radians, sin, sqrt
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

import numpy as np
import pydantic

import ringplug
from ringplug import (
    LENGTH,
    TIME,
    Array,
    Context,
    Measurement,
    ParameterError,
    SetupError,
    parameter,
)
from ringplug.vectors import Vector
from ringplug_material import cross_sections_of, weights_of
from ringplug_observations.reading.profiles import as_profile
from ringplug_profiles import Screen, blocked_rays, warn_if_about_another, warn_if_far
from ringplug_spaces import Continuum, RadialCut, images_now

if TYPE_CHECKING:
    import xarray

_Elevation = Annotated[float, pydantic.Field(ge=-90, le=90)]
LOWEST = 0.1  # degrees
_DARKEST = 1e-11  # less light than this is lost in the rounding of its sums
_PERCENTILES = (0.5, 10, 90, 99.5)  # of a ring's radii, so that a few strays do not count
_NEAREST = 400  # spheres, from which the ring's place at the cut is found
_MARGIN = 0.1  # of a ring's width, on either side


class Light(NamedTuple):
    """What gets through each of some strips along the orbit, and how much fell on it."""

    edges: Array
    passed: Array
    sent: Array
    ring: tuple[float, float]  # the radii between which it is filled


class Occultation(ringplug.Diagnostic):
    """Records the light that passes through the ring, and the optical depth that it implies.

        apparent_optical_depth = −|sin B| ln(transmission),  at the elevation B

    Through spheres it casts a regular grid of rays: over the whole box of a sheet, with its images,
    or over a patch of a whole ring at a longitude. The azimuth runs from the outward radius to the
    direction of the orbit, so trailing wakes lie along an azimuth between 90° and 180°. Give
    several elevations or azimuths, and the results gain the axis view. A particle that stands for
    many grains, by its grain_weight, or that has only a grain_radius, dims its strip of the orbit
    by their cross-section instead.

    Through streamlines or a FluidGrid it takes a radial cut at a longitude, which on the grid
    counts from the moon. Their optical depth is tau times the surface density over its mean at the
    start. Warped streamlines are seen where their shadows fall, so a bending wave shows at a slant.

    The transmission is that between inner and outer. Without them it is of the whole sheet or
    ringlet, or of the middle four fifths of a whole ring's spheres at that longitude.

    It also records a radial profile, cut_optical_depth at cut_radius, whose light is averaged over
    the resolution. ringplug_observations.profile_of gives that the form of a real one. Where no ray
    passes, the optical depth is NaN.
    """

    elevation: _Elevation | tuple[_Elevation, ...] = parameter(
        90.0, help="B, in degrees", unit="deg"
    )
    azimuth: float | tuple[float, ...] = parameter(0.0, help="in degrees", unit="deg")
    longitude: float = parameter(0.0, help="of the cut at t = 0, in degrees", unit="deg")
    resolution: float = parameter(0.0, help="of the instrument", dimension=LENGTH, ge=0)
    rays: int = parameter(100_000, help="through spheres, for each view", ge=100, le=10**9)
    bins: int = parameter(200, help="samples in the profile", ge=1, le=10**6)
    inner: float | None = parameter(None, help="radius; by default the ring's", dimension=LENGTH)
    outer: float | None = parameter(None, help="radius; by default the ring's", dimension=LENGTH)
    length: float | None = parameter(
        None, help="of a whole ring's patch; by default its width", dimension=LENGTH, gt=0
    )
    distance: float = parameter(0.0, help="of a sheet from its planet", dimension=LENGTH, ge=0)
    tau: float = parameter(1.0, help="of streamlines or a grid", gt=0)
    pattern_speed: float = parameter(0.0, help="at which the longitude turns", dimension=TIME**-1)
    body: int | str | None = ringplug.body_parameter("the planet", default=None)

    headline = ("cut_optical_depth", "apparent_optical_depth")

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        if len({np.shape(self.elevation), np.shape(self.azimuth)} - {()}) > 1:
            raise ValueError("give as many elevations as azimuths, or only one of either.")
        if not (np.size(self.azimuth) and min(abs(np.ravel(self.elevation)), default=0) >= LOWEST):
            raise ValueError(f"it needs a view, at least {LOWEST}° from the ring's plane.")
        if (self.inner is None) != (self.outer is None):
            raise ValueError("give both inner and outer, or neither.")
        return self

    def check(self, context: Context) -> None:
        if (radii := self._given_radii()) and radii[0] >= radii[1]:
            raise SetupError("Occultation: inner must be less than outer.")
        if context.ask(Continuum):
            return
        periods = images_now(context).periods
        if periods[2]:
            raise SetupError(
                "Occultation: no light passes a box with images in z. Unset N_ghost_z, or take a "
                "boundary without them."
            )
        if not periods[0]:
            context.require_central_body()

    def on_attach(self, context: Context) -> None:
        if not context.ask(Continuum):
            warn_if_about_another(context)

    def measure(self, context: Context) -> dict[str, Measurement]:
        elevations, azimuths = np.broadcast_arrays(self.elevation, self.azimuth)
        views = map(direction_of, elevations.ravel(), azimuths.ravel())
        if continuum := context.ask(Continuum):
            cut = continuum.cut(self._longitude(context), self.distance)
            lights = [self._shine(context, _as_seen(cut, each), each[2]) for each in views]
        else:
            lights = self._cast(context, views)
        low, high = self._given_radii() or lights[0].edges[[0, -1]]
        step = (high - low) / self.bins
        radii, half = low + step * (np.arange(self.bins) + 0.5), max(self.resolution, step) / 2
        ring = self._given_radii() or lights[0].ring
        whole = np.reshape([_share(each, *ring) for each in lights], elevations.shape)
        local = [_share(each, radii - half, radii + half) for each in lights]
        slant, each = abs(np.sin(np.radians(elevations))), ("view",) * elevations.ndim
        depths = _depth(np.reshape(local, (*elevations.shape, -1)), slant[..., None])
        return {
            "transmission": Measurement(whole, "share of the light that passes", dims=each),
            "apparent_optical_depth": Measurement(_depth(whole, slant), "normal", dims=each),
            "view_elevation": Measurement(elevations, "in degrees", dims=each),
            "view_azimuth": Measurement(azimuths, "from the radius, in degrees", dims=each),
            "cut_longitude": Measurement(np.degrees(self._longitude(context)) % 360, "in degrees"),
            "cut_resolution": Measurement(2 * half, "over which light is averaged", LENGTH),
            "cut_radius": Measurement(radii, "of the samples", LENGTH, ("sample",)),
            "cut_optical_depth": Measurement(depths, "normal", dims=(*each, "sample")),
        }

    def _given_radii(self) -> tuple[float, float] | None:
        return None if self.inner is None or self.outer is None else (self.inner, self.outer)

    def _longitude(self, context: Context) -> float:
        return radians(self.longitude) + self.pattern_speed * context.sim.t

    def _shine(self, context: Context, cut: RadialCut, slant: float) -> Light:
        depth = self.tau * cut.density / context.state("mean density", cut.mean)[0]
        passing, edges = np.exp(-depth / abs(slant)), cut.edges
        if cut.clear_beyond:
            margin = _MARGIN * np.ptp(edges) + self.resolution
            low, high = edges[0] - margin, edges[-1] + margin
            inner, outer = self._given_radii() or (low, high)
            edges = np.r_[min(low, inner), edges, max(high, outer)]
            passing = np.r_[1, passing, 1]
        return Light(edges, passing * np.diff(edges), np.diff(edges), tuple(cut.edges[[0, -1]]))

    def _cast(self, context: Context, directions: Iterable[Vector]) -> list[Light]:
        images, (opaque, haze) = images_now(context), opaque_particles(context)
        particles = context.particles[opaque]
        if width := images.periods[0]:
            # Beyond open ends the ring goes on, so the cell's own spheres stand in for it.
            length = context.space.length
            images = images._replace(periods=(width, length, 0.0))
            spheres = np.c_[particles.x, particles.y, particles.z, particles.r]
            screen = Screen(-width / 2, -length / 2, width, length, images)
        else:
            spheres, (low, high), ring = self._ring(context, opaque)
            length = min(self.length or high - low, max(low, high / 10))
            first = sqrt(max(max(low, 0) ** 2 - length**2 / 4, 0))
            screen = Screen(first, -length / 2, high - first, length, images)
        # A whole number of columns in each bin, so that the bins' edges cut through none.
        each = ceil(sqrt(self.rays * screen.width / screen.length) / self.bins)
        shape = each * self.bins, ceil(self.rays / (each * self.bins))
        x, y = ((np.arange(count) + 0.5) / count for count in shape)
        if width:
            edges = self.distance + np.linspace(-width / 2, width / 2, shape[0] + 1)
            sent, ring = np.full(shape[0], shape[1]), tuple(edges[[0, -1]])
        else:
            radii = np.hypot(screen.x + screen.width * x[:, None], screen.length * (y - 0.5))
            sent, edges = np.histogram(radii, shape[0], (low, high))
        lights, dusty = [], haze > 0
        for towards in directions:
            clear = ~blocked_rays(context, spheres[~dusty], screen, shape, towards)
            passed = clear.sum(axis=1) if width else np.histogram(radii[clear], edges)[0]
            if dusty.any():
                passed = passed * np.exp(
                    -_dimming(spheres[dusty], haze[dusty], screen, edges, towards)
                )
            lights.append(Light(edges, passed, sent, ring))
        return lights

    def _ring(self, context: Context, opaque: Any) -> tuple[Array, Any, Any]:
        """Return the spheres with the cut along x, its radii, and those of the ring's middle."""
        particles, body = context.particles, context.require_central_body()
        seen = context.body(body.pole).view(particles, particles[opaque])
        flat = (seen.x + 1j * seen.y) * np.exp(-1j * self._longitude(context))
        spheres = np.c_[flat.real, flat.imag, seen.z, seen.r]
        if radii := self._given_radii():
            warn_if_far(self.title, *radii, abs(flat))
            return spheres, radii, radii
        if not len(seen):
            raise SetupError(
                "Occultation sees no ring: no particle but the planet has a radius. For one that "
                "is yet to come, give inner and outer."
            )
        members = context.ring.members[opaque]
        low, first, last, high = _spread_at_the_cut(flat[members] if members.any() else flat)
        margin = _MARGIN * (high - low) + np.median(seen.r)
        return spheres, (max(low - margin, low / 2), high + margin), (first, last)


def _as_seen(cut: RadialCut, towards: Vector) -> RadialCut:
    """Return the shadow of a warped ring on its plane, in which a steep warp overlaps itself."""
    if cut.heights is None:
        return cut
    moved = cut.edges - cut.heights * towards[0] / towards[2]
    densities, edges = cut.density * np.diff(cut.edges) / abs(np.diff(moved)), np.sort(moved)
    change, rank = np.zeros(len(edges)), np.argsort(np.argsort(moved))
    np.add.at(change, np.minimum(rank[:-1], rank[1:]), densities)
    np.add.at(change, np.maximum(rank[:-1], rank[1:]), -densities)
    return cut._replace(edges=edges, density=np.cumsum(change)[:-1], heights=None)


def opaque_particles(context: Context, with_body: bool = False) -> tuple[Any, Array]:
    """Return which particles stop light, and for those the cross-section of any that are dust."""
    sections, weights = cross_sections_of(context), weights_of(context)
    opaque = sections > 0
    if not (with_body or context.space.periodic_x):
        opaque[context.require_central_body().index] = False
    is_dust = (context.particles.r == 0) | (weights is not None and weights != 1)
    return opaque, (sections * is_dust)[opaque]


def _dimming(dust: Array, sections: Array, screen: Screen, edges: Array, towards: Vector) -> Array:
    """Return the optical depth of some dust along the rays, in each strip between the edges."""
    x, y = (dust[:, axis] - dust[:, 2] * towards[axis] / towards[2] for axis in (0, 1))
    if screen.images.periods[0]:
        radii, areas = edges[0] + (x - screen.x) % screen.width, np.diff(edges) * screen.length
    else:
        half = screen.length / 2
        radii = np.where((x > 0) & (abs(y) < half), np.hypot(x, y), -np.inf)
        middles = np.maximum(edges[1:] + edges[:-1], 0) / 2
        areas = 2 * np.diff(edges) * middles * np.arcsin(half / np.maximum(middles, half))
    return np.asarray(np.histogram(radii, edges, weights=sections)[0] / (areas * abs(towards[2])))


def _spread_at_the_cut(places: Any) -> Array:
    """Return the `_PERCENTILES` of the radii at longitude 0, for spheres at places x + iy."""
    everywhere = np.percentile(abs(places), _PERCENTILES)
    nearest = places[np.argsort(abs(np.angle(places)))[: max(_NEAREST, len(places) // 50)]]
    angles = np.angle(nearest)
    if len(nearest) < _NEAREST // 8 or not angles.min() < 0 < angles.max():
        return everywhere
    middle = np.polynomial.Polynomial.fit(angles, abs(nearest), 4)
    here = np.percentile(abs(nearest) - middle(angles) + middle(0), _PERCENTILES)
    # About a circle all longitudes tell the same, with less noise.
    return here if np.ptp(here[1:3]) < 0.8 * np.ptp(everywhere[1:3]) else everywhere


def direction_of(elevation: float, azimuth: float) -> Vector:
    up, around = radians(elevation), radians(azimuth)
    return cos(up) * cos(around), cos(up) * sin(around), sin(up)


def _share(light: Light, low: Any, high: Any) -> Any:
    """Return the share of the light between two radii that gets through."""

    def between(amounts: Array) -> Any:
        total = np.r_[0, np.cumsum(amounts)]
        return np.interp(high, light.edges, total) - np.interp(low, light.edges, total)

    sent = between(light.sent)
    return between(light.passed) / np.where(sent > 0, sent, np.nan)


def _depth(transmission: Any, slant: Any) -> Any:
    return slant * np.log(1 / np.where(transmission > _DARKEST, transmission, np.nan))


def profile_of(
    data: "xarray.Dataset", time: int = -1, view: int = 0, km: float | None = None
) -> "xarray.Dataset":
    """Return a record of `Occultation`, by its index, in the form that `read_profile` gives.

    ``km`` is the simulation's unit of length in km, if it has no ``sim.units``.
    """
    if "cut_radius" not in data:
        raise ParameterError("These results have no profile. Attach an Occultation.")
    record = data.isel(time=time, view=view, missing_dims="ignore")
    if km is None and record.cut_radius.units == "L":
        raise ParameterError("The simulation has no sim.units. Give km, its unit of length in km.")
    km = km or ringplug.unit_named(record.cut_radius.units).to("km")
    values = {
        "radius": km * record.cut_radius.values,
        "optical_depth": record.cut_optical_depth.values,
        "longitude": record.cut_longitude.values,
        "elevation": record.view_elevation.values,
    }
    return as_profile(values, source="a simulation", resolution=km * float(record.cut_resolution))
