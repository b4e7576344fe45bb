"""The gravity of streamlines on each other."""

import ringplug
from ringplug import Array, Call, Context, Particles, Sim, parameter
from ringplug_streamlines.geometry import (
    Flow,
    Geometry,
    accelerate,
    row_of,
    sample,
)
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.streamlines import shared_geometry
from ringplug_streamlines.warp import Warp, heights_in, is_warped, lift, new_warp


class StreamlineGravity(ringplug.Force):
    """Each streamline pulls the tracers of every other as a straight wire would.

        A = 2Gλ/Δ, along the normal to the wire, at the distance Δ, for its mass λ in a length

    This holds for a ring much narrower than its radius. Other particles do not feel it. Streamlines
    at different heights pull on each other vertically too, which carries a bending wave.

    Wires a distance Δ apart pull a wave of wavenumber k too weakly, by kΔ/2π. With continuum, a
    streamline that has two neighbours feels half as much again from them, which takes that error
    out. It is for waves in a broad ring of evenly spaced streamlines, which then clump 1.4 times
    sooner.
    """

    continuum: bool = parameter(False, help="whether the streamlines sample a smooth ring")

    exclusive = True
    references = (HAHN_2025,)

    def force(self, context: Context) -> Call:
        return Call(wire_gravity, shared_geometry(context), new_warp(context), self.continuum)


@ringplug.jit
def wire_gravity(
    particles: Particles, sim: Sim, geometry: Geometry, warp: Warp, continuum: bool
) -> None:
    lines, warped = len(geometry.counts), is_warped(particles, geometry, warp)
    for line in range(lines):
        own, count = row_of(warp.flow, line, 1), geometry.counts[line]
        radial, tangential = geometry.radial[line], geometry.tangential[line]
        for other in range(lines):
            if other == line:
                continue
            if warped or abs(other - line) > 1:
                sample(geometry, line, other, warp.flow, warp.other, 0)
                wire = row_of(warp.other, 0, 0)
            else:
                wire = row_of(geometry.inside if other < line else geometry.outside, line, 0)
            weight = 1.5 if continuum and abs(other - line) == 1 and 0 < line < lines - 1 else 1.0
            if warped:
                _pull_in_space(count, weight * sim.G, own, wire, radial, tangential, warp.vertical)
            else:
                _pull(count, weight * sim.G, own.r, wire, radial, tangential)
        accelerate(particles, geometry, line)
        if warped:
            lift(particles, geometry, line, warp)


@ringplug.simd
def _pull(count: int, G: float, r: Array, wire: Flow, radial: Array, tangential: Array) -> None:
    """The wire's tilt shortens Δ and turns the pull by as much, so A_r is 2Gλ/Δr exactly.

    The tilt comes from the wire's shape and not, as in the paper, from its velocity. WHFast
    hands a force velocities that lack half of J2's kick, which would act as a steady torque.
    """
    for i in range(count):
        scale = 2 * G * wire.density[i] / ((wire.r[i] - r[i]) * wire.r[i])
        radial[i] += scale * wire.r[i]
        tangential[i] -= scale * wire.slope[i]


@ringplug.simd
def _pull_in_space(
    count: int, G: float, own: Flow, wire: Flow, radial: Array, tangential: Array, vertical: Array
) -> None:
    for i in range(count):
        r, slope = wire.r[i], wire.slope[i]
        across, up = r - own.r[i], heights_in(wire)[i] - heights_in(own)[i]
        stretch2 = r * r + slope * slope
        scale = 2 * G * wire.density[i] / (across * across * r * r + up * up * stretch2)
        radial[i] += scale * across * r * r
        tangential[i] -= scale * across * r * slope
        vertical[i] += scale * up * stretch2
