"""The gravity of streamlines on each other."""

import ringplug
from ringplug import Array, Call, Context, Particles, Sim, parameter
from ringplug_streamlines.geometry import (
    Flow,
    Geometry,
    accelerate,
    new_flow,
    own_flow,
    row_of,
    sample,
)
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.streamlines import shared_geometry


class StreamlineGravity(ringplug.Force):
    """Each streamline pulls the tracers of every other as a straight wire would.

        A = 2Gλ/Δ, along the normal to the wire, at the distance Δ, for its mass λ in a length

    This holds for a ring much narrower than its radius. Other particles do not feel it.

    Wires a distance Δ apart pull a wave of wavenumber k too weakly, by kΔ/2π. With continuum, a
    streamline that has two neighbours feels half as much again from them, which takes that error
    out. It is for waves in a broad ring of evenly spaced streamlines, which then clump 1.4 times
    sooner.
    """

    continuum: bool = parameter(False, help="whether the streamlines sample a smooth ring")

    exclusive = True
    references = (HAHN_2025,)

    def force(self, context: Context) -> Call:
        geometry = shared_geometry(context)
        return Call(wire_gravity, geometry, new_flow(1, geometry.indices.shape[1]), self.continuum)


@ringplug.jit
def wire_gravity(
    particles: Particles, sim: Sim, geometry: Geometry, far: Flow, continuum: bool
) -> None:
    lines = len(geometry.counts)
    for line in range(lines):
        r = own_flow(geometry, line).r
        radial, tangential = geometry.radial[line], geometry.tangential[line]
        for other in range(lines):
            if other == line:
                continue
            if other == line - 1:
                wire = row_of(geometry.inside, line, 0)
            elif other == line + 1:
                wire = row_of(geometry.outside, line, 0)
            else:
                sample(geometry, line, other, far, 0)
                wire = row_of(far, 0, 0)
            weight = 1.5 if continuum and abs(other - line) == 1 and 0 < line < lines - 1 else 1.0
            _pull(geometry.counts[line], weight * sim.G, r, wire, radial, tangential)
        accelerate(particles, geometry, line)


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
