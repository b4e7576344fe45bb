"""A force from a plain function."""

from collections.abc import Callable
from functools import lru_cache
from types import FunctionType
from typing import Any, overload

from ringplug.bridge.layout import Particles, Sim
from ringplug.declare.errors import SetupError
from ringplug.declare.parameters import parameter
from ringplug.kernels.compiled import Call, checked_jit, jit
from ringplug.model.context import Context
from ringplug.model.roles import Force

ForceFunction = Callable[[Particles, float], object]


@jit
def user_force(particles: Particles, sim: Sim, function: ForceFunction) -> None:
    if function(particles, sim.t) is not None:
        raise TypeError("a force adds to particles.ax, .ay and .az, and returns nothing")


class FunctionForce(Force):
    """A force made by `force`."""

    function: Callable[..., Any] = parameter(help="adds to the accelerations")
    compiled: bool = parameter(help="whether numba compiles the function")

    @property
    def title(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)

    def force(self, context: Context) -> Call:
        if not self.compiled:
            return Call(user_force, self.function).interpreted()
        if "compiled" not in context.kept:
            context.kept["compiled"] = _checked(self.function)
        return Call(user_force, context.kept["compiled"])


@lru_cache(maxsize=256)
def _checked(function: Any) -> Any:
    plain = getattr(function, "py_func", function)
    if not isinstance(plain, FunctionType):
        raise SetupError(f"Only a function can be compiled, not {function!r}.")
    return checked_jit(plain)


@overload
def force(function: ForceFunction, *, compiled: bool = False) -> Force: ...
@overload
def force(*, compiled: bool = False) -> Callable[[ForceFunction], Force]: ...
def force(
    function: ForceFunction | None = None, *, compiled: bool = False
) -> Force | Callable[[ForceFunction], Force]:
    """Make a plugin of ``function(particles, t)``, which adds to the particles' accelerations.

    ``particles`` has ``x y z vx vy vz ax ay az m r``, each a NumPy view of REBOUND's memory.
    With ``compiled=True`` numba compiles the function, with its globals as they are at attach.
    """
    if function is None:
        return lambda decorated: force(decorated, compiled=compiled)
    return FunctionForce(function=function, compiled=compiled)
