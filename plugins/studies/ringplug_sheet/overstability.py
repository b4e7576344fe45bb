"""A dense ring breaks into axisymmetric waves by itself."""

import math
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import Engine, Model, Reference, parameter
from ringplug_collisions import HardSpheres
from ringplug_sheet.builder import MAX_PARTICLES, add_sheet
from ringplug_sheet.figures import particles_figure, waves_figure
from ringplug_stresses import RadialWaves

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_ORBIT = 2 * math.pi
_EACH_ORBIT = 10  # records
_STRIP, _SHORTEST = 4, 20  # the bins' width and the shortest wavelength, in radii
_MAX_ORBITS, _MOST_BINS = 20_000, 1000
_OVERSTABLE = 2.0  # RΩ, which is four times the noise of a stable sheet of the default size
_ABOVE_NOISE = 4


class Overstability(ringplug.Scenario):
    """Viscous overstability: waves grow where the viscosity rises steeply with the density.

    Units are the spheres' radius R and the orbital frequency Ω. A raised vertical frequency stands
    in for the ring's own vertical pull. For true self-gravity give r_h, omega_z=1, and a length of
    some critical wavelengths. Bridges' law is for spheres of 1 m at 100,000 km from Saturn.

    amplitude is that of the radial velocity in the strongest wave, as an rms over the last half of
    the run, and wavelength is that wave's. contrast is the rms of optical depth over its mean.
    noise is the amplitude that the same velocities would give in random places. The sheet counts as
    overstable if its wave is above four times that, and above 2 RΩ.
    """

    command = "overstability"
    references = (
        Reference(
            "Salo, H., Schmidt, J. & Spahn, F.",
            2001,
            "Viscous overstability in Saturn's B ring. I. Direct simulations and measurement of "
            "transport coefficients",
            "Icarus 153, 295",
        ),
        Reference(
            "Rein, H. & Latter, H. N.",
            2013,
            "Large-scale N-body simulations of the viscous overstability in Saturn's rings",
            "MNRAS 431, 145",
        ),
    )

    tau: float = parameter(1.64, help="optical depth", ge=0.01, le=10)
    omega_z: float = parameter(3.6, help="the vertical frequency over Ω", ge=1, le=20)
    eps_n: float | Literal["bridges"] = parameter(0.5, help="normal restitution, from 0 to 1")
    r_h: float = parameter(0.0, help="mutual Hill radius over 2R; 0 for no gravity", ge=0, le=1)
    width: int = parameter(200, help="of the box, radially", ge=20)
    length: int = parameter(5, help="of the box, along the orbit", ge=5)
    orbits: float = parameter(60.0, help="the run's length", gt=0, le=_MAX_ORBITS)
    steps_per_orbit: int = parameter(500, help="time steps in an orbit", ge=100, le=100_000)
    seed: int = parameter(0, help="of the initial state", ge=0)
    engine: Engine = parameter("fast", help="REBOUND's tree, or cells and a mesh")

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        box = f"a box of {self.width:.3g} × {self.length:.3g} at tau = {self.tau:.3g}"
        count = self.tau * self.width * self.length / math.pi
        ringplug.check_size(box, count, "spheres", MAX_PARTICLES)
        return self

    def build(self) -> Model:
        sim, area = rebound.Simulation(), self.width * self.length
        n = max(round(self.tau * area / math.pi), 2)
        engine = add_sheet(
            sim,
            n * math.pi / area,
            self.r_h,
            n,
            steps_per_orbit=self.steps_per_orbit,
            engine=self.engine,
            seed=self.seed,
            aspect=self.width / self.length,
            vertical=self.omega_z,
        )
        waves = RadialWaves(*(min(self.width // each, _MOST_BINS) for each in (_STRIP, _SHORTEST)))
        return ringplug.attach(
            sim, *engine, HardSpheres(self.eps_n, bridges_speed=1 / 0.0195), waves
        )

    def plan(self) -> ringplug.Plan:
        return ringplug.Plan(self.orbits * _ORBIT, _ORBIT / _EACH_ORBIT)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        late = data.isel(time=slice(data.sizes["time"] // 2, None))
        amplitudes = np.sqrt((late.wave_amplitude.values**2).mean(axis=0))
        speeds = np.array([each.vx for each in model.sim.particles])
        noise = 2 * speeds.std() / math.sqrt(len(speeds))
        return {
            "amplitude": float(amplitudes.max()),
            "wavelength": float(late.wavelength[0, amplitudes.argmax()]),
            "contrast": float(late.strip_tau.std() / late.strip_tau.mean()),
            "overstable": bool(amplitudes.max() > max(_OVERSTABLE, _ABOVE_NOISE * noise)),
            "noise": float(noise),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = f"τ = {self.tau:g}, $Ω_z$ = {self.omega_z:g} Ω, $r_h$ = {self.r_h:g}"
        return {
            "waves": waves_figure(data, _EACH_ORBIT, title),
            "particles": particles_figure(model.sim, title),
        }
