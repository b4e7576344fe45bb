"""The heights of streamlines that have left the planet's equator."""

from typing import NamedTuple

import ringplug
from ringplug import Array, Context, Particles, jit
from ringplug.vectors import dot, plus, position_of, subtract, velocity_of
from ringplug_streamlines.geometry import Flow, Geometry, new_flow, planet_of
from ringplug_streamlines.streamlines import shared_geometry

_FLAT = 1e-13  # of the radius and the speed, as is the round-off about a tilted pole


class Warp(NamedTuple):
    """``flow`` has the heights and their rates in place of the two speeds, for `sample`."""

    flow: Flow
    other: Flow  # one row of that, at the longitudes of another streamline
    vertical: Array  # where a force adds up


def new_warp(context: Context) -> Warp:
    padded = shared_geometry(context).padded
    heights, rates = (ringplug.aligned_zeros(*padded.r.shape) for _ in range(2))
    flow = padded._replace(radial_speed=heights, angular_speed=rates)
    return Warp(flow, new_flow(1, heights.shape[1]), ringplug.aligned_zeros(1, heights.shape[1])[0])


@jit
def heights_in(flow: Flow) -> Array:
    return flow.radial_speed


@jit
def rates_in(flow: Flow) -> Array:
    return flow.angular_speed


@jit
def is_warped(particles: Particles, geometry: Geometry, warp: Warp) -> bool:
    """Fill in the heights, and tell whether any tracer is out of the plane or leaving it."""
    if geometry.held[0]:
        return False
    planet, pole, warped = planet_of(particles, geometry), geometry.planet.axes[2], False
    for line in range(len(geometry.counts)):
        z, vz, count = heights_in(warp.flow)[line], rates_in(warp.flow)[line], geometry.counts[line]
        least = _FLAT * geometry.padded.r[line, 0], _FLAT / geometry.inverse_speed[line, 0]
        for i in range(count):
            p = particles[geometry.indices[line, i]]
            z[i + 1] = dot(subtract(position_of(p), position_of(planet)), pole)
            vz[i + 1] = dot(subtract(velocity_of(p), velocity_of(planet)), pole)
            warped |= (abs(z[i + 1]) > least[0]) | (abs(vz[i + 1]) > least[1])
        z[0], z[count + 1], vz[0], vz[count + 1] = z[count], z[1], vz[count], vz[1]
    return warped


@jit
def lift(particles: Particles, geometry: Geometry, line: int, warp: Warp) -> None:
    """Move a streamline's vertical sums to its tracers' accelerations."""
    for i in range(geometry.counts[line]):
        p = particles[geometry.indices[line, i]]
        p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), warp.vertical[i], geometry.planet.axes[2])
        warp.vertical[i] = 0.0
