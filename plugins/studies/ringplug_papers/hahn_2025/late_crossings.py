"""Why ringlets of the survey cross late: waves along them grow, as linear theory has it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ringplug import Array, Case, Cases, Claim, Exhibit, Model
from ringplug_papers.drawing import DASHED, Curve, Done, Panel, chart, grouped, level, where
from ringplug_papers.hahn_2025.two_streamlines import Pair, state_of
from ringplug_ringlets import Ringlet

# The ringlet, and the times between which waves are followed.
RINGLETS: dict[str, tuple[dict[str, Any], float, float]] = {
    "confined": ({"mass": 1e-14, "width": 1e-4, "shear_viscosity": 4.641589e-14}, 2e4, 6e4),
    "librating": ({"mass": 3.162278e-11, "width": 2e-4, "shear_viscosity": 1e-15}, 0, 3.5e4),
}
_SEED = 1e-12  # of each wave in a: far above round-off, and far below the width
_LOOKS = 21
_NUMERICS = ((241, 0.5), (481, 0.5), (961, 0.5), (241, 0.25))


def wave_growth(ringlet: str, particles: int, dt: float) -> dict[str, list[float]]:
    """The mean rate of each wavenumber, from a run beside its twin with small waves added."""
    settings, start, end = RINGLETS[ringlet]
    model = Ringlet(**settings, particles=particles, dt=dt, drift="exact").build()
    state = state_of(model.run(start, record=(), progress=False).isel(time=-1))
    twin, times = model.copy(), np.linspace(start, end, _LOOKS)
    wavenumbers = np.arange(1, (particles + 1) // 2)
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(wavenumbers)))
    for k, change in enumerate(np.fft.irfft(np.r_[0, phases], particles) * particles * _SEED):
        tracer = twin.sim.particles[k + 1]  # onto a larger orbit, with the same a e
        tracer.xyz, tracer.vxyz = (
            np.multiply(tracer.xyz, 1 + change),
            np.divide(tracer.vxyz, 1 + change / 2),
        )
    found = []
    for time in times:
        apart = np.fft.rfft((_axes(twin, time) - _axes(model, time)).reshape(2, -1)) / particles
        found.append(np.linalg.norm(apart[:, wavenumbers], axis=0) / _SEED)
    pair = Pair(settings["mass"], settings["shear_viscosity"], 0.01 * 0.5**2)
    amplitudes = {
        "measured": np.array(found),
        "theory": pair.amplitudes(state, wavenumbers, times),
        "carried": pair._replace(carried=True).amplitudes(state, wavenumbers, times),
    }
    return {name: _rates(each, times).tolist() for name, each in amplitudes.items()}


def _axes(model: Model, time: float) -> Array:
    """Of the tracers, as the squares of their angular momenta."""
    model.run(time, record=(), progress=False)
    places, velocities = np.zeros((2, model.sim.N, 3))
    model.sim.serialize_particle_data(xyz=places, vxvyvz=velocities)
    return np.asarray(np.cross(places, velocities)[1:, 2] ** 2)


def _rates(amplitudes: Array, times: Array) -> Array:
    """From the first half of the time to the second, by their rms, as waves beat and librate."""
    early, late = ((half**2).mean(axis=0) for half in np.array_split(amplitudes[1:], 2))
    return np.asarray(np.log(late / early) / (times[-1] - times[0]))


_GROWTH = Cases(
    wave_growth,
    [{"ringlet": each, "particles": n, "dt": dt} for each in RINGLETS for n, dt in _NUMERICS],
    quick=[{"ringlet": each, "particles": 241, "dt": 0.5} for each in RINGLETS],
)


def _draw(cases: Done) -> Any:
    def curve(values: Any, label: str, style: dict[str, Any]) -> Curve:
        return Curve(np.arange(len(values)) + 1, 1e5 * np.array(values), label, style)

    panels = []
    for name, group in grouped(cases, "ringlet").items():
        finest = max(group, key=lambda each: each["particles"])
        curves = [
            curve(
                each["measured"],
                f"{each['particles']} tracers, step {each['dt']}",
                {"marker": mark, "linewidth": 0, "markersize": 4, "fillstyle": "none"},
            )
            for each, mark in zip(group, "osx+", strict=False)
        ]
        curves.append(curve(finest["theory"], "linear theory", {"color": "black"}))
        if name == "confined":  # whose gravity, which would change too, is negligible
            curves.append(curve(finest["carried"], "if mass moved too", {"color": "grey"} | DASHED))
        settings = {"xscale": "log", "title": f"a {name} ringlet"}
        panels.append(Panel("wavenumber m", "growth rate (10⁻⁵ Ω)", [*curves, level(0)], settings))
    return chart("Waves along two streamlines", *panels)


def _worst(ringlet: str) -> Callable[[Done], Any]:
    """Of the five waves that grow fastest in theory, under the numerics that agree least."""

    def ratio(case: Case) -> float:
        fastest = np.argsort(case["theory"])[-5:]
        return float(
            np.take(case["measured"], fastest).sum() / np.take(case["theory"], fastest).sum()
        )

    return lambda cases: max(
        map(ratio, where(cases, ringlet=ringlet)), key=lambda each: abs(each - 1)
    )


EXHIBIT = Exhibit(
    "Late crossings",
    "Not in the paper: the growth of waves along two ringlets that cross late in Fig. 15, beside "
    "the linear theory of the paper's own equations, which has no tracers and no step.",
    [_GROWTH],
    _draw,
    [
        Claim(
            f"{each}: the fastest waves' rate over that of theory, at worst", 1, _worst(each), 0.1
        )
        for each in RINGLETS
    ],
)
