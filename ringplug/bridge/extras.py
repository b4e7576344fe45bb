"""REBOUNDx's part of a simulation, and its parameters as particles come and go."""

import ctypes
import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np
import rebound

from ringplug.bridge.librebound import make_known_by_name
from ringplug.declare.errors import SetupError

_REBUILD = (
    "Build it against this REBOUND, with pip or uv pip: 'pip install setuptools wheel', and then "
    "'pip install --force-reinstall --no-deps --no-cache-dir --no-build-isolation reboundx'."
)
_WRITTEN = ("extras", "_extras_cleanup", "_free_particle_ap")
# They single a body out, or hold only for one of its size and spin.
_NOT_INHERITED = frozenset(
    {"primary", "gr_source", "radiation_source", "tides_primary", "Acentral", "gammacentral"}
    | {"J2", "J4", "R_eq", "I", "Omega"}
)


def reboundx_extras(sim: rebound.Simulation) -> Any:
    """The simulation's ``reboundx.Extras``, made if it has none."""
    reboundx = _usable_reboundx()
    if sim.extras:
        return sim._extras_ref
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "REBOUNDx overwrites")
        return reboundx.Extras(sim)


@cache
def _usable_reboundx() -> Any:
    make_known_by_name()
    try:
        import reboundx
    except (ImportError, OSError) as error:
        raise SetupError(f"REBOUNDx cannot be imported ({error}). {_REBUILD}") from error
    library = reboundx.clibreboundx
    if ctypes.c_char_p.in_dll(library, "reb_version_str").value != rebound.__version__.encode():
        raise SetupError(f"REBOUNDx has loaded another environment's REBOUND. {_REBUILD}")
    if _fields_written_by(library) != {
        getattr(rebound.Simulation, each).offset for each in _WRITTEN
    }:
        raise SetupError(f"REBOUNDx was built for a REBOUND with another layout. {_REBUILD}")
    return reboundx


def _fields_written_by(library: Any) -> set[int]:
    """Their offsets, when it attaches to blank memory. They are near the end of a simulation."""
    blank, extras = np.zeros((2, ctypes.sizeof(rebound.Simulation)), dtype=np.int64)
    library.rebx_initialize(*(ctypes.c_void_p(each.ctypes.data) for each in (blank, extras)))
    return set((blank.itemsize * np.flatnonzero(blank)).tolist())


def reboundx_parameters(owner: Any) -> dict[str, Any]:
    """Those of a particle or an effect, as JSON data, without its pointers to work space."""
    values = {name: owner.params[name] for name in _names(owner)}
    return {
        name: list(value) if isinstance(value, rebound.Vec3d) else value
        for name, value in values.items()
    }


def _names(owner: Any) -> Iterator[str]:
    from reboundx.extras import REBX_C_PARAM_TYPES, Node, Param

    pointers = {
        REBX_C_PARAM_TYPES[f"REBX_TYPE_{kind}"] for kind in ("POINTER", "FORCE", "ORBIT", "ODE")
    }
    node = ctypes.cast(owner.ap, ctypes.POINTER(Node))
    while node:
        param = Param.from_address(node.contents.object)
        if param.type not in pointers:
            yield param.name.decode()
        node = node.contents.next


def has_reboundx(sim: rebound.Simulation) -> bool:
    """Other libraries use ``sim.extras`` too."""
    return bool(sim.extras) and type(getattr(sim, "_extras_ref", None)).__name__ == "Extras"


def copy_parameters(sim: rebound.Simulation, parent: int, fragments: Iterable[int]) -> None:
    values = reboundx_parameters(sim.particles[parent]) if has_reboundx(sim) else {}
    for index in fragments:
        for name in sorted(values.keys() - _NOT_INHERITED):
            sim.particles[index].params[name] = values[name]


def is_spin_ode(sim: rebound.Simulation, ode: Any) -> bool:
    return has_reboundx(sim) and ode.ref == ctypes.addressof(sim) and bool(ode._pre_timestep)


def odes_of(sim: rebound.Simulation) -> list[Any]:
    return [sim._odes[index].contents for index in range(sim._N_odes)]


def count_spins(sim: rebound.Simulation) -> None:
    """REBOUNDx ends the process if its ODE has another length than three for each spinning body."""
    for ode in odes_of(sim):
        if is_spin_ode(sim, ode):
            length = 3 * sum({"I", "Omega"} <= set(_names(p)) for p in sim.particles if p.ap)
            if length > ode.N_allocated:
                raise SetupError(
                    "More bodies have a spin than REBOUNDx's tides_spin was set up for. Call "
                    "initialize_spin_ode again, or attach ReboundxEffect anew."
                )
            ode.length = length
