"""Sums, means and azimuthal modes in bins of radius."""

import warnings
from typing import Any, NamedTuple, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, Array, Context, parameter
from ringplug_material import weights_of


class Annuli(NamedTuple):
    """Bins of radius, and which of them each of some particles is in."""

    edges: Array
    index: Any  # each particle's bin, which for one outside them all is one past the last
    weights: Array | None = None  # how many each stands for

    def middles(self) -> Array:
        return (self.edges[1:] + self.edges[:-1]) / 2

    def areas(self) -> Array:
        return np.pi * np.diff(self.edges**2)

    def counts(self) -> Any:
        return self.sums(self.weights)

    def sums(self, values: Any) -> Any:
        if np.iscomplexobj(values):
            return self.sums(values.real) + 1j * self.sums(values.imag)
        return np.bincount(self.index, values, len(self.edges))[:-1]

    def means(self, values: Any) -> Any:
        counts = self.sums(None)
        return self.sums(self._shares() * values) * (1 / np.where(counts, counts, np.nan))

    def _shares(self) -> Array:
        """Return the weights over their mean in each bin."""
        if self.weights is None:
            return np.ones(len(self.index))
        totals = np.bincount(self.index, self.weights)[self.index]
        return self.weights * np.bincount(self.index)[self.index] / np.where(totals, totals, 1)

    def fit_modes(self, longitude: Array, highest: int, values: Array) -> tuple[Any, Array]:
        """Fit Σ c_m exp(imθ) to each row of values, by least squares in each bin.

        Return the c_m for m from 0 to ``highest``, and the rms of what is left over. Both are NaN
        in a bin with too few particles, or with all of them on a short arc.
        """
        turn, power = np.exp(-1j * longitude), self._shares().astype(complex)
        moments, given = [], []
        for m in range(2 * highest + 1):
            moments.append(self.sums(power))
            if m <= highest:
                given.append([self.sums(power * row) for row in values])
            power *= turn
        orders = np.arange(-highest, highest + 1)
        normal = _mirrored(np.array(moments))[orders[:, None] - orders + 2 * highest]
        normal, sums = np.moveaxis(normal, -1, 0), np.moveaxis(_mirrored(np.array(given)), -1, 0)
        spare = self.sums(None) - len(orders)
        sound = (spare >= len(orders)) & (np.linalg.eigvalsh(normal)[:, 0] > 1e-3 * spare)
        modes = np.full_like(sums, np.nan)
        modes[sound] = np.linalg.solve(normal[sound], sums[sound])
        squares = np.array([self.sums(self._shares() * row**2) for row in values])
        left = np.maximum(squares - (modes.conj() * sums).sum(axis=1).real.T, 0)
        return np.moveaxis(modes[:, highest:], -1, 0), np.sqrt(left / np.maximum(spare, 1))


def _mirrored(sums: Any) -> Any:
    """Return the sums for m from 0 up, with those for negative m before them."""
    return np.concatenate([sums[:0:-1].conj(), sums])


def warn_if_far(title: str, inner: float, outer: float, radii: Array) -> None:
    """Warn if a plugin's radii are so far from all particles that their unit is likely wrong."""
    if len(radii) and (10 * outer < radii.min() or inner > 10 * radii.max()):
        warnings.warn(
            f"{title}: no particle is anywhere near the radii {inner:g} to {outer:g}. Check their "
            "unit.",
            stacklevel=2,
        )


def warn_if_about_another(context: Context) -> None:
    """Warn if the ring was built about another body than the one that a plugin looks from."""
    bodies = context.ring.bodies
    if bodies and context.body_index() not in bodies:
        warnings.warn(
            f"{context.plugin.title} looks from particle {context.body_index()}, and the ring goes "
            f"round particle {bodies[0]}. Give it body={bodies[0]}.",
            stacklevel=2,
        )


class ByRadius(ringplug.Diagnostic):
    inner: float = parameter(help="inner edge of the bins", dimension=LENGTH, ge=0)
    outer: float = parameter(help="outer edge of the bins", dimension=LENGTH, gt=0)
    bins: int = parameter(250, help="number of bins", ge=1, le=100_000)
    body: int | str = ringplug.body_parameter("the planet")

    exclusive = True
    spaces = ("open",)
    needs = ("central body",)

    @pydantic.model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.inner >= self.outer:
            raise ValueError("inner must be less than outer.")
        return self

    def on_attach(self, context: Context) -> None:
        warn_if_about_another(context)

    def _annuli(self, context: Context, radii: Array) -> Annuli:
        """The radii are those of the ring's members."""
        if (weights := weights_of(context)) is not None:
            weights = weights[context.ring.members]
        edges = np.linspace(self.inner, self.outer, self.bins + 1)
        inside = (radii >= self.inner) & (radii <= self.outer)
        index = np.searchsorted(edges[1:-1], radii, side="right")
        return Annuli(edges, np.where(inside, index, self.bins), weights)
