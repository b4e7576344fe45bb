"""The force of the harmonics J2, J4 and J6, and the frequencies of orbits under them."""

from typing import Any

import numpy as np
import rebound
from numpy.polynomial import Polynomial

import ringplug
from ringplug import (
    LENGTH,
    Array,
    Body,
    Call,
    CentralBody,
    Context,
    Frequencies,
    Particles,
    Sim,
    Space,
    parameter,
)
from ringplug.vectors import Axes, Vector, back_from, onto, plus, position_of, subtract
from ringplug_oblateness.shape import Shape, attached_shape, box_of
from ringplug_orbits import Harmonics, zonal_pull
from ringplug_spaces import across_images


class Oblateness(Shape):
    """Zonal gravity of a planet, with z along its pole.

        Φ = (GM/r) Σ Jn (R/r)^n Pn(z/r),  n = 2, 4, 6

    The planet feels the reaction of every particle whose gravity it feels. Attach one for each
    oblate body. The pole stays fixed in space. Its equator is that of the body's rings and moons.
    """

    j2: float = parameter(0.0, help="second zonal harmonic; positive for a flattened planet")
    j4: float = parameter(0.0, help="fourth zonal harmonic")
    j6: float = parameter(0.0, help="sixth zonal harmonic")
    radius: float = parameter(help="reference radius of the harmonics", dimension=LENGTH, gt=0)
    body: int | str = ringplug.body_parameter("the planet")
    pole: Vector = ringplug.pole_parameter("its axis of spin")

    conserves = ("mass", "momentum", "energy")
    references = (
        ringplug.Reference(
            "Murray, C. D. & Dermott, S. F.",
            1999,
            "Solar System Dynamics",
            "Cambridge University Press",
        ),
    )

    def force(self, context: Context) -> Call | None:
        body, terms = context.body(self.pole), {"J2": self.j2, "J4": self.j4, "J6": self.j6}
        if self is absorbable_shape(context):
            terms = {name: 0.0 if context.absorbed(name) else j for name, j in terms.items()}
        if not any(terms.values()):
            return None
        harmonics = Harmonics(terms["J2"], terms["J4"], terms["J6"], self.radius)
        return Call(
            zonal_gravity, harmonics, body, body.axes if body.tilted else None, box_of(context)
        )

    @ringplug.states(Harmonics)
    def _absorbable(self, context: Context) -> Harmonics | None:
        if self is not absorbable_shape(context):
            return None
        return Harmonics(self.j2, self.j4, self.j6, self.radius)

    def frequencies(self, gm: Any, a: Any) -> Frequencies:
        """Return Ω, κ and ν of a circular orbit of radius ``a``, for numbers or quantities.

        The periapse precesses at Ω − κ, and the node at Ω − ν.
        """
        x = (self.radius / a) ** 2
        j2, j4, j6 = self.j2 * x, self.j4 * x**2, self.j6 * x**3
        kepler = gm / a**3
        return Frequencies(
            omega=(kepler * (1 + 3 / 2 * j2 - 15 / 8 * j4 + 35 / 16 * j6)) ** 0.5,
            kappa=(kepler * (1 - 3 / 2 * j2 + 45 / 8 * j4 - 175 / 16 * j6)) ** 0.5,
            nu=(kepler * (1 + 9 / 2 * j2 - 75 / 8 * j4 + 245 / 16 * j6)) ** 0.5,
        )

    def equatorial_potential(self, gm: float) -> Polynomial:
        """Return the planet's whole potential in its equator, as a polynomial in 1/r."""
        r2 = self.radius**2
        j2, j4, j6 = self.j2 * r2, self.j4 * r2**2, self.j6 * r2**3
        return Polynomial([0, -1, 0, -j2 / 2, 0, 3 / 8 * j4, 0, -5 / 16 * j6]) * gm


def equator_of(context: Context) -> tuple[Body, Oblateness | None]:
    """Return a plugin's central body on the axes of its equator, and any Oblateness that it has."""
    central, shape = context.central_body, attached_shape(context)
    body = context.body(central.pole) if central else context.body()
    return body, shape if isinstance(shape, Oblateness) else None


def shape_of(context: Context) -> Shape:
    """Return the shape of a plugin's central body, or else a sphere."""
    return attached_shape(context) or Oblateness(radius=1.0)


def harmonics_near(shape: Shape | CentralBody, radius: float) -> Oblateness:
    """Return an Oblateness that has the same Ω and κ as any shape, near a radius in its equator."""
    if isinstance(shape, Oblateness):
        return shape
    r = np.linspace(0.99, 1.01, 5)

    def excess(frequencies: Frequencies) -> Array:
        return np.r_[frequencies.omega**2 * r**3, frequencies.kappa**2 * r**3] - 1

    # The excess over Kepler's is linear in the harmonics. A small one keeps κ real.
    small = 1e-3
    each = [
        excess(Oblateness(j2, j4, j6, 1.0).frequencies(1.0, r)) for j2, j4, j6 in small * np.eye(3)
    ]
    wanted = excess(shape.frequencies(radius**3, radius * r))
    if not np.isfinite(wanted).all():
        raise ringplug.ParameterError(f"There is no stable circular orbit at {radius:.6g}.")
    j2, j4, j6 = small * np.linalg.lstsq(np.transpose(each), wanted, rcond=None)[0]
    return Oblateness(j2, j4, j6, radius)


def expect_shape(sim: rebound.Simulation, shape: Shape, builder: str) -> None:
    """Warn if a simulation is run without the shape that a builder has made its orbits for."""
    if isinstance(shape, Oblateness) and not (shape.j2 or shape.j4 or shape.j6):
        return
    ringplug.expect(
        sim,
        lambda _, plugins: any(isinstance(each, Shape) for each in plugins),
        f"{builder} has made orbits for a body with {shape.title}, which is not attached, so they "
        "are eccentric. Attach it, unless another force does its job.",
    )


def absorbable_shape(context: Context) -> Oblateness | None:
    """Return the shape that an integrator may take over: the first particle's, if upright."""
    for shape in context.find_all(Oblateness):
        own = context.of(shape)
        if own.body_index() == 0 and not own.body(shape.pole).tilted:
            return shape
    return None


@ringplug.jit
def zonal_gravity(
    particles: Particles,
    sim: Sim,
    harmonics: Harmonics,
    body: Body,
    axes: Axes | None,
    box: Space | None,
) -> None:
    centre = ringplug.index_of(particles, body)
    planet = particles[centre]
    felt = len(particles) if sim.testparticle_type else ringplug.active_count(sim)
    for i in range(len(particles)):
        if i == centre:
            continue
        p = particles[i]
        place = across_images(box, sim, subtract(position_of(p), position_of(planet)))[0]
        if axes is None:
            pull = zonal_pull(place[0], place[1], place[2], harmonics, 0.0)
        else:
            x, y, z = onto(axes, place)
            pull = back_from(axes, zonal_pull(x, y, z, harmonics, 0.0))
        p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), sim.G * planet.m, pull)
        if i < felt:
            planet.ax, planet.ay, planet.az = plus(
                (planet.ax, planet.ay, planet.az), -sim.G * p.m, pull
            )
