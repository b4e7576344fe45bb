"""Bands of rows, which threads share.

Each row is computed alike in any band, and sums are kept by row, so the bands change no bit.
"""

from typing import NamedTuple

import numpy as np

from ringplug import Array, Team, jit

_FEWEST_ROWS, _FOR_EACH_THREAD = 8, 4


class Bands(NamedTuple):
    team: Team
    number: int
    rows: int
    by_row: Array  # a sum, or a greatest value, for each


def new_bands(team: Team, rows: int) -> Bands:
    number = min(_FOR_EACH_THREAD * team.size, rows // _FEWEST_ROWS) if team.size > 1 else 1
    return Bands(team, max(number, 1), rows, np.zeros(rows))


@jit
def first_row(bands: Bands, band: int) -> int:
    return bands.rows * band // bands.number


@jit
def rows_in(bands: Bands, band: int) -> range:
    return range(first_row(bands, band), first_row(bands, band + 1))
