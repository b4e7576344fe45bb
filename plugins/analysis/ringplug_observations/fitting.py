"""From a profile and a resonance to the ring's surface density and viscosity."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, ParameterError, parameter
from ringplug_observations.least_squares import Samples, Solution, solve
from ringplug_observations.reading.profiles import value_name
from ringplug_observations.resonances import G, Site, planet_named, site_named
from ringplug_observations.wave_fit import WaveFit, described
from ringplug_observations.wave_model import BEFORE, LARGEST_SHIFT, LENGTHS, REACH, Guess, guesses
from ringplug_planets import SATURN, Planet

if TYPE_CHECKING:
    import xarray

_SURE = 6.5  # standard deviations. In pure noise, the best of all the templates reaches 4 to 6
_LEAST_REACH = 5.0  # in ξ, which is two crests
_FEWEST, _MOST = 24, 3000  # samples in a fit; more are averaged
_FURTHEST = 0.05  # of the radius
_ELSEWHERE = (-8, -4, 4, 8)  # in ξ from the resonance, where a better fit is looked for
_DENSEST = 1e8  # g/cm³, which is beyond a white dwarf's
_LONGEST = 25.0  # ξ_D, for choosing a window
_WILD, _NEAR = 8, 101  # times the steepest step among so many samples


class _Request(ringplug.Declared):
    m: int | None = parameter(
        help="number of arms, negative at an outer resonance", ge=-9999, le=9999
    )
    resonance_radius: float | None = parameter(help="in km", dimension=LENGTH, unit="km", gt=0)
    window: tuple[float, float] | None = parameter(help="radii, in km", dimension=LENGTH, unit="km")
    resonance: str | None = parameter(help='a name, such as "Atlas 5:4"')

    @classmethod
    def label(cls) -> str:
        return "The fit"

    @pydantic.model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.m is None) == (self.resonance is None) or not (
            self.resonance or self.resonance_radius
        ):
            raise ValueError(
                'give m and resonance_radius, or else a resonance such as "Atlas 5:4".'
            )
        return self

    def site(self, planet: Planet, bending: bool) -> Site:
        if planet.gm / (4 / 3 * np.pi * planet.radius**3) > _DENSEST * 1e5 * G:
            raise ParameterError(f"The fit: {planet.name} is too dense. Its gm must be in km³/s².")
        if self.resonance:
            named = site_named(self.resonance, planet, bending)
            site = named._replace(radius=self.resonance_radius or named.radius)
        else:
            site = Site(planet, self.m or 0, self.resonance_radius or 0.0, bending)
        if site.radius < planet.radius:
            raise ParameterError(
                f"The fit: {site.radius:g} km is inside {planet.name}. For another, give planet."
            )
        if site.m == 1 and not planet.j2:
            raise ParameterError("The fit: a wave with m = 1 needs an oblate planet.")
        return site


def fit_density_wave(
    profile: "xarray.Dataset",
    m: int | str | None = None,
    resonance_radius: Any = None,
    window: Any = None,
    *,
    resonance: str | None = None,
    planet: Planet | str = SATURN,
) -> WaveFit:
    """Fit the linear density wave on a smooth background, with no first guess.

    Give ``m`` and ``resonance_radius``, or name a resonance of one of the planet's moons, as in
    "Atlas 5:4". m is negative at an outer resonance. Bare radii are in km. The radius is fitted
    too, within about a first wavelength. ``window`` is a pair of radii; by default it runs from
    just before the resonance to where the wave has died.

    ``planet`` is "Saturn", "Uranus" or a `ringplug_moons.Planet`.

    If there is no wave, it warns, and the result's numbers are None.
    """
    return fit_wave(profile, m, resonance_radius, window, resonance, planet, bending=False)


def fit_bending_wave(
    profile: "xarray.Dataset",
    m: int | str | None = None,
    resonance_radius: Any = None,
    window: Any = None,
    *,
    resonance: str | None = None,
    planet: Planet | str = SATURN,
) -> WaveFit:
    """As `fit_density_wave`, for the wave of a vertical resonance, which mostly runs inwards."""
    return fit_wave(profile, m, resonance_radius, window, resonance, planet, bending=True)


def fit_wave(
    profile: Any, m: Any, radius: Any, window: Any, name: Any, planet: Any, bending: bool
) -> WaveFit:
    m, name = (None, m) if isinstance(m, str) and name is None else (m, name)
    request = _Request(m, radius, window, name)
    site = request.site(planet_named(planet), bending)
    samples = _samples(profile, site, request.window)
    search = partial(
        _best, whole=bool(request.window), resolution=float(profile.attrs.get("resolution", 0))
    )
    best = search(site, samples, LENGTHS)
    origin = _other_origin(site, samples, best, search) if best else None
    fit = described(site, profile, None if origin else best, samples, origin)
    if not fit.found:
        warnings.warn(str(fit), stacklevel=3)
    return fit


def _best(
    site: Site, samples: Samples, lengths: Sequence[float], whole: bool, resolution: float
) -> Solution | None:
    solutions = []
    for guess in guesses(samples.distance, samples.values, site.scale(1.0), lengths):
        # Once where the guess puts the wave, and again where its fit does.
        for last in (False, True):
            own = samples if last and whole else _around(site, samples, guess)
            if len(own.radius) < _FEWEST:
                break
            found = solve(site, _thinned(own), guess, resolution)
            length = min(max(found.damping, 1e-30) ** (-1 / 3), _LONGEST)
            guess = Guess(np.exp(found.log_density), found.shift, length)
            solutions += [found] * last
    waves = (x for x in solutions if _is_a_wave(site, x))
    return max(waves, key=lambda x: x.significance, default=None)


def _other_origin(site: Site, samples: Samples, best: Solution, search: Any) -> float | None:
    """A part of a wave that starts elsewhere would fit too, with a wrong surface density."""
    unit, rivals = 1 / site.scale(np.exp(best.log_density)), []
    ours = site.radius + site.direction * best.shift
    for offset in _ELSEWHERE:
        moved = site._replace(radius=site.radius + offset * unit)
        if other := search(moved, samples._replace(distance=moved.distance(samples.radius)), [9.0]):
            radius = moved.radius + moved.direction * other.shift
            if abs(radius - ours) > unit / 4 and other.significance > best.significance:
                rivals.append((other.significance, float(radius)))
    return max(rivals)[1] if rivals else None


def _is_a_wave(site: Site, solution: Solution) -> bool:
    shifted = abs(solution.shift) * site.scale(np.exp(solution.log_density))
    return bool(
        solution.significance > _SURE
        and solution.reach > _LEAST_REACH
        and shifted < 0.99 * LARGEST_SHIFT
        and 0 < solution.covariance[0, 0] < 0.3**2
    )


def _samples(profile: Any, site: Site, window: tuple[float, float] | None) -> Samples:
    name = value_name(profile)
    radius, values = profile.radius.values.astype(float), profile[name].values.astype(float)
    if not len(radius):
        raise ParameterError("The fit: the profile has no samples.")
    low, high = sorted(window or site.radius * (1 + _FURTHEST * np.array([-1, 1])))
    chosen = (radius >= low) & (radius <= high) & np.isfinite(values)
    ahead = chosen & (site.direction * (radius - site.radius) > 0)
    if ahead.sum() < _FEWEST or not (window or _begins_near(site, radius[ahead])):
        raise ParameterError(
            f"The fit: the wave runs {'out' if site.direction > 0 else 'in'}wards from "
            f"{site.radius:,.1f} km, and the {'window' if window else 'profile'} has too little of "
            f"that. The profile is from {radius.min():,.1f} to {radius.max():,.1f} km. Check the "
            f"resonance, and whether it is a {'density' if site.bending else 'bending'} wave."
        )
    # The file's errors are no weights: they grow with the optical depth, and would bias it.
    samples = Samples(radius[chosen], site.distance(radius[chosen]), values[chosen])
    return _without_spikes(samples.where(np.argsort(samples.distance, kind="stable")))


def _without_spikes(samples: Samples) -> Samples:
    """One wild sample would count as more noise than all the others together."""
    from scipy.ndimage import maximum_filter, median_filter

    excess = abs(samples.values - median_filter(samples.values, 5, mode="mirror"))
    # A crest has others like it, or at least steep flanks. A spike stands far above them all.
    steps = abs(np.diff(median_filter(samples.values, 3, mode="mirror"), prepend=np.nan))
    usual = np.fmax(maximum_filter(np.nan_to_num(steps), _NEAR), np.percentile(excess, 90))
    if (wild := (excess > _WILD * usual) & (usual > 0)).any():
        worst = int(np.argmax(excess * wild))
        warnings.warn(
            f"The fit leaves out {wild.sum()} of its samples as wild, such as "
            f"{samples.values[worst]:.4g} at {samples.radius[worst]:,.2f} km.",
            stacklevel=5,
        )
    return samples.where(~wild)


def _begins_near(site: Site, radii: Any) -> bool:
    return bool(abs(radii - site.radius).min() < np.ptp(radii) / 2)


def _around(site: Site, samples: Samples, guess: Guess) -> Samples:
    xi = (samples.distance - guess.shift) * site.scale(guess.surface_density)
    return samples.where((xi > -BEFORE) & (xi < REACH * guess.length))


def _thinned(samples: Samples) -> Samples:
    group = len(samples.radius) // _MOST + 1
    whole = len(samples.radius) // group * group
    return Samples(*(each[:whole].reshape(-1, group).mean(axis=1) for each in samples))
