"""A drift that, with its own small part of the kick, is the true motion in the equator.

Eq. A9 has the right frequency about its circle, but its restoring force is wrong at order e². A
small radial force shifts that circle, and the error then changes the frequency by as much as the
force itself does.

So each particle here moves in radius as on a Kepler orbit, whose GM and angular momentum L give
the true circle and the true κ for its h, and turns at θ′ = h/r². What that leaves out of the
planet's pull is of order J2 e², and goes into the kick.
"""

from math import sqrt
from typing import Any, NamedTuple

from ringplug import Array, atan2, jit, simd, sincos, small_sincos
from ringplug_streamlines.angles import all_small
from ringplug_streamlines.bulge import Bulge, flattening, guiding_radius, steepening

_CONVERGED = 1e-8  # a last step of Newton's leaves an error of its square
_MAX_ITERATIONS = 50


class ExactBlock(NamedTuple):
    x: Array
    y: Array
    vx: Array
    vy: Array
    left_out: Array  # of the planet's pull, over r
    h: Array
    # The radial Kepler orbit.
    gm: Array
    momentum: Array  # L
    inverse_a: Array
    speed: Array  # n a
    motion: Array  # n
    e_cos: Array  # of the eccentric anomaly E, at the start
    e_sin: Array
    even_cos: Array  # if E grew as the mean anomaly does
    even_sin: Array
    lead: Array  # of E over that
    new_cos: Array
    new_sin: Array
    turn: Array  # Δθ


@jit
def exact_drift(count: int, gm: float, bulge: Bulge, dt: float, block: ExactBlock) -> float:
    """Return a sum of the results, which is finite if they all are."""
    _fit_orbits(count, gm, 0.5 / gm, bulge, block)
    if all_small(count, dt, block.motion):
        _guess_anomalies(count, dt, block, small_sincos)
    else:
        _guess_anomalies(count, dt, block, sincos)
    for _ in range(_MAX_ITERATIONS):
        if all_small(count, 1.0, block.lead):
            change = _improve_anomalies(count, block, small_sincos)
        else:
            change = _improve_anomalies(count, block, sincos)
        if change < _CONVERGED:
            _find_turns(count, dt, block)
            if all_small(count, 1.0, block.turn):
                return _place(count, gm, bulge, block, small_sincos)
            return _place(count, gm, bulge, block, sincos)
    return float("nan")


@simd
def _fit_orbits(
    count: int, planet_gm: float, half_inverse_gm: float, bulge: Bulge, block: ExactBlock
) -> None:
    for i in range(count):
        x, y, vx, vy = block.x[i], block.y[i], block.vx[i], block.vy[i]
        r2, h, r_dot_v = x * x + y * y, x * vy - y * vx, x * vx + y * vy
        circle = guiding_radius(h * h * half_inverse_gm, bulge.second, bulge.higher)
        circle2, r = circle * circle, sqrt(r2)
        gm_circle2 = planet_gm * (circle2 - steepening(circle2, bulge.second, bulge.higher))
        # One division serves for all three.
        inverse = 1.0 / (circle2 * gm_circle2 * r2)
        gm, inverse_r2 = gm_circle2**2 * r2 * inverse, circle2 * gm_circle2 * inverse  # κ² circle³
        inverse_gm = circle2**2 * r2 * inverse
        inverse_a = (2 * r - circle - r_dot_v * r_dot_v * inverse_gm) * inverse_r2
        speed = sqrt(gm * inverse_a)
        block.h[i], block.gm[i], block.momentum[i] = h, gm, sqrt(gm * circle)
        block.inverse_a[i], block.speed[i], block.motion[i] = inverse_a, speed, speed * inverse_a
        block.e_cos[i], block.e_sin[i] = 1 - r * inverse_a, r_dot_v * speed * inverse_gm


@simd
def _guess_anomalies(count: int, dt: float, block: ExactBlock, turning: Any) -> None:
    """Kepler's equation for the lead δ is δ = e sin(E_even + δ) − e sin E₀. This errs by e⁴."""
    for i in range(count):
        e_cos, e_sin = block.e_cos[i], block.e_sin[i]
        sin, cos = turning(block.motion[i] * dt)
        even_cos, even_sin = e_cos * cos - e_sin * sin, e_sin * cos + e_cos * sin
        miss, slope = even_sin - e_sin, 1 - even_cos
        block.even_cos[i], block.even_sin[i] = even_cos, even_sin
        block.lead[i] = miss * slope / max(slope * slope + 0.5 * miss * even_sin, abs(miss) * slope)


@simd
def _improve_anomalies(count: int, block: ExactBlock, turning: Any) -> float:
    """Return the rms change."""
    squares = 0.0
    for i in range(count):
        sin, cos = turning(block.lead[i])
        e_cos = block.even_cos[i] * cos - block.even_sin[i] * sin
        e_sin = block.even_sin[i] * cos + block.even_cos[i] * sin
        miss = e_sin - block.e_sin[i] - block.lead[i]
        change = miss / (1 - e_cos + abs(miss))  # Newton's step, held back while it is far off
        block.lead[i] += change
        block.new_cos[i], block.new_sin[i] = e_cos - change * e_sin, e_sin + change * e_cos
        squares += change * change
    return sqrt(squares / count)


@simd
def _find_turns(count: int, dt: float, block: ExactBlock) -> None:
    """The true anomaly is E + 2 arg(1 + √(1 − e²) − e cos E + i e sin E), and Δθ = (h/L) Δf."""
    for i in range(count):
        momentum, speed, inverse_a = block.momentum[i], block.speed[i], block.inverse_a[i]
        inverse = 1.0 / (momentum * speed)
        one_plus_root = 1 + momentum * momentum * inverse_a * inverse
        old, new = one_plus_root - block.e_cos[i], one_plus_root - block.new_cos[i]
        old_sin, new_sin = block.e_sin[i], block.new_sin[i]
        gain = 2 * atan2(new_sin * old - new * old_sin, new * old + new_sin * old_sin)
        block.turn[i] = (
            (speed * inverse_a * dt + block.lead[i] + gain) * block.h[i] * speed * inverse
        )


@simd
def _place(count: int, planet_gm: float, bulge: Bulge, block: ExactBlock, turning: Any) -> float:
    checksum = 0.0
    for i in range(count):
        old, new = 1 - block.e_cos[i], 1 - block.new_cos[i]  # r/a
        inverse = 1.0 / (old * new)
        stretch, inverse_r = new * new * inverse, block.inverse_a[i] * old * inverse
        sin, cos = turning(block.turn[i])
        x = stretch * (block.x[i] * cos - block.y[i] * sin)
        y = stretch * (block.y[i] * cos + block.x[i] * sin)
        h, inverse_r2 = block.h[i], inverse_r * inverse_r
        radial_rate = block.speed[i] * block.new_sin[i] * old * inverse * inverse_r
        block.x[i], block.y[i] = x, y
        block.vx[i] = radial_rate * x - h * inverse_r2 * y
        block.vy[i] = radial_rate * y + h * inverse_r2 * x
        extra = flattening(x * x + y * y, bulge.second, bulge.higher) * inverse_r2
        spin = (h * h - block.momentum[i] ** 2) * inverse_r
        block.left_out[i] = (spin + block.gm[i] - planet_gm * (1 + extra)) * inverse_r2 * inverse_r
        checksum += x
    return checksum
