"""Fourier transforms down the columns of a matrix, in single precision.

numba has none of its own. Whole rows are combined at once, so every loop vectorises. That makes it
1.3 to 1.5 times as fast as rocket-fft's `c2c` along either axis, for meshes of 48² to 144² (5,000
to 36,000 particles; one thread, AVX2). At 256² it has outgrown the cache, and has 0.8 of its speed.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ringplug import jit, simd
from ringplug_gravity.pairs import Floats, Single

Number = tuple[Single, Single]

_HALF = np.float32(0.5)
_SIN_THIRD = np.float32(sqrt(3) / 2)


class Complex(NamedTuple):
    re: Floats
    im: Floats


def fast_size(least: float) -> int:
    """The smallest even size from ``least`` up that has only the factors 2 and 3."""
    return min(2**a * 3**b for a in range(1, 24) for b in range(4) if 2**a * 3**b >= least)


def roots_of_unity(size: int) -> Complex:
    roots = np.exp(-2j * np.pi * np.arange(size) / size)
    return Complex(roots.real.astype(np.float32), roots.imag.astype(np.float32))


@jit
def part(values: Complex, start: int) -> Complex:
    return Complex(values.re[start:], values.im[start:])


@jit
def swapped(values: Complex) -> Complex:
    """Swapping the parts before and after a transform makes it the inverse, unscaled."""
    return Complex(values.im, values.re)


@jit
def transform(values: Complex, spare: Complex, roots: Complex, width: int) -> Complex:
    """Stockham's algorithm, on ``len(roots)`` rows. Return whichever buffer holds the result."""
    size, done = len(roots.re), 1
    while done < size:
        radix = 4 if size // done % 4 == 0 else 2 if size // done % 2 == 0 else 3
        groups, span = size // (done * radix), done * width
        for group in range(groups):
            source, target = part(values, group * span), part(spare, radix * group * span)
            gap, turn = groups * span, group * done
            a, b, to_a, to_b = source, part(source, gap), target, part(target, span)
            if radix == 2:
                _radix_2(span, a, b, to_a, to_b, _at(roots, turn))
                continue
            c, to_c = part(source, 2 * gap), part(target, 2 * span)
            twiddles = _at(roots, turn), _at(roots, 2 * turn)
            if radix == 3:
                _radix_3(span, (a, b, c), (to_a, to_b, to_c), twiddles)
            else:
                d, to_d = part(source, 3 * gap), part(target, 3 * span)
                _radix_4(
                    span, (a, b, c, d), (to_a, to_b, to_c, to_d), (*twiddles, _at(roots, 3 * turn))
                )
        values, spare, done = spare, values, done * radix
    return values


@jit
def _at(values: Complex, k: int) -> Number:
    return values.re[k], values.im[k]


@jit
def _put(values: Complex, k: int, re: Single, im: Single, factor: Number) -> None:
    values.re[k] = re * factor[0] - im * factor[1]
    values.im[k] = re * factor[1] + im * factor[0]


@simd
def _radix_2(
    count: int, a: Complex, b: Complex, to_a: Complex, to_b: Complex, twiddle: Number
) -> None:
    for k in range(count):
        (ar, ai), (br, bi) = _at(a, k), _at(b, k)
        to_a.re[k], to_a.im[k] = ar + br, ai + bi
        _put(to_b, k, ar - br, ai - bi, twiddle)


@simd
def _radix_3(
    count: int, rows: tuple[Complex, ...], to: tuple[Complex, ...], twiddles: tuple[Number, ...]
) -> None:
    a, b, c = rows
    to_a, to_b, to_c = to
    for k in range(count):
        (ar, ai), (br, bi), (cr, ci) = _at(a, k), _at(b, k), _at(c, k)
        mean_re, mean_im = ar - _HALF * (br + cr), ai - _HALF * (bi + ci)
        turn_re, turn_im = _SIN_THIRD * (bi - ci), _SIN_THIRD * (cr - br)
        to_a.re[k], to_a.im[k] = ar + br + cr, ai + bi + ci
        _put(to_b, k, mean_re + turn_re, mean_im + turn_im, twiddles[0])
        _put(to_c, k, mean_re - turn_re, mean_im - turn_im, twiddles[1])


@simd
def _radix_4(
    count: int, rows: tuple[Complex, ...], to: tuple[Complex, ...], twiddles: tuple[Number, ...]
) -> None:
    a, b, c, d = rows
    to_a, to_b, to_c, to_d = to
    for k in range(count):
        (ar, ai), (br, bi), (cr, ci), (dr, di) = _at(a, k), _at(b, k), _at(c, k), _at(d, k)
        to_a.re[k], to_a.im[k] = (ar + cr) + (br + dr), (ai + ci) + (bi + di)
        _put(to_b, k, (ar - cr) + (bi - di), (ai - ci) - (br - dr), twiddles[0])
        _put(to_c, k, (ar + cr) - (br + dr), (ai + ci) - (bi + di), twiddles[1])
        _put(to_d, k, (ar - cr) - (bi - di), (ai - ci) + (br - dr), twiddles[2])
