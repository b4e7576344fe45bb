"""A picture of spheres in the light that they reflect."""

from math import ceil, sqrt
from typing import Annotated, Any, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, Array, Context, Measurement, SetupError, parameter
from ringplug.vectors import Vector
from ringplug_observations.occultation import LOWEST, direction_of, opaque_particles
from ringplug_profiles import Screen, first_hits
from ringplug_spaces import Continuum, Images, images_now

_Angles = float | tuple[float, ...]
_Elevation = Annotated[float, pydantic.Field(ge=-90, le=90)]
_UP, _NO_IMAGES = (0.0, 0.0, 1.0), Images((0.0, 0.0, 0.0), 0.0, 0.0)
_ANGLES = "elevation", "azimuth", "sun_elevation", "sun_azimuth"
_AXES = "image_x", "image_y"


class ReflectedLight(ringplug.Diagnostic):
    """Records an image of the spheres in sunlight, and its mean brightness, as I/F.

        I/F = albedo cos i,  where the surface is seen and lit, at the angle of incidence i

    The spheres scatter by Lambert's law, and hide and shadow each other. Light is scattered once,
    so a bright, dense ring comes out too dark, above all on its unlit face. The Sun is a point.
    The angles are those of `Occultation`. Give several, and the brightness gains the axis lighting;
    the image is of the first.

    The image of a box is a map of it: each ray is shown where it meets the plane z = 0. In open
    space it is what a distant camera sees. The central body is then in it, and casts its shadow, as
    a sphere of its particle's radius. Spheres far smaller than a ray's spacing make it grainy.
    """

    elevation: _Elevation | tuple[_Elevation, ...] = parameter(90.0, help="of the eye", unit="deg")
    azimuth: _Angles = parameter(0.0, help="of the eye", unit="deg")
    sun_elevation: _Elevation | tuple[_Elevation, ...] = parameter(25.0, help="B′", unit="deg")
    sun_azimuth: _Angles = parameter(0.0, help="of the Sun", unit="deg")
    albedo: float = parameter(0.5, help="Bond's, of a sphere", gt=0, le=1)
    pixels: int = parameter(400, help="along the image's longer side", ge=1, le=3000)
    rays: int = parameter(
        10**6, help="from the eye, and as many from the Sun", ge=100, le=2 * 10**7
    )
    width: float | None = parameter(
        None, help="of the view in open space; by default the spheres'", dimension=LENGTH, gt=0
    )
    body: int | str | None = ringplug.body_parameter("the one in the middle", default=None)

    headline = ("image", "brightness")

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        angles = self.elevation, self.azimuth, self.sun_elevation, self.sun_azimuth
        if len(lengths := set(map(np.shape, angles)) - {()}) > 1 or (0,) in lengths:
            raise ValueError("give as many of each angle, or only one.")
        return self

    def check(self, context: Context) -> None:
        if context.ask(Continuum):
            raise SetupError(f"{self.title} sees spheres, and not a fluid. Take Occultation.")
        if context.space.periodic_z:
            raise SetupError(
                f"{self.title}: no light enters a box with images in z. Unset N_ghost_z."
            )
        if context.space.periodic_x and abs(self._angles()[::2]).min() < LOWEST:
            raise SetupError(
                f"{self.title}: a box has no edge to see. Keep {LOWEST}° from its plane."
            )

    def measure(self, context: Context) -> dict[str, Measurement]:
        angles, spheres = self._angles(), self._spheres(context)
        look = self._at_a_box if context.space.periodic_x else self._in_open_space
        eyes, suns = (map(direction_of, *each.reshape(2, -1)) for each in (angles[:2], angles[2:]))
        pictures = (look(context, spheres, *each) for each in zip(eyes, suns, strict=True))
        screen, light = next(pictures)
        means = np.reshape([light.mean(), *(each.mean() for _, each in pictures)], angles.shape[1:])
        (columns, rows), _ = self._grid(screen)
        image = light.reshape(columns, -1, rows, light.shape[1] // rows).mean(axis=(1, 3))
        x = screen.x + screen.width * (np.arange(columns) + 0.5) / columns
        y = screen.y + screen.length * (np.arange(rows) + 0.5) / rows
        each = ("lighting",) * means.ndim
        return {
            "brightness": Measurement(means, "mean I/F", dims=each),
            **{
                f"lighting_{name}": Measurement(values, "in degrees", dims=each)
                for name, values in zip(_ANGLES, angles, strict=True)
            },
            "image_x": Measurement(x, "across the image", LENGTH, _AXES[:1]),
            "image_y": Measurement(y, "up the image", LENGTH, _AXES[1:]),
            "image": Measurement(image.astype(np.float32), "I/F", dims=_AXES),
        }

    def _angles(self) -> Array:
        angles = self.elevation, self.azimuth, self.sun_elevation, self.sun_azimuth
        return np.array(np.broadcast_arrays(*angles), float)

    def _spheres(self, context: Context) -> Array:
        seen, dust = opaque_particles(context, with_body=True)
        if dust.any():
            raise SetupError(
                f"{self.title} sees solid spheres, and some particles stand for dust. Take "
                "Occultation or RingMaps for those."
            )
        particles, body = context.particles[seen], context.central_body
        if body and body.dominant and not context.space.periodic_x:
            particles = context.body(body.pole).view(context.particles, particles)
        elif len(particles) and not context.space.periodic_x:  # a pile or a cloud
            places = np.c_[particles.x, particles.y, particles.z]
            return np.c_[places - np.median(places, axis=0), particles.r]
        return np.c_[particles.x, particles.y, particles.z, particles.r]

    def _grid(self, screen: Screen) -> tuple[tuple[int, int], tuple[int, int]]:
        """Return the columns and rows of the pixels, and of the rays."""
        longer = max(screen.width, screen.length)
        columns, rows = (ceil(self.pixels * each / longer) for each in screen[2:4])
        each = ceil(sqrt(self.rays / (columns * rows)))
        return (columns, rows), (columns * each, rows * each)

    def _at_a_box(self, context: Context, spheres: Array, eye: Vector, sun: Vector) -> Any:
        images, length = images_now(context), context.space.length
        width, mean = images.periods[0], context.space.width
        screen = Screen(
            -width / 2, -length / 2, width, length, images._replace(periods=(width, length, 0.0))
        )
        shown = screen._replace(x=-mean / 2, width=mean)  # an eccentric box keeps its pixels
        shape = self._grid(shown)[1]
        seen, _, normals = first_hits(context, spheres, screen, shape, eye)
        lit = _lit(context, spheres, screen, shape, sun, seen, normals)
        return shown, self.albedo * np.maximum(normals @ sun, 0) * lit

    def _in_open_space(self, context: Context, spheres: Array, eye: Vector, sun: Vector) -> Any:
        reach = np.linalg.norm(spheres[:, :3], axis=1) + spheres[:, 3]
        whole = 2.1 * np.percentile(reach, 99) if len(reach) else 1.0
        side = float(self.width or context.state("side", whole)[0])
        screen = Screen(-side / 2, -side / 2, side, side, _NO_IMAGES)
        shape = self._grid(screen)[1]
        to_eye, to_sun = _axes_facing(eye), _axes_facing(sun)
        seen, _, normals = first_hits(context, _turned(spheres, to_eye), screen, shape, _UP)
        normals, facing = normals @ (to_eye.T @ to_sun), _turned(spheres, to_sun)
        # The Sun's rays need to cover only the spheres that are seen.
        chosen = facing[np.unique(seen[seen >= 0])]
        low = (chosen[:, :2] - chosen[:, 3:]).min(axis=0, initial=0)
        high = (chosen[:, :2] + chosen[:, 3:]).max(axis=0, initial=side / 1e3)
        (x, y), (width, length) = low.tolist(), (high - low).tolist()
        sunny = Screen(x, y, width, length, _NO_IMAGES)
        lit = _lit(context, facing, sunny, self._grid(sunny)[1], _UP, seen, normals)
        return screen, self.albedo * np.maximum(normals[..., 2], 0) * lit


def _lit(
    context: Context,
    spheres: Array,
    screen: Screen,
    shape: tuple[int, int],
    sun: Vector,
    seen: Any,
    normals: Array,
) -> Any:
    """Return where the nearest of the Sun's rays reaches the seen point before any other sphere."""
    first, distance, _ = first_hits(context, spheres, screen, shape, sun)
    lit, own = seen >= 0, spheres[seen[seen >= 0]]
    x, y, z = (own[:, :3] + own[:, 3:] * normals[lit]).T
    column = np.floor((x - z * sun[0] / sun[2] - screen.x) / screen.width * shape[0]).astype(int)
    y = y - z * sun[1] / sun[2] - screen.y - column // shape[0] * screen.images.shift
    ray = column % shape[0], np.floor(y / screen.length * shape[1]).astype(int) % shape[1]
    lit[seen >= 0] = (first[ray] == seen[seen >= 0]) | (distance[ray] < z / sun[2])
    return lit


def _axes_facing(direction: Vector) -> Array:
    """Return columns that point across and up a picture from there, and towards it."""
    turn = np.exp(1j * np.arctan2(direction[1], direction[0]))
    across = np.array([-turn.imag, turn.real, 0])
    return np.column_stack([across, np.cross(direction, across), direction])


def _turned(spheres: Array, axes: Array) -> Array:
    return np.asarray(np.c_[spheres[:, :3] @ axes, spheres[:, 3]])
