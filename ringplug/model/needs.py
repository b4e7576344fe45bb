"""Refusals of a plugin whose declared needs and spaces the model does not meet."""

from typing import get_args

from ringplug.declare.errors import SetupError, suggestion
from ringplug.model.context import Context
from ringplug.model.roles import Boundary, Need, Plugin
from ringplug.model.space import SPACES, Kind, space_of

_IMAGES = "set sim.root_size, sim.boundary = '{}', and sim.N_ghost_x and sim.N_ghost_y to 1"
#: What each kind of space is called, and how to get it.
_SPACES: dict[Kind, tuple[str, str]] = {
    "open": (
        "open space",
        "set sim.N_ghost_x, N_ghost_y and N_ghost_z to 0, and use another integrator than SEI",
    ),
    "Hill's frame": ("Hill's frame", "set sim.integrator = 'sei' and sim.OMEGA, with no images"),
    "box": ("a periodic box", _IMAGES.format("periodic") + ", and sim.N_ghost_z too"),
    "sheet": (
        "a periodic sheet",
        _IMAGES.format("shear") + ", with sim.N_ghost_z at 0, as add_sheet does",
    ),
    "eccentric box": ("an eccentric box", "attach all that add_sheet(..., q=) returns"),
    "open cell": ("an open cell", "attach all that add_open_cell returns"),
}


def check_declarations(plugin: Plugin) -> None:
    for name, known in (("needs", get_args(Need)), ("spaces", SPACES)):
        for each in declared(plugin, name):
            if each not in known:
                raise SetupError(f"{plugin.title}.{name} has {each!r}. {suggestion(each, known)}")


def declared(plugin: Plugin, name: str) -> tuple[str, ...]:
    """Return its ``needs`` or ``spaces``. An older plugin may mean a method by either name."""
    value = getattr(type(plugin), name, None)
    return (value,) if isinstance(value, str) else value if isinstance(value, tuple) else ()


def check_needs(plugin: Plugin, context: Context) -> None:
    if isinstance(plugin, Boundary):
        _check_boundary(plugin, context)
    spaces = [each for each in SPACES if each in declared(plugin, "spaces")]
    if spaces and context.space.kind not in spaces:
        easiest = _SPACES["sheet" if "sheet" in spaces else spaces[0]][1]
        raise SetupError(
            f"{plugin.title} cannot work in {_SPACES[context.space.kind][0]}. It needs "
            f"{' or '.join(_SPACES[each][0] for each in spaces)}. "
            + (
                plugin.instead(context)
                or f"Leave it out, or {_without_boundary(context)}{easiest}."
            )
        )
    for need in declared(plugin, "needs"):
        if lack := _lack(need, context):
            raise SetupError(f"{plugin.title} needs {lack}")


def _without_boundary(context: Context) -> str:
    """Return the start of a remedy by REBOUND's settings, which a boundary would override."""
    boundary = context.find(Boundary)
    return f"leave {boundary.title} out and " if boundary else ""


def _lack(need: str, context: Context) -> str | None:
    """Return the need and its remedy in words, if it is not met."""
    if need == "central body":
        context.require_central_body()
    if need == "turning frame" and not context.space.omega > 0:
        return "a frame that turns. Set sim.integrator = 'sei' and a positive sim.OMEGA."
    if need == "shear" and not context.space.shear:
        how = "set sim.OMEGA and sim.boundary = 'shear', as add_sheet does"
        return f"a sheared box. Leave it out, or {_without_boundary(context)}{how}."
    if need == "gravity" and context.gravity is None:
        return "gravity between the particles. Set sim.gravity, or attach a gravity."
    if need == "contacts" and context.contacts is None:
        return "contacts. Attach CellSearch and HardSpheres, or SoftSpheres."
    return None


def _check_boundary(boundary: Boundary, context: Context) -> None:
    sim, space = context.sim, context.space
    if space._replace(omega=0) == space_of(sim)._replace(omega=0):
        return
    for name in ("boundary", "collision", "gravity"):
        if getattr(sim, name) != "none":
            raise SetupError(
                f"REBOUND's {name} knows nothing of the images of {boundary.title}. Set sim.{name} "
                f"to 'none'{', and attach CellSearch' if name == 'collision' else ''}."
            )
