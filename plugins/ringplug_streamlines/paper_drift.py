"""The epicyclic drift of Hahn et al., Eq. A9.

It never forms M or θ: (e cos M, e sin M) turns by κ dt, and the position by Δθ. It takes three
passes because the processor overlaps the iterations of a short loop, but not a long one.
"""

from math import sqrt
from typing import NamedTuple

from ringplug import Array, jit, simd, sincos
from ringplug_streamlines.bulge import Bulge, guiding_radius, steepening


class PaperBlock(NamedTuple):
    """Coordinates relative to the planet, and epicyclic elements, in contiguous arrays."""

    x: Array
    y: Array
    vx: Array
    vy: Array
    omega: Array
    kappa: Array
    inverse_kappa: Array
    e_cos: Array
    e_sin: Array
    new_e_cos: Array
    turn: Array  # Δθ
    left_out: None = None  # this drift claims to have all of the planet's pull


@jit
def paper_drift(count: int, gm: float, bulge: Bulge, dt: float, block: PaperBlock) -> float:
    """Return a sum of the results, which is finite if they all are."""
    _to_elements(count, gm, bulge, block)
    _advance_elements(count, dt, block)
    return _from_elements(count, block)


@simd
def _to_elements(count: int, gm: float, bulge: Bulge, block: PaperBlock) -> None:
    half_inverse_gm = 0.5 / gm
    for i in range(count):
        x, y, vx, vy = block.x[i], block.y[i], block.vx[i], block.vy[i]
        r2, h = x * x + y * y, x * vy - y * vx
        a = guiding_radius(h * h * half_inverse_gm, bulge.second, bulge.higher)
        a2 = a * a
        kappa_a3 = sqrt(gm * a * (a2 - steepening(a2, bulge.second, bulge.higher)))
        # One division serves for all three.
        inverse = 1.0 / (a * r2 * kappa_a3)
        inverse_a, inverse_r2 = inverse * (r2 * kappa_a3), inverse * (a * kappa_a3)
        inverse_kappa = inverse * (r2 * a2 * a2)
        closeness = a2 * inverse_r2  # (a/r)² = 1 + 2e cos M
        block.omega[i] = h * inverse_a * inverse_a
        block.kappa[i] = kappa_a3 * inverse_a * inverse_a * inverse_a
        block.e_cos[i] = 0.5 * (a2 - r2) * inverse_r2
        block.e_sin[i] = (x * vx + y * vy) * inverse_r2 * closeness * inverse_kappa
        block.inverse_kappa[i] = inverse_kappa


@simd
def _advance_elements(count: int, dt: float, block: PaperBlock) -> None:
    for i in range(count):
        e_cos, e_sin = block.e_cos[i], block.e_sin[i]
        sin, cos = sincos(block.kappa[i] * dt)
        block.new_e_cos[i] = e_cos * cos - e_sin * sin
        block.e_sin[i] = new_e_sin = e_sin * cos + e_cos * sin
        block.turn[i] = block.omega[i] * (dt + 2.0 * block.inverse_kappa[i] * (new_e_sin - e_sin))


@simd
def _from_elements(count: int, block: PaperBlock) -> float:
    checksum = 0.0
    for i in range(count):
        closeness = 1.0 + 2.0 * block.new_e_cos[i]
        inverse_closeness = 1.0 / closeness
        stretch = sqrt((1.0 + 2.0 * block.e_cos[i]) * inverse_closeness)
        sin, cos = sincos(block.turn[i])
        x = stretch * (block.x[i] * cos - block.y[i] * sin)
        y = stretch * (block.y[i] * cos + block.x[i] * sin)
        radial_rate = block.kappa[i] * block.e_sin[i] * inverse_closeness
        angular_rate = block.omega[i] * closeness
        block.x[i], block.y[i] = x, y
        block.vx[i] = radial_rate * x - angular_rate * y
        block.vy[i] = radial_rate * y + angular_rate * x
        checksum += x
    return checksum
