"""Surface density and shear, and the angular momentum and energy that cross a ring (Section 4)."""

from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Call, Context, Measurement, parameter
from ringplug_streamlines.geometry import TURN
from ringplug_streamlines.gravity import StreamlineGravity
from ringplug_streamlines.law import factor_at
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.streamlines import in_equator, streamlines_of, tracers_of
from ringplug_streamlines.stress import StreamlineViscosity, law_of

_TORQUE = MASS * (LENGTH / TIME) ** 2
_CARRIED = {"angular_momentum": _TORQUE, "energy": _TORQUE / TIME}


class Curves(NamedTuple):
    """By streamline and longitude."""

    r: Array
    slope: Array  # dr/dθ
    radial_speed: Array
    angular_speed: Array
    density: Array  # λ

    @property
    def speed(self) -> Array:
        return np.asarray(np.hypot(self.radial_speed, self.r * self.angular_speed))

    @property
    def arc(self) -> Array:
        """dℓ/dθ"""
        return np.asarray(self.speed / self.angular_speed)


class StreamlineFluxes(ringplug.Diagnostic):
    """Records what crosses each face between two streamlines, by anomaly.

    The anomaly is the longitude from the ring's mean periapse. Each face has face_radius,
    surface_density and angular_shear. A flux is what the streamlines inside a face give to those
    outside it, for each unit of its length; a luminosity is that summed round the ring. Their names
    are {viscous,gravity}_{angular_momentum,energy}_{flux,luminosity}. The viscous ones include the
    stress across streamlines, which acts along a tilted normal and so has a torque too.
    """

    longitudes: int = parameter(180, help="number of anomalies", ge=8, le=10_000)

    headline = ("viscous_angular_momentum_luminosity",)
    exclusive = True
    references = (HAHN_2025,)

    def check(self, context: Context) -> None:
        streamlines_of(context)

    def measure(self, context: Context) -> dict[str, Measurement]:
        anomaly = TURN * (np.arange(self.longitudes) / self.longitudes - 0.5)
        lines, axes = _curves(context, anomaly), ("face", "anomaly")
        faces = Curves(*((each[1:] + each[:-1]) / 2 for each in lines))
        gap = np.diff(lines.r, axis=0)
        sigma, shear = faces.density / gap, np.diff(lines.angular_speed, axis=0) / gap
        measured = {
            "anomaly": Measurement(anomaly, "longitude from periapse", dims=axes[1:]),
            "face_radius": Measurement(faces.r, "midway between streamlines", LENGTH, axes),
            "surface_density": Measurement(sigma, "σ", MASS / LENGTH**2, axes),
            "angular_shear": Measurement(shear, "∂ω/∂r", (LENGTH * TIME) ** -1, axes),
        }
        compression = np.diff(lines.radial_speed, axis=0) / gap
        if law := law_of(context):
            at = Call(factor_at).interpreted().kernel
            sigma = sigma * np.vectorize(lambda each: at(law, abs(each)))(sigma)
        fluxes: dict[str, Any] = {
            "viscous": _viscous(
                context.find(StreamlineViscosity), faces, sigma, shear, compression
            ),
            "gravity": _gravity(
                context.sim.G * bool(context.find(StreamlineGravity)), lines, faces
            ),
        }
        for cause, both in fluxes.items():
            for (what, dimension), flux in zip(_CARRIED.items(), both, strict=True):
                name, text = f"{cause}_{what}", f"of {what.replace('_', ' ')} outwards, {cause}"
                total = TURN * (flux * faces.arc).mean(axis=1)
                measured[f"{name}_flux"] = Measurement(flux, text, dimension / LENGTH, axes)
                measured[f"{name}_luminosity"] = Measurement(total, text, dimension, axes[:1])
        return measured


def _curves(context: Context, anomaly: Array) -> Curves:
    from scipy.interpolate import CubicSpline

    (place, velocity), splines = in_equator(context), []
    for indices in tracers_of(context):
        indices = indices[np.argsort(np.angle(place[indices]))][[*range(len(indices)), 0]]
        longitude, r = np.angle(place[indices]), abs(place[indices])
        longitude[-1] += TURN
        rate = velocity[indices] / place[indices]  # v_r / r + i ω
        values = np.c_[r, r * rate.real, rate.imag]
        splines.append(CubicSpline(longitude, values, bc_type="periodic"))
    nearness = sum(each(anomaly)[:, 0] for each in splines) @ -np.exp(1j * anomaly)
    longitude = anomaly + np.angle(nearness)
    r, radial_speed, angular_speed = np.array([each(longitude).T for each in splines]).swapaxes(
        0, 1
    )
    slope = np.array([each(longitude, 1)[:, 0] for each in splines])
    mass_flux = np.array(streamlines_of(context).masses) / (TURN / angular_speed).mean(axis=1)
    density = mass_flux[:, None] / np.hypot(radial_speed, r * angular_speed)  # Eq. 2
    return Curves(r, slope, radial_speed, angular_speed, density)


def _viscous(
    plugin: StreamlineViscosity | None,
    faces: Curves,
    sigma: Array,
    shear: Array,
    compression: Array,
) -> tuple[Any, Any]:
    nu, bulk = plugin.coefficients() if plugin else (0.0, 0.0)
    along = -nu * sigma * faces.r * shear  # Eq. 5, over r
    expansion = faces.radial_speed / faces.r
    across = -sigma * ((4 / 3 * nu + bulk) * compression + (bulk - 2 / 3 * nu) * expansion)  # Eq. 7
    tangential = (along * faces.r * faces.angular_speed - across * faces.radial_speed) / faces.speed
    return faces.r * tangential, along * faces.speed


def _gravity(G: float, lines: Curves, faces: Curves) -> Array:
    fluxes = np.zeros((2, *faces.r.shape))
    for inner in range(len(faces.r)):
        outer = Curves(*(each[inner + 1 :] for each in lines))
        # The force on each outer streamline's mass in a unit of longitude, normal to the inner one.
        radial = (
            -2 * G * lines.density[inner] / (outer.r - lines.r[inner]) * outer.density * outer.arc
        )
        torque = -radial * lines.slope[inner] / lines.r[inner] * outer.r
        both = np.array([torque, radial * outer.radial_speed + torque * outer.angular_speed])
        fluxes[:, inner:] += both[:, ::-1].cumsum(axis=1)[:, ::-1]
    return np.asarray(fluxes / faces.arc)
