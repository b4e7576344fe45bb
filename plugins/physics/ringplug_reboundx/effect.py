"""One REBOUNDx force or operator, called natively in its place among the plugins."""

import ctypes
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import Call, Context, Particles, SetupError, Sim, jit, parameter
from ringplug_reboundx.fields import Words, have_changed, pass_fields_on
from ringplug_reboundx.params import Value, with_quantities_as_text, write_params

_WORD = ctypes.c_size_t
_FORCE = ctypes.CFUNCTYPE(None, _WORD, _WORD, _WORD, ctypes.c_int)
_OPERATOR = ctypes.CFUNCTYPE(None, _WORD, _WORD, ctypes.c_double)
#: These act about whichever particles are given their parameters.
_ABOUT_NO_STAR = ("central_force", "gravitational_harmonics", "modify_mass")
#: The names of those that need parameters of their own begin so.
_WITH_THEIR_OWN = ("gr_", "radiation", "yarkovsky", "lense", "type_I", "gas_")
_WORDS, _PARAMETERS = ctypes.sizeof(rebound.Particle) // 8, rebound.Particle.ap.offset // 8
_ONLY_LOOKING = ("track_min_distance",)
_TRIALS = 5  # calls in which an effect must change something. A circle's e is not damped at first.


class Effect(NamedTuple):
    function: Any
    host: int
    address: int
    has_its_own: bool  # parameters
    trials: Words  # that are left
    fields: tuple[Words, ...]
    written: Words


class ReboundxEffect(ringplug.Force, ringplug.Operator):
    """A force or operator of REBOUNDx, by its name there.

        ReboundxEffect("gr", {"c": "299792 km/s"})
        ReboundxEffect("modify_orbits_forces", particles={"Io": {"tau_e": "1e5 yr"}})

    A value is a quantity, or a bare number in the simulation's units. A particle also has a
    parameter from the field of that name, where that is neither 0 nor NaN. As in REBOUNDx itself,
    an effect does nothing to a particle that lacks its parameters. If it changes none, it warns.

    A checkpoint holds the effect's and the particles' REBOUNDx parameters as they are then, even
    those set by hand after attach. An operator acts once after each step.
    """

    effect: str = parameter(help="REBOUNDx's name for the force or operator")
    params: dict[str, Value] = parameter({}, help="the effect's own parameters")
    particles: dict[int | str, dict[str, Value]] = parameter(
        {}, help="parameters of particles, by their index at attach or their name"
    )

    references = (
        ringplug.Reference(
            "Tamayo, D., Rein, H., Shi, P. & Hernandez, D. M.",
            2020,
            "REBOUNDx: a library for adding conservative and dissipative forces to otherwise "
            "symplectic N-body integrations",
            "Monthly Notices of the Royal Astronomical Society 491, 2885",
        ),
    )

    @pydantic.field_validator("params", "particles", mode="before")
    @classmethod
    def _storable(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        spelt = with_quantities_as_text(values).items()
        # JSON makes text of an index.
        return {int(k) if str(k).removeprefix("-").isdecimal() else k: each for k, each in spelt}

    def check(self, context: Context) -> None:
        if self.effect in _ABOUT_NO_STAR:
            return
        if context.space.kind != "open":
            raise SetupError(
                f'ReboundxEffect("{self.effect}") is for orbits about a star in open space, and '
                "knows nothing of images or of a frame that turns. Leave it out."
            )
        context.require_central_body()

    def on_attach(self, context: Context) -> None:
        sim, where = context.sim, f'ReboundxEffect("{self.effect}")'
        if self.effect in (attached := context.shared(_attached_effects)):
            raise SetupError(f"{where} is attached twice. Attach it once.")
        attached.add(self.effect)
        extras = ringplug.reboundx_extras(sim)
        effect = self._load(extras)
        context.kept.update(extras=extras, effect=effect)
        values = context.saved or {"params": self.params, "particles": self.particles}
        write_params(context, effect, values["params"])
        for which, each in values["particles"].items():
            index = ringplug.find_particle(sim, int(which) if context.saved else which, where)
            write_params(context, sim.particles[index], each)
        pass_fields_on(context)
        if f"{self.effect}_".startswith(_WITH_THEIR_OWN) and not values["params"]:
            raise SetupError(f"{where} has no parameters, so it would do nothing. Give params.")
        if self.effect == "tides_spin":
            extras.initialize_spin_ode(effect)

    def export_state(self, context: Context) -> dict[str, Any]:
        pass_fields_on(context)
        particles = enumerate(context.sim.particles)
        return {
            "params": ringplug.reboundx_parameters(context.kept["effect"]),
            "particles": {
                str(index): ringplug.reboundx_parameters(each)
                for index, each in particles
                if each.ap
            },
        }

    def force(self, context: Context) -> Call | None:
        return _call(context, reboundx_force, "update_accelerations", _FORCE)

    def operate(self, context: Context) -> Call | None:
        return _call(context, reboundx_operator, "step_function", _OPERATOR)

    def _load(self, extras: Any) -> Any:
        for load in (extras.load_force, extras.load_operator):
            try:
                return load(self.effect)
            except (RuntimeError, UnicodeError):
                continue
        raise SetupError(f"REBOUNDx has no force or operator {self.effect!r}.")


def _attached_effects(context: Context) -> set[str]:
    return set()


def _call(context: Context, kernel: Any, method: str, prototype: Any) -> Call | None:
    effect = context.kept["effect"]
    if not hasattr(effect, method):
        return None
    function = ctypes.cast(getattr(effect, method), prototype)
    host, trials = ctypes.addressof(context.sim), context.state("trials", _TRIALS)
    if context.plugin.effect in _ONLY_LOOKING:
        trials[0] = 0
    given = function, host, ctypes.addressof(effect), bool(effect.ap), trials
    return Call(kernel, Effect(*given, *pass_fields_on(context)))


@jit
def reboundx_force(particles: Particles, sim: Sim, effect: Effect) -> None:
    before = _begin(particles, effect)
    effect.function(effect.host, effect.address, particles.ctypes.data, len(particles))
    _end(particles, effect, before)


@jit
def reboundx_operator(particles: Particles, sim: Sim, effect: Effect) -> None:
    before = _begin(particles, effect)
    effect.function(effect.host, effect.address, sim.dt_last_done)
    _end(ringplug.particles_of(sim), effect, before)


@jit
def _begin(particles: Particles, effect: Effect) -> int:
    if have_changed(effect.fields, effect.written, len(particles)):
        raise ringplug.Rebuild
    return _digest(particles) if effect.trials[0] else 0


@jit
def _end(particles: Particles, effect: Effect, before: int) -> None:
    if not effect.trials[0]:
        return
    # An operator may change the last bits of a particle that it has nothing to do with.
    has_parameters = effect.has_its_own or particles.view(np.int64)[_PARAMETERS::_WORDS].any()
    if has_parameters and _digest(particles) != before:
        effect.trials[0] = 0
        return
    effect.trials[0] -= 1
    if not effect.trials[0]:
        raise UserWarning(
            "it has changed no particle so far, so none may have the parameters that it needs. A "
            "particle's own, such as tau_a or beta, go in particles= or a field, not in params."
        )


@jit
def _digest(particles: Particles) -> int:
    total = np.int64(0)
    for p in particles:
        for value in (p.x, p.y, p.z, p.vx, p.vy, p.vz, p.ax, p.ay, p.az, p.m):
            total = 31 * total + np.float64(value).view(np.int64)
    return int(total)
