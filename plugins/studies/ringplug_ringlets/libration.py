"""The scenario of Hahn et al., Appendix C."""

from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pydantic

import ringplug
from ringplug import Expected, Model, parameter
from ringplug_ringlets.ringlet import PLANET_RADIUS, Ringlet
from ringplug_streamlines import CROSSED, HAHN_2025, MAX_ECCENTRICITY, MIN_TRACERS, theory

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_TRIALS = 2  # runs of one period, each from the centre of the last
_STEEPEST = 0.95  # of e′


class Libration(ringplug.Scenario):
    """An inviscid ringlet, whose eccentricity gradient e′ librates about its equilibrium.

    Units are those of ringlet. As in the paper, short trials find the equilibrium, and the run
    starts a little way from it. The summary has the centre and the period of the loop that e′ and
    the twist then make, with those of Eqs. C14 and C16. They are null if the streamlines cross or
    the loop is not closed.
    """

    command = "libration"
    references = (HAHN_2025,)

    mass: float = parameter(2e-10, help="of the ringlet, over the planet's", gt=0, lt=1e-3)
    width: float = parameter(5e-4, help="Δa, over the ringlet's radius a", ge=1e-9, le=0.5)
    eccentricity: float = parameter(0.0025, help="of the inner edge", gt=0, lt=MAX_ECCENTRICITY)
    amplitude: float = parameter(0.01, help="of e′ about its equilibrium", ge=1e-4, le=0.5)
    j2: float = parameter(0.01, help="the planet's second zonal harmonic", ge=0, le=0.5)
    periods: float = parameter(4.0, help="length of the run, in those of theory", gt=0, le=1000)
    particles: int = parameter(61, help="tracers on each streamline", ge=MIN_TRACERS, le=100_000)
    motion: Literal["exact", "paper", "whfast"] = parameter(
        "exact", help="a drift of Epicyclic, or WHFast; the paper's drift shifts the equilibrium"
    )

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        if self._equilibrium() + self.amplitude > _STEEPEST:
            raise ValueError(
                f"the equilibrium is at e′ = {self._equilibrium():.3g}, and with the amplitude "
                f"that must be under {_STEEPEST}. Raise mass, or lower width or eccentricity."
            )
        self._ringlet(self._equilibrium(), self.periods)
        return self

    def build(self) -> Model:
        centre = self._equilibrium()
        for _ in range(_TRIALS):
            trial = self._ringlet(centre + self.amplitude, min(self.periods, 1.25))
            found, _ = _loop(trial.run(progress=False).data)
            centre = centre if found is None else found
        return self._ringlet(min(centre + self.amplitude, _STEEPEST), self.periods).build()

    def plan(self) -> ringplug.Plan:
        return self._ringlet(0.0, self.periods).plan()

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        centre, period = _loop(data)
        return {
            "e_prime": centre,
            "e_prime_theory": self._equilibrium(),
            "period": period,
            "period_theory": self._period(),
            "stopped": data.attrs.get("stopped"),
        }

    def expected(self) -> dict[str, Expected]:
        return {
            "e_prime": Expected(self._equilibrium(), "Eq. C14"),
            "period": Expected(self._period(), "Eq. C16"),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = f"A ringlet of mass {self.mass:g} and width {self.width:g}"
        figure, (history, loop) = ringplug.new_figure(title, 1, 2, panel=(5, 3.8))
        history.plot(data.time / self._period(), data.e_prime)
        history.axhline(self._equilibrium(), color="black", linestyle=":", label="Eq. C14")
        history.set(xlabel="time / period of Eq. C16", ylabel="eccentricity gradient e′")
        history.legend(loc="upper right")
        loop.plot(data.e_prime, data.twist)
        loop.plot(self._equilibrium(), 0, "k+")
        loop.set(xlabel="e′", ylabel="periapse twist ϖ′")
        return {"libration": figure}

    def _ringlet(self, e_prime: float, periods: float) -> Ringlet:
        return Ringlet(
            self.mass,
            self.width,
            self.eccentricity,
            e_prime,
            shear_viscosity=0,
            particles=self.particles,
            j2=self.j2,
            duration=periods * self._period(),
            integrator="whfast" if self.motion == "whfast" else "epicyclic",
            drift="paper" if self.motion == "paper" else "exact",
        )

    def _equilibrium(self) -> float:
        ringlet = self.mass, self.width, self.eccentricity
        return float(theory.equilibrium_gradient(*ringlet, self.j2, PLANET_RADIUS))

    def _period(self) -> float:
        return float(theory.libration_period(self.mass, self.width, self._equilibrium()))


def _loop(data: "xarray.Dataset") -> tuple[float | None, float | None]:
    """Return the e′ at the centre of the loop that e′ and the twist make, and its period."""
    path = data.e_prime.values + 1j * data.twist.values
    centre = (path.real.max() + path.real.min()) / 2
    turns = abs(np.unwrap(np.angle(path - centre))) / (2 * np.pi)
    whole = np.floor(turns[-1] - turns[0])
    if data.attrs.get("stopped") == CROSSED or whole < 1:
        return None, None
    return float(centre), float(np.interp(turns[0] + whole, turns, data.time.values) / whole)
