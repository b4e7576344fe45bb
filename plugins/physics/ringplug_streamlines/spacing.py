"""Keeping the tracers evenly spread along their streamlines."""

from math import atan2, cos, hypot, sin
from typing import Any

import numpy as np

import ringplug
from ringplug import Array, Call, Context, Measurement, Particles, Sim, jit, parameter
from ringplug.vectors import Axes, add, back_from, onto, position_of, subtract, velocity_of
from ringplug_streamlines.epicyclic import Epicyclic
from ringplug_streamlines.geometry import TURN, Geometry, planet_of
from ringplug_streamlines.streamlines import shared_geometry, streamlines_of

_STRIDE = 64  # steps between looks
# A tracer, and the time that the flow takes to it from the first.
_NODE = np.dtype(
    [(name, "f8") for name in ("longitude", "r", "radial_speed", "h", "z", "vz", "time")]
)


class EvenTracers(ringplug.Operator, ringplug.Monitor, ringplug.Diagnostic):
    """Moves tracers along their streamline, to even intervals of time, whenever they have bunched.

    The streamline's radius, radial speed and angular momentum are interpolated by cubics in
    longitude. It records how often that was needed.
    """

    ratio: float = parameter(2.0, help="of the widest gap to the narrowest that is borne", gt=1)

    headline = ()
    exclusive = True
    needs_particles = False

    def check(self, context: Context) -> None:
        streamlines_of(context)

    def operate(self, context: Context) -> Call | None:
        return None if context.find(Epicyclic) else self._call(context)

    def monitor(self, context: Context) -> Call | None:
        """Epicyclic keeps no state but the particles, so it need not finish its drift for this."""
        return self._call(context) if context.find(Epicyclic) else None

    def measure(self, context: Context) -> dict[str, Measurement]:
        count = int(context.state("respacings")[0])
        return {"respacings": Measurement(count, "times that a streamline was evened out")}

    def _call(self, context: Context) -> Call:
        geometry = shared_geometry(context)
        nodes = np.zeros(geometry.indices.shape[1] + 1, _NODE).view(np.recarray)
        return Call(even_out, geometry, self.ratio, nodes, context.state("respacings"))


@jit
def even_out(
    particles: Particles, sim: Sim, geometry: Geometry, ratio: float, nodes: Any, respacings: Array
) -> None:
    if sim.steps_done % _STRIDE:
        return
    planet, axes = planet_of(particles, geometry), geometry.planet.axes
    for line in range(len(geometry.counts)):
        order = geometry.indices[line, : geometry.counts[line]]
        if _survey(particles, planet, axes, order, nodes) > ratio:
            _respace(particles, planet, axes, order, nodes)
            respacings[0] += 1


@jit
def _survey(particles: Particles, planet: Any, axes: Axes, order: Any, nodes: Any) -> float:
    """Fill the nodes, from the last tracer round to the second, and return how uneven they are."""
    shortest, longest = np.inf, 0.0
    for k in range(len(order) + 3):
        p, node = particles[order[(k - 1) % len(order)]], nodes[k]
        x, y, node.z = onto(axes, subtract(position_of(p), position_of(planet)))
        vx, vy, node.vz = onto(axes, subtract(velocity_of(p), velocity_of(planet)))
        node.longitude, node.r, node.time = atan2(y, x), hypot(x, y), 0.0
        node.radial_speed, node.h = (x * vx + y * vy) / node.r, x * vy - y * vx
        if k:
            before = nodes[k - 1]
            step = (node.longitude - before.longitude) % TURN
            interval = step * (node.r**2 / node.h + before.r**2 / before.h) / 2
            node.longitude, node.time = before.longitude + step, before.time + interval
            shortest, longest = min(shortest, interval), max(longest, interval)
    # Two that have just passed each other make it two turns. The next look finds them in order.
    in_order = nodes[len(order)].longitude - nodes[0].longitude < 1.5 * TURN
    return longest / shortest if in_order else 1.0


@jit
def _respace(particles: Particles, planet: Any, axes: Axes, order: Any, nodes: Any) -> None:
    period, k = nodes[len(order) + 1].time - nodes[1].time, 1
    for tracer in range(1, len(order)):
        time = nodes[1].time + period * tracer / len(order)
        while nodes[k + 1].time < time:
            k += 1
        share = (time - nodes[k].time) / (nodes[k + 1].time - nodes[k].time)
        longitude = nodes[k].longitude + share * (nodes[k + 1].longitude - nodes[k].longitude)
        r = radial_speed = h = z = vz = 0.0
        for own in range(k - 1, k + 3):
            node, weight = nodes[own], 1.0
            for other in range(k - 1, k + 3):
                if other != own:
                    at = nodes[other].longitude
                    weight *= (longitude - at) / (node.longitude - at)
            r, h = r + weight * node.r, h + weight * node.h
            z, vz = z + weight * node.z, vz + weight * node.vz
            radial_speed += weight * node.radial_speed
        p, c, s = particles[order[tracer]], cos(longitude), sin(longitude)
        velocity = radial_speed * c - h / r * s, radial_speed * s + h / r * c, vz
        p.x, p.y, p.z = add(position_of(planet), back_from(axes, (r * c, r * s, z)))
        p.vx, p.vy, p.vz = add(velocity_of(planet), back_from(axes, velocity))
