"""The figures of Beaugé et al., in au and years."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from rebound.units import lengths_SI

import ringplug
from ringplug_swarm.census import A_BINS, E_BINS, E_STEP
from ringplug_swarm.solar_system import JUPITER, JUPITER_A

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_RESONANCES = {"3/4": 4 / 3, "2/3": 3 / 2, "3/5": 5 / 3, "1/2": 2, "2/5": 5 / 2, "1/3": 3}
_PLACES = {name: JUPITER_A * ratio ** (2 / 3) for name, ratio in _RESONANCES.items()}
A_STEP = 0.5  # au, as in the paper's histograms
_A_SHOWN = (5.5, 19.75)  # au
_SNAPSHOTS = (0.001, 0.01, 0.075, 0.25, 0.55, 1)  # as shares of the run
_GUIDE: dict[str, Any] = {"color": "grey", "linestyle": "--", "linewidth": 0.7}


def _au_in(length: str) -> float:
    """A simulation with no units is taken to be in au."""
    return float(lengths_SI["au"] / lengths_SI.get(length, lengths_SI["au"]))


def trapping_figure(data: "xarray.Dataset", title: str) -> "Figure":
    """Fig. 1, from the records of `OrbitalElements`. Its second panel turns with Jupiter."""
    figure, (history, above) = ringplug.new_figure(title, 1, 2, panel=(5.6, 5))
    bodies, jupiter = data.isel(particle=slice(JUPITER + 1, None)), data.sel(particle=JUPITER)
    history.plot(data.time, bodies.a, linewidth=0.8)
    (time, length), au = (data.time.units, data.a.units), _au_in(data.a.units)
    top = 1.05 * float(bodies.a[0].max())
    for name, place in _PLACES.items():
        if (a := place * au) < top:
            history.axhline(a, **_GUIDE)
            history.annotate(name, (1.01, a), xycoords=("axes fraction", "data"), va="center")
    history.set(
        xlabel=f"time ({time})", ylabel=f"semimajor axis ({length})", ylim=(JUPITER_A * au, top)
    )
    late = bodies.isel(time=slice(4 * data.sizes["time"] // 5, None))
    anomaly = late.mean_longitude - late.periapse
    radius = late.a * (1 - late.e * np.cos(anomaly))
    place = radius * np.exp(
        1j * (late.mean_longitude + 2 * late.e * np.sin(anomaly) - jupiter.mean_longitude)
    )
    above.plot(place.real, place.imag, ".", markersize=1.5)
    circle = JUPITER_A * au * np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    above.plot(circle.real, circle.imag, **_GUIDE)
    above.plot([0, JUPITER_A * au], [0, 0], "o", color="black")
    above.set(
        xlabel=f"x ({length}), towards Jupiter",
        ylabel=f"y ({length})",
        aspect="equal",
        title="the last fifth of the run",
    )
    return figure


def histograms_figure(
    data: "xarray.Dataset",
    unit_mass: float,
    a_step: float = A_STEP,
    shares: Sequence[float] = _SNAPSHOTS,
) -> "Figure":
    """Figs. 2 and 3 at shares of the run, from `SwarmCensus` and the log of collisions."""
    indices = np.unique(np.ceil(np.multiply(shares, data.sizes["time"] - 1) - 1e-6).astype(int))
    figure, axes = ringplug.new_figure(
        "The swarm at chosen times", len(indices), 3, panel=(3.6, 1.5), sharex="col"
    )
    a, edges = a_step * np.arange(A_BINS), a_step * (np.arange(A_BINS + 1) - 0.5)
    times, sites = (
        data[name].values if name in data else np.empty(0)
        for name in ("collision_time", "collision_a")
    )
    since, length = -np.inf, data.largest_a.units
    au = _au_in(length)
    shown = np.multiply(_A_SHOWN, au)
    for row, index in enumerate(indices):
        record, (mass, eccentricity, collisions) = (
            data.isel(time=index),
            axes[3 * row : 3 * row + 3],
        )
        now = float(record.time)
        mass.bar(a, record.mass_by_a / unit_mass, a_step)
        mass.set(ylabel=f"{now:,.0f} {data.time.units}\nM(a) / m₀", xlim=shown)
        hidden = record.swarm_mass - record.mass_by_a[(a >= shown[0]) & (a <= shown[1])].sum()
        if hidden > unit_mass / 2:
            told = f"{float(hidden) / unit_mass:,.0f} m₀ off the axis"
            mass.text(0.98, 0.95, told, transform=mass.transAxes, ha="right", va="top", size=8)
        eccentricity.bar(E_STEP * np.arange(E_BINS), record.count_by_e, E_STEP, color="C1")
        eccentricity.set_ylabel("N(e)")
        collisions.bar(
            a, np.histogram(sites[(times > since) & (times <= now)], edges)[0], a_step, color="C2"
        )
        collisions.set(ylabel="C(a)", xlim=shown, ylim=(0, max(collisions.get_ylim()[1], 1)))
        for each in (mass, collisions):
            for name in ("2/3", "1/2", "2/5", "1/3"):
                each.axvline(_PLACES[name] * au, **_GUIDE)
        since = now
    mass.set_xlabel(f"a ({length}); dashed: 2/3, 1/2, 2/5, 1/3")
    eccentricity.set_xlabel("e; the last bar has all above")
    collisions.set_xlabel(f"a of collisions since the row above ({length})")
    return figure


def growth_figure(data: "xarray.Dataset", unit_mass: float) -> "Figure":
    """Figs. 4 to 9."""
    figure, axes = ringplug.new_figure("Growth of the core", 2, 3, panel=(3.9, 2.9), sharex=True)
    later = data.isel(time=slice(1, None))
    curves = {
        "bodies": later.bodies,
        "embryos (over 10 m₀)": later.embryos,
        "mean mass / m₀": later.mean_mass / unit_mass,
        "dispersion of mass / m₀": later.mass_dispersion / unit_mass,
        "mean eccentricity": later.mean_e,
        "largest mass / m₀": later.largest_mass / unit_mass,
    }
    for each, (label, values) in zip(axes, curves.items(), strict=True):
        each.plot(later.time, values, linewidth=1)
        each.set(ylabel=label, xscale="log", ylim=(0, None))
    for each in axes[3:]:
        each.set_xlabel(f"time ({data.time.units})")
    return figure
