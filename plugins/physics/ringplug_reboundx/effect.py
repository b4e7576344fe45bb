"""One REBOUNDx force or operator, called natively in its place among the plugins."""

import ctypes
from typing import Any

import ringplug
from ringplug import Call, Context, Particles, SetupError, Sim, parameter
from ringplug_reboundx.params import Value, write_params

_WORD = ctypes.c_size_t
_FORCE = ctypes.CFUNCTYPE(None, _WORD, _WORD, _WORD, ctypes.c_int)
_OPERATOR = ctypes.CFUNCTYPE(None, _WORD, _WORD, ctypes.c_double)
#: These act about whichever particles are given their parameters.
_ABOUT_NO_STAR = ("central_force", "gravitational_harmonics", "modify_mass")


class ReboundxEffect(ringplug.Force, ringplug.Operator):
    """A force or operator of REBOUNDx, by its name there.

        ReboundxEffect("gr", {"c": 10065.32})
        ReboundxEffect("gravitational_harmonics", particles={0: {"J2": 0.01, "R_eq": 0.5}})

    Values are bare numbers in the simulation's units. A checkpoint holds the effect's and the
    particles' REBOUNDx parameters as they are then, even those set by hand after attach.
    An operator acts once after each step. As in REBOUNDx itself, an effect does nothing to a
    particle that lacks its parameters.
    """

    effect: str = parameter(help="REBOUNDx's name for the force or operator")
    params: dict[str, Value] = parameter({}, help="the effect's own parameters")
    particles: dict[int, dict[str, Value]] = parameter(
        {}, help="parameters of particles, by their index at attach"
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
        write_params(effect, values["params"], where)
        for index, each in values["particles"].items():
            if not -sim.N <= int(index) < sim.N:
                raise SetupError(f"{where}: there is no particle {index}.")
            write_params(sim.particles[int(index)], each, where)
        if not (values["params"] or any(particle.ap for particle in sim.particles)):
            raise SetupError(f"{where} has no parameters, so it would do nothing.")
        if self.effect == "tides_spin":
            extras.initialize_spin_ode(effect)

    def export_state(self, context: Context) -> dict[str, Any]:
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
    return Call(kernel, function, ctypes.addressof(context.sim), ctypes.addressof(effect))


@ringplug.jit
def reboundx_force(particles: Particles, sim: Sim, function: Any, host: int, effect: int) -> None:
    function(host, effect, particles.ctypes.data, len(particles))


@ringplug.jit
def reboundx_operator(
    particles: Particles, sim: Sim, function: Any, host: int, effect: int
) -> None:
    function(host, effect, sim.dt_last_done)
