"""Diffusion of one quantity, of which none crosses the grid's edges.

``padded`` is scratch space with one more cell on every side. ``weights`` are D dt / dx² and
D dt / dy².
"""

from math import ceil, log

from ringplug import Array, in_parallel, jit, simd
from ringplug_grid.bands import Bands, rows_in
from ringplug_grid.mesh import copy

Weights = tuple[float, float]

_TOLERANCE = 1e-13  # of the change in a step


@jit
def pad(values: Array, padded: Array, bands: Bands) -> None:
    in_parallel(bands.team, _pad_band, bands.number, values, padded, bands)
    _mirror_edges(padded)


@jit
def _pad_band(band: int, _: int, values: Array, padded: Array, bands: Bands) -> None:
    for row in rows_in(bands, band):
        copy(values[row], padded[row + 1, 1:])
        _mirror_ends(padded[row + 1])


@jit
def _mirror_edges(padded: Array) -> None:
    copy(padded[1], padded[0])
    copy(padded[-2], padded[-1])


@jit
def _mirror_ends(row: Array) -> None:
    row[0], row[-1] = row[1], row[-2]


@jit
def diffuse_explicitly(values: Array, weights: Weights, padded: Array, bands: Bands) -> None:
    """Stable, and positive, while the weights add up to a half or less."""
    pad(values, padded, bands)
    in_parallel(bands.team, _add_laplacian, bands.number, padded, weights, values, bands)


@jit
def diffuse_implicitly(values: Array, weights: Weights, padded: Array, bands: Bands) -> None:
    """Backward Euler, by Gauss-Seidel sweeps in the order of a chessboard's two colours."""
    pad(values, padded, bands)
    around = 2 * (weights[0] + weights[1])
    # Each sweep shrinks the error by at least the neighbours' share of the diagonal.
    for _ in range(ceil(log(_TOLERANCE) / log(around / (1 + around))) if around else 0):
        for colour in range(2):
            in_parallel(
                bands.team, _relax_band, bands.number, values, padded, colour, weights, bands
            )
            _mirror_edges(padded)
    # Taken as fluxes, so that what error is left costs no mass.
    in_parallel(bands.team, _add_laplacian, bands.number, padded, weights, values, bands)


@jit
def _relax_band(
    band: int, _: int, values: Array, padded: Array, colour: int, weights: Weights, bands: Bands
) -> None:
    for row in rows_in(bands, band):
        _relax(values[row], padded, row + 1, (row + colour) % 2, weights)
        _mirror_ends(padded[row + 1])


@jit
def _relax(old: Array, padded: Array, row: int, first: int, weights: Weights) -> None:
    below, above = padded[row - 1, first + 1 :], padded[row + 1, first + 1 :]
    here, source = padded[row, first:], old[first:]
    inverse = 1 / (1 + 2 * (weights[0] + weights[1]))
    for pair in range(len(old) // 2):
        k = 2 * pair
        around = weights[0] * (below[k] + above[k]) + weights[1] * (here[k] + here[k + 2])
        here[k + 1] = inverse * (source[k] + around)


@jit
def _add_laplacian(
    band: int, _: int, padded: Array, weights: Weights, values: Array, bands: Bands
) -> None:
    for row in rows_in(bands, band):
        _add_to_row(padded[row, 1:], padded[row + 1], padded[row + 2, 1:], weights, values[row])


@simd
def _add_to_row(below: Array, here: Array, above: Array, weights: Weights, to: Array) -> None:
    for k in range(len(to)):
        twice = 2 * here[k + 1]
        to[k] += weights[0] * (below[k] + above[k] - twice) + weights[1] * (
            here[k] + here[k + 2] - twice
        )
