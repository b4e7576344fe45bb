"""Diffusion of one quantity, of which none crosses the grid's edges.

``padded`` is scratch space with one more cell on every side. ``weights`` are D dt / dx² and
D dt / dy².
"""

from math import ceil, log

from ringplug import Array, jit, simd

Weights = tuple[float, float]

_TOLERANCE = 1e-13  # of the change in a step


@jit
def pad(values: Array, padded: Array) -> None:
    for row in range(len(values)):
        _copy(values[row], padded[row + 1, 1:])
    _mirror(padded)


@jit
def _mirror(padded: Array) -> None:
    _copy(padded[1], padded[0])
    _copy(padded[-2], padded[-1])
    for row in range(len(padded)):
        padded[row, 0], padded[row, -1] = padded[row, 1], padded[row, -2]


@simd
def _copy(values: Array, to: Array) -> None:
    for k in range(len(values)):
        to[k] = values[k]


@jit
def diffuse_explicitly(values: Array, weights: Weights, padded: Array) -> None:
    """Stable, and positive, while the weights add up to a half or less."""
    pad(values, padded)
    _add_laplacian(padded, weights, values)


@jit
def diffuse_implicitly(values: Array, weights: Weights, padded: Array) -> None:
    """Backward Euler, by Gauss-Seidel sweeps in the order of a chessboard's two colours."""
    pad(values, padded)
    around = 2 * (weights[0] + weights[1])
    # Each sweep shrinks the error by at least the neighbours' share of the diagonal.
    for _ in range(ceil(log(_TOLERANCE) / log(around / (1 + around))) if around else 0):
        for colour in range(2):
            for row in range(len(values)):
                _relax(values[row], padded, row + 1, (row + colour) % 2, weights)
            _mirror(padded)
    # Taken as fluxes, so that what error is left costs no mass.
    _add_laplacian(padded, weights, values)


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
def _add_laplacian(padded: Array, weights: Weights, values: Array) -> None:
    for row in range(len(values)):
        _add_to_row(padded[row, 1:], padded[row + 1], padded[row + 2, 1:], weights, values[row])


@simd
def _add_to_row(below: Array, here: Array, above: Array, weights: Weights, to: Array) -> None:
    for k in range(len(to)):
        twice = 2 * here[k + 1]
        to[k] += weights[0] * (below[k] + above[k] - twice) + weights[1] * (
            here[k] + here[k + 2] - twice
        )
