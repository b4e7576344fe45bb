"""The epicyclic drift of Hahn et al., Eq. A9.

It never forms M or θ: (e cos M, e sin M) turns by κ dt, and the position by Δθ. It takes several
passes because the processor overlaps the iterations of a short loop, but not a long one.
"""

from math import sqrt
from typing import Any, NamedTuple

from ringplug import Array, jit, simd, sincos, small_sincos
from ringplug_streamlines.angles import all_small
from ringplug_streamlines.bulge import Bulge, guiding_radius, steepening


class PaperBlock(NamedTuple):
    """Coordinates relative to the planet, and epicyclic elements, in contiguous arrays."""

    x: Array
    y: Array
    vx: Array
    vy: Array
    a: Array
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
    _find_circles(count, 0.5 / gm, bulge, block)  # in a `simd` loop LLVM would divide each time
    _to_elements(count, gm, bulge, block)
    if all_small(count, dt, block.kappa):
        _advance_elements(count, dt, block, small_sincos)
    else:
        _advance_elements(count, dt, block, sincos)
    if all_small(count, 1.0, block.turn):
        return _from_elements(count, block, small_sincos)
    return _from_elements(count, block, sincos)


@simd
def _find_circles(count: int, half_inverse_gm: float, bulge: Bulge, block: PaperBlock) -> None:
    for i in range(count):
        h = block.x[i] * block.vy[i] - block.y[i] * block.vx[i]
        block.a[i] = guiding_radius(h * h * half_inverse_gm, bulge.second, bulge.higher)


@simd
def _to_elements(count: int, gm: float, bulge: Bulge, block: PaperBlock) -> None:
    for i in range(count):
        x, y, vx, vy = block.x[i], block.y[i], block.vx[i], block.vy[i]
        r2, h, a = x * x + y * y, x * vy - y * vx, block.a[i]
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
def _advance_elements(count: int, dt: float, block: PaperBlock, turning: Any) -> None:
    for i in range(count):
        e_cos, e_sin = block.e_cos[i], block.e_sin[i]
        sin, cos = turning(block.kappa[i] * dt)
        block.new_e_cos[i] = e_cos * cos - e_sin * sin
        block.e_sin[i] = new_e_sin = e_sin * cos + e_cos * sin
        block.turn[i] = block.omega[i] * (dt + 2.0 * block.inverse_kappa[i] * (new_e_sin - e_sin))


@simd
def _from_elements(count: int, block: PaperBlock, turning: Any) -> float:
    checksum = 0.0
    for i in range(count):
        closeness = 1.0 + 2.0 * block.new_e_cos[i]
        inverse_closeness = 1.0 / closeness
        stretch = sqrt((1.0 + 2.0 * block.e_cos[i]) * inverse_closeness)
        sin, cos = turning(block.turn[i])
        x = stretch * (block.x[i] * cos - block.y[i] * sin)
        y = stretch * (block.y[i] * cos + block.x[i] * sin)
        radial_rate = block.kappa[i] * block.e_sin[i] * inverse_closeness
        angular_rate = block.omega[i] * closeness
        block.x[i], block.y[i] = x, y
        block.vx[i] = radial_rate * x - angular_rate * y
        block.vy[i] = radial_rate * y + angular_rate * x
        checksum += x
    return checksum
