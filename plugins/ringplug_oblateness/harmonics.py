"""The force of the harmonics J2, J4 and J6, and the frequencies of orbits under them."""

from math import sqrt
from typing import Any, NamedTuple

import rebound
from numpy.polynomial import Polynomial

import ringplug
from ringplug import LENGTH, Body, Call, Context, Particles, Sim, parameter
from ringplug.vectors import Axes, Vector, back_from, onto, plus, position_of, subtract
from ringplug_oblateness.shape import Frequencies, Shape, attached_shape, pole_of


class Harmonics(NamedTuple):
    """A planet's zonal harmonics, as a kernel's argument."""

    j2: float
    j4: float
    j6: float
    radius: float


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
        return Call(zonal_gravity, harmonics, body, body.axes if body.tilted else None)

    def frequencies(self, gm: Any, a: Any) -> Frequencies:
        """Ω, κ and ν of a circular equatorial orbit of radius ``a``, for numbers or quantities.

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
        """The planet's whole potential in its equator, as a polynomial in 1/r."""
        r2 = self.radius**2
        j2, j4, j6 = self.j2 * r2, self.j4 * r2**2, self.j6 * r2**3
        return Polynomial([0, -1, 0, -j2 / 2, 0, 3 / 8 * j4, 0, -5 / 16 * j6]) * gm


def equator_of(context: Context) -> tuple[Body, Oblateness | None]:
    """A plugin's central body, on the axes of its Shape, and the Oblateness that it may have."""
    shape = attached_shape(context)
    body = context.body(pole_of(shape)) if shape else context.body()
    return body, shape if isinstance(shape, Oblateness) else None


def shape_of(context: Context) -> Shape:
    """That of a plugin's central body, or else a sphere."""
    return attached_shape(context) or Oblateness(radius=1.0)


def expect_shape(sim: rebound.Simulation, shape: Shape, builder: str) -> None:
    """Of one that has put particles on the closed orbits about it."""
    if isinstance(shape, Oblateness) and not (shape.j2 or shape.j4 or shape.j6):
        return
    ringplug.expect(
        sim,
        lambda _, plugins: any(isinstance(each, Shape) for each in plugins),
        f"{builder} has made orbits for a body with {shape.title}, which is not attached, so they "
        "are eccentric. Attach it, unless another force does its job.",
    )


def absorbable_shape(context: Context) -> Oblateness | None:
    """The one that an integrator's drift may take over: of the first particle, and upright."""
    for shape in context.find_all(Oblateness):
        own = context.of(shape)
        if own.body_index() == 0 and not own.body(shape.pole).tilted:
            return shape
    return None


@ringplug.jit
def zonal_gravity(
    particles: Particles, sim: Sim, harmonics: Harmonics, body: Body, axes: Axes | None
) -> None:
    centre = ringplug.index_of(particles, body)
    planet = particles[centre]
    felt = len(particles) if sim.testparticle_type else ringplug.active_count(sim)
    for i in range(len(particles)):
        if i == centre:
            continue
        p = particles[i]
        place = subtract(position_of(p), position_of(planet))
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


@ringplug.jit
def zonal_pull(x: float, y: float, z: float, harmonics: Harmonics, j0: float) -> Vector:
    """a / GM = (1/r²) Σ Jn (R/r)^n [P′(n+1) r̂ − P′(n) ẑ], with Legendre polynomials of s = z/r.

    The point mass itself is j0 = −1.
    """
    j2, j4, j6, radius = harmonics
    inverse_r2 = 1.0 / (x * x + y * y + z * z)
    s2, ratio2 = z * z * inverse_r2, radius * radius * inverse_r2
    term2, term4, term6 = j2 * ratio2, j4 * ratio2**2, j6 * ratio2**3
    radial = (
        j0
        + term2 * (15 * s2 - 3) / 2
        + term4 * ((315 * s2 - 210) * s2 + 15) / 8
        + term6 * (((3003 * s2 - 3465) * s2 + 945) * s2 - 35) / 16
    )
    polar = term2 * 3 + term4 * (35 * s2 - 15) / 2 + term6 * ((693 * s2 - 630) * s2 + 105) / 8
    scale = inverse_r2 * sqrt(inverse_r2)
    return scale * radial * x, scale * radial * y, scale * (radial - polar) * z
