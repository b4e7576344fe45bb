"""The sum over layers that turns the spectrum of the mass into that of its potential.

At wavenumber k and a distance d, the Green's function is (a + b d) exp(−k d), except within
two cells, where the blur shows. So one sweep up the layers and one down sum over all pairs.
"""

from math import exp, pi, sqrt
from typing import NamedTuple

import numpy as np

from ringplug import jit, simd
from ringplug_gravity.mesh.fft import Complex, part
from ringplug_gravity.mesh.slab import RIM, Slab, height_of
from ringplug_gravity.mesh.splitting import (
    BLURRED,
    MESH_VARIANCE,
    TABLE_LENGTH,
    TABLE_STEP,
)
from ringplug_gravity.pairs import Floats, Single


class Green(NamedTuple):
    """The function for one row of modes, and the sums that a sweep carries."""

    a: Floats
    b: Floats
    decay: Floats  # exp(−k)
    blur: Floats  # what to add at each distance below BLURRED
    fade: Floats  # the decay over the present gap
    carried: Complex  # Σ mass exp(−k d)
    moment: Complex  # Σ mass d exp(−k d)
    potential_table: Floats
    stress_table: Floats


#: Rows of work space that a `Green` needs.
ROWS = 8 + BLURRED


@jit
def green_in(rows: Floats, tables: tuple[Floats, Floats]) -> Green:
    carried, moment = Complex(rows[4], rows[5]), Complex(rows[6], rows[7])
    return Green(rows[0], rows[1], rows[2], rows[8:], rows[3], carried, moment, *tables)


@jit
def set_mode(
    green: Green,
    mode: int,
    kx: float,
    ky: float,
    dx: float,
    dy: float,
    scale: float,
    for_stress: bool,
) -> None:
    """For the potential, or for how fast it falls as the box is sheared. Lengths are in cells."""
    k = sqrt(kx * kx + ky * ky)
    if dx != dy:  # the finer axis must be blurred as much as the other
        scale *= exp(-MESH_VARIANCE / 2 * (kx * kx * (1 - dx * dx) + ky * ky * (1 - dy * dy)))
    if for_stress:
        scale *= kx * ky / k if k else 0.0
        a, b = (-2 * pi * (1 / k**2 + MESH_VARIANCE), -2 * pi / k) if k else (0.0, 0.0)
    else:
        a, b = (2 * pi / k, 0.0) if k else (0.0, -2 * pi)
    green.a[mode], green.b[mode], green.decay[mode] = scale * a, scale * b, exp(-k)
    table = green.stress_table if for_stress else green.potential_table
    place = min(k / TABLE_STEP, TABLE_LENGTH - 1.0)
    below, above, share = table[int(place)], table[int(place) + 1], place - int(place)
    for distance in range(BLURRED):
        blur = below[distance] + share * (above[distance] - below[distance])
        green.blur[distance, mode] = scale * (blur + (a if distance == 0 else 0.0))


@jit
def sum_layers(
    green: Green, modes: int, slab: Slab, mass: Complex, to: Complex, stride: int
) -> None:
    """``to`` has a rim of layers around those of ``mass``. Layers are ``stride`` apart."""
    for layer in range(-RIM, slab.layers + RIM):
        target = part(to, (layer + RIM) * stride)
        _clear(modes, target)
        for source in range(max(layer - BLURRED + 1, 0), min(layer + BLURRED, slab.layers)):
            distance = abs(
                height_of(slab, slab.first + layer) - height_of(slab, slab.first + source)
            )
            if distance < BLURRED:
                _add_product(modes, green.blur[distance], part(mass, source * stride), target)
    for step, start, end in ((1, 0, slab.layers + RIM - 1), (-1, slab.layers - 1, -RIM)):
        _clear(modes, green.carried)
        _clear(modes, green.moment)
        for layer in range(start, end, step):
            gap = abs(
                height_of(slab, slab.first + layer + step) - height_of(slab, slab.first + layer)
            )
            _set_fade(modes, green, gap)
            if 0 <= layer < slab.layers:
                _add(modes, part(mass, layer * stride), green.carried)
            _carry(modes, green, np.float32(gap), part(to, (layer + step + RIM) * stride))


@simd
def _set_fade(count: int, green: Green, gap: int) -> None:
    for k in range(count):
        green.fade[k] = green.decay[k]
    while gap > 1:
        for k in range(count):
            green.fade[k] = green.fade[k] ** 2 if green.fade[k] > 1e-6 else 0
        gap //= 2


@simd
def _carry(count: int, green: Green, gap: Single, to: Complex) -> None:
    carried, moment = green.carried, green.moment
    for k in range(count):
        fade = green.fade[k]
        re, im = carried.re[k] * fade, carried.im[k] * fade
        moment_re, moment_im = moment.re[k] * fade + gap * re, moment.im[k] * fade + gap * im
        carried.re[k], carried.im[k], moment.re[k], moment.im[k] = re, im, moment_re, moment_im
        to.re[k] += green.a[k] * re + green.b[k] * moment_re
        to.im[k] += green.a[k] * im + green.b[k] * moment_im


@simd
def _clear(count: int, values: Complex) -> None:
    for k in range(count):
        values.re[k] = values.im[k] = 0


@simd
def _add(count: int, values: Complex, to: Complex) -> None:
    for k in range(count):
        to.re[k] += values.re[k]
        to.im[k] += values.im[k]


@simd
def _add_product(count: int, weights: Floats, values: Complex, to: Complex) -> None:
    for k in range(count):
        to.re[k] += weights[k] * values.re[k]
        to.im[k] += weights[k] * values.im[k]
