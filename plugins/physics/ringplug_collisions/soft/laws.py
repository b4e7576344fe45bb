"""The linear law, Hertz's, and that of Johnson, Kendall and Roberts."""

from math import log, pi, sqrt

import numpy as np

from ringplug import LENGTH, MASS, TIME, Array, Call, Context, jit, parameter
from ringplug_collisions.references import JOHNSON_1971
from ringplug_collisions.soft.law import ContactLaw, Response, Touch, spring

PRESSURE = MASS / LENGTH / TIME**2
SURFACE_ENERGY = MASS / TIME**2
# Where a JKR contact breaks: the root of its radius, and its gap, in the units of `jkr_force`.
_LEAST_ROOT = 6 ** (-1 / 3)
_WIDEST_GAP = _LEAST_ROOT / 2
_NEWTON_STEPS = 4


class LinearLaw(ContactLaw):
    """A spring with which every impact lasts the same time, at any speed and mass.

    F = m ω² δ,  with ω = √(π² + ln² ε_n) / contact_time,  for the reduced mass m
    """

    contact_time: float = parameter(help="of an impact", dimension=TIME, gt=0)

    elastic = True
    needs_masses = False

    def press(self, context: Context) -> Call:
        return Call(linear_force, self.steady_rate(context.plugin.nominal_restitution()) ** 2)

    def steady_rate(self, eps_n: float) -> float:
        return sqrt(pi**2 + log(eps_n) ** 2) / self.contact_time


@jit
def linear_force(touch: Touch, memory: Array, rate2: float) -> Response:
    stiffness = touch.mass * rate2
    force = stiffness * touch.overlap
    energy = force * touch.overlap / 2
    return Response(force, energy, stiffness, force, energy, rate2**5)


class HertzLaw(ContactLaw):
    """Elastic spheres, with Mindlin's tangential stiffness 8 G* √(R δ).

    F = (4/3) E* √R δ^(3/2),  with E* = E / 2(1 − ν²),  for the reduced radius R
    """

    young: float = parameter(help="Young's modulus E", dimension=PRESSURE, gt=0)
    poisson: float = parameter(0.25, help="Poisson's ratio ν", gt=-1, le=0.5)

    exponent = 1.5
    elastic = True

    def press(self, context: Context) -> Call:
        return Call(hertz_force, self.modulus())

    def shear_ratio(self) -> float:
        return 2 * (1 - self.poisson) / (2 - self.poisson)

    def modulus(self) -> float:
        """Return E*, for two spheres of this material."""
        return self.young / (2 * (1 - self.poisson**2))


@jit
def hertz_force(touch: Touch, memory: Array, modulus: float) -> Response:
    """The step must resolve the depth to which the energy E may yet take the contact.

    For F = K δ^(3/2), E = (2/5) K δ^(5/2) and m ω² = (3/2) K δ^(1/2),
    so that m⁵ ω¹⁰ = (3/2)⁵ (5/2) E K⁴.
    """
    stiffness = 2 * modulus * sqrt(touch.radius * touch.overlap)
    force = 2 / 3 * stiffness * touch.overlap
    energy, per_mass = 0.4 * force * touch.overlap, 1 / touch.mass
    to_come = max(touch.approach, 0.0) ** 2 / 2 + energy * per_mass
    k_squared = (4 / 3 * modulus * per_mass) ** 2 * touch.radius
    return Response(force, energy, stiffness, force, energy, 1.5**5 * 2.5 * to_come * k_squared**2)


class JKRLaw(HertzLaw):
    """Elastic spheres whose surfaces adhere, after Johnson, Kendall & Roberts.

        F = 4 E* a³ / 3R − √(8π w E* a³),  δ = a² / R − √(2π w a / E*),  w = 2 surface_energy

    The contact, of radius a, forms at δ = 0 and breaks at δ = −1.609 (w² R / E*²)^(1/3). Its
    greatest pull is F_c = 3π w R / 2. Forming and breaking it takes 7.09 (w⁵ R⁴ / E*²)^(1/3), so
    slower impacts stick. Friction goes with the load F + 2 F_c (Thornton 1991).
    """

    surface_energy: float = parameter(help="γ, of each surface", dimension=SURFACE_ENERGY, gt=0)

    memory_size = 1
    elastic = False
    references = (JOHNSON_1971,)

    def press(self, context: Context) -> Call:
        return Call(jkr_force, self.modulus(), 2 * self.surface_energy)

    def reach(self, context: Context) -> Call:
        return Call(jkr_reach, self.modulus(), 2 * self.surface_energy)


@jit
def jkr_force(touch: Touch, memory: Array, modulus: float, adhesion: float) -> Response:
    """Work in y, whose square is the contact's radius over a₀, its radius without a load.

    Then R δ / a₀² = y⁴ − 2y/3 and F = 4 F_c (y⁶ − y³).
    """
    at_rest = _radius_at_rest(touch.radius, modulus, adhesion)
    length, strength = at_rest**2 / touch.radius, 1.5 * pi * adhesion * touch.radius
    slack = touch.overlap / length + _WIDEST_GAP
    memory[0] = bonded = touch.overlap > 0 or (memory[0] > 0 and slack > 0)
    if not bonded:
        return spring(touch, 0.0, 0.0, 0.0)
    y = _LEAST_ROOT + _beyond_the_least(slack)
    force, stiffness = 4 * strength * (y**6 - y**3), 2 * modulus * at_rest * y**2
    energy = 4 * strength * length * (0.4 * y**10 - 2 / 3 * y**7 + y**4 / 6)
    pressed = Touch(max(touch.overlap, 0.0), touch.approach, touch.radius, touch.mass, 0.0)
    hertz = hertz_force(pressed, memory, modulus)
    rate_to_the_tenth = max(hertz.rate_to_the_tenth, (stiffness / touch.mass) ** 5)
    return Response(force, energy, stiffness, force + 2 * strength, hertz.energy, rate_to_the_tenth)


@jit
def jkr_reach(radius: float, modulus: float, adhesion: float) -> float:
    return _WIDEST_GAP * _radius_at_rest(radius, modulus, adhesion) ** 2 / radius


@jit
def _radius_at_rest(radius: float, modulus: float, adhesion: float) -> float:
    return float(np.cbrt(4.5 * pi * adhesion * radius**2 / modulus))


@jit
def _beyond_the_least(slack: float) -> float:
    """Solve e² (6y² + 4ye + e²) = slack at the least y. Its root is nearly straight in e."""
    y, wanted = _LEAST_ROOT, sqrt(slack)
    e = min(wanted / (sqrt(6) * y), sqrt(wanted))
    for _ in range(_NEWTON_STEPS):
        root = sqrt(6 * y * y + 4 * y * e + e * e)
        e -= (e * root - wanted) * root / (root * root + e * (2 * y + e))
    return e
