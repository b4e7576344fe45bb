"""A force from a plain function."""

from collections.abc import Callable
from types import CellType, FunctionType
from typing import Any, overload

from ringplug.bridge.layout import Particles, Sim
from ringplug.declare.errors import SetupError
from ringplug.declare.parameters import parameter
from ringplug.kernels.compiled import Call, checked_jit, jit
from ringplug.kernels.fingerprint import fingerprint, global_names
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
            context.kept["compiled"] = compiled_as_it_is_now(self.function)
        return Call(user_force, context.kept["compiled"])


_compiled: dict[str, Any] = {}


def compiled_as_it_is_now(function: Any) -> Any:
    """numba would keep the values that a function's globals had when it was first compiled."""
    plain = getattr(function, "py_func", function)
    if not isinstance(plain, FunctionType):
        raise SetupError(f"Only a function can be compiled, not {function!r}.")
    key = fingerprint(plain)
    if key not in _compiled:
        cells = tuple(CellType(cell.cell_contents) for cell in plain.__closure__ or ())
        used = {"__name__", *global_names(plain.__code__)}
        scope = {name: value for name, value in plain.__globals__.items() if name in used}
        _compiled[key] = checked_jit(
            FunctionType(plain.__code__, scope, None, plain.__defaults__, cells)
        )
    return _compiled[key]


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
