"""Orbital elements of streamlines, and their gradients across the ring."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, Array, Context, Measurement
from ringplug_oblateness import harmonics_near, shape_of
from ringplug_streamlines.bulge import Bulge, bulge_of, epicyclic_frequencies, guiding_radius, plain
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.streamlines import in_equator, ring_context, streamlines_of, tracers_of


class StreamlineElements(ringplug.Diagnostic):
    """Records a, e and ϖ of each streamline, and the gradients from edge to edge.

        e′ = a Δe/Δa,  twist = e a Δϖ/Δa,  q = √(e′² + twist²)

    They are the elements of the orbit that Epicyclic states, averaged over the tracers, under any
    integrator.
    """

    headline = ("width", "q", "e", "e_prime", "twist")
    exclusive = True
    references = (HAHN_2025,)

    def check(self, context: Context) -> None:
        streamlines_of(context)

    def measure(self, context: Context) -> dict[str, Measurement]:
        ring, (position, velocity) = ring_context(context), in_equator(context)
        gm = context.sim.G * context.particles.m[ring.body_index()]
        shape, lines = shape_of(ring).at(context.sim.t), tracers_of(context)
        bulges = [bulge_of(harmonics_near(shape, abs(position[each]).mean())) for each in lines]
        elements = [
            epicyclic_elements(gm, bulge, position[each], velocity[each])
            for bulge, each in zip(bulges, lines, strict=True)
        ]
        a = np.array([axes.mean() for axes, _ in elements])
        vectors = np.array([each.mean() for _, each in elements])
        e, width = abs(vectors), a[-1] - a[0]
        e_prime = a.mean() * (e[-1] - e[0]) / width
        twist = e.mean() * a.mean() * np.angle(vectors[1:] * vectors[:-1].conj()).sum() / width
        by_line = ("line",)
        return {
            "a": Measurement(a, "semimajor axis", LENGTH, by_line),
            "e": Measurement(e, "eccentricity", dims=by_line),
            "periapse": Measurement(np.angle(vectors), "longitude of periapse", dims=by_line),
            "width": Measurement(width, "difference in a from edge to edge", LENGTH),
            "e_prime": Measurement(e_prime, "eccentricity gradient"),
            "twist": Measurement(twist, "gradient of the longitude of periapse"),
            "q": Measurement(np.hypot(e_prime, twist), "nonlinearity parameter"),
        }


def epicyclic_elements(
    gm: float, bulge: Bulge, position: NDArray[Any], velocity: NDArray[Any]
) -> tuple[Array, NDArray[Any]]:
    """a and e·exp(iϖ), from positions and velocities written as x + iy (Eq. A10 and after)."""
    r = abs(position)
    product = position.conj() * velocity  # r v_r + i h
    a = plain(guiding_radius)(product.imag**2 / (2 * gm), *bulge)
    omega, kappa = epicyclic_frequencies(gm, bulge, a)
    e_cos = ((a / r) ** 2 - 1) / 2
    e_sin = product.real / (r * a * kappa) * (a / r) ** 3
    return a, (e_cos - 1j * e_sin) * position / r * np.exp(-2j * omega / kappa * e_sin)
