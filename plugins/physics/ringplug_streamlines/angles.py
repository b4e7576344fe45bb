"""The test that lets a drift take the quicker sine and cosine, which give the same values."""

from math import pi

from ringplug import Array, simd


@simd
def all_small(count: int, scale: float, angles: Array) -> bool:
    small = 0
    for i in range(count):
        small += abs(scale * angles[i]) < pi / 4
    return small == count
