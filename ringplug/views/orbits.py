"""Particles about a central body, seen by their orbits."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ringplug.kernels.vectors import Vector
from ringplug.model.body import axes_about
from ringplug.views.axes import scale_for
from ringplug.views.particles import dominant, dot_sizes, stand_out, value_range

if TYPE_CHECKING:
    import xarray

_FEWEST = 10
_NARROW = 0.3  # a ring's width over its radius
_DILUTE, _WEIGHTY = 1e-3, 1e-12  # a swarm's optical depth, and its mass over the body's
_BUNCHED = 0.8  # the length of the mean of the directions in which a pile's grains lie


class Orbiting(NamedTuple):
    """All but the central body, relative to it and in its equator."""

    places: Any
    velocities: Any
    masses: Any  # over the body's
    radii: Any
    gm: float
    unit: str

    @property
    def distances(self) -> Any:
        return np.hypot(*self.places[:, :2].T)

    def best_views(self) -> list[str]:
        if len(self.masses) < _FEWEST:
            return ["positions"]
        low, middle, high = np.percentile(self.distances, [5, 50, 95])
        if abs(np.exp(1j * self._longitudes()).mean()) > _BUNCHED:
            return ["positions"]
        members = self.masses <= np.percentile(self.masses, 95)  # so no moon
        dilute = (self.radii[members] ** 2).sum() < _DILUTE * (high**2 - low**2)
        if dilute and self.masses[members].sum() > _WEIGHTY:
            return ["orbits", "positions"]
        return ["unrolled"] if high - low < _NARROW * middle else ["positions", "orbits"]

    def draw_orbits(self, axes: Any) -> None:
        r = np.linalg.norm(self.places, axis=1)
        gm, speed2 = self.gm * (1 + self.masses), (self.velocities**2).sum(axis=1)
        inverse_a = 2 / r - speed2 / gm
        latus = (np.cross(self.places, self.velocities) ** 2).sum(axis=1) / gm
        bound = inverse_a > 0
        a, e = 1 / inverse_a[bound], np.sqrt(np.maximum(1 - latus * inverse_a, 0))[bound]
        self._scatter(axes, "x", "semimajor axis", a, e, self.masses[bound])
        axes.set(ylabel="osculating eccentricity", ylim=(0, None))

    def draw_unrolled(self, axes: Any) -> None:
        self._scatter(
            axes, "y", "radius", self.distances, np.degrees(self._longitudes()) % 360, self.masses
        )
        axes.set(xlabel="longitude (deg)", xlim=(0, 360), xticks=range(0, 361, 90))

    def _longitudes(self) -> Any:
        return np.arctan2(self.places[:, 1], self.places[:, 0])

    def _scatter(
        self, axes: Any, along: str, name: str, lengths: Any, others: Any, masses: Any
    ) -> None:
        heavy = stand_out(masses)
        ends = value_range(lengths[~heavy], 0.5)
        # A ring is unrolled without its moons, but a planet belongs among its swarm.
        shown = np.r_[ends, lengths[heavy & (along == "x") & (lengths < 10 * ends[1])]]
        low, high = shown.min(), shown.max()
        limits = np.array([low, high]) + np.array([-0.08, 0.08]) * (high - low)
        scale, least = (
            scale_for(limits, self.unit),
            np.clip(100 / max(len(masses), 1) ** 0.5, 0.7, 4),
        )
        both = (lengths * scale.factor, others)[:: 1 if along == "x" else -1]
        sizes = dot_sizes(masses, float(least)) ** 2
        axes.scatter(*both, sizes, color="#3a5f85", alpha=0.7, linewidths=0, rasterized=True)
        axes.set(**{f"{along}label": scale.label(name), f"{along}lim": limits * scale.factor})
        axes.ticklabel_format(axis=along, scilimits=(-3, 6), useOffset=False)
        axes.locator_params(axis=along, nbins=5)


def orbiting(particles: "xarray.Dataset", pole: Vector, body: int | None) -> Orbiting | None:
    """Those of a record, or None if it has no central body in open space, or lacks a column."""
    names = (*"xyz", "vx", "vy", "vz", "m", "r")
    known = particles.attrs.get("space") == "open" and particles.attrs.get("G")
    if not (known and set(names) <= particles.keys()):
        return None
    rows = np.column_stack([particles[name].values[-1] for name in names])
    present = np.isfinite(rows).all(axis=1)
    rows, chosen = rows[present], np.flatnonzero(particles.particle.values[present] == body)
    centre = chosen[0] if len(chosen) else dominant(rows[:, 6])
    if centre is None or not rows[centre, 6] > 0:
        return None
    others, mass = np.delete(rows, centre, axis=0), rows[centre, 6]
    turn = np.array(axes_about(pole)).T
    places, velocities = ((others[:, k : k + 3] - rows[centre, k : k + 3]) @ turn for k in (0, 3))
    unit = particles.x.attrs.get("units", "L")
    return Orbiting(places, velocities, others[:, 6] / mass, others[:, 7], known * mass, unit)
