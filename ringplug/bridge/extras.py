"""REBOUNDx's part of a simulation, and its parameters as particles come and go."""

import ctypes
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import rebound

from ringplug.declare.errors import SetupError

# They single a body out, or hold only for one of its size and spin.
_NOT_INHERITED = frozenset(
    {"primary", "gr_source", "radiation_source", "tides_primary", "Acentral", "gammacentral"}
    | {"J2", "J4", "R_eq", "I", "Omega"}
)


def reboundx_extras(sim: rebound.Simulation) -> Any:
    """The simulation's ``reboundx.Extras``, made if it has none."""
    try:
        import reboundx
    except (ImportError, OSError) as error:
        raise SetupError(
            f"REBOUNDx cannot be imported ({error}). It must be built in this environment: run "
            "'pip install --force-reinstall --no-deps --no-cache-dir reboundx'."
        ) from error
    if sim.extras:
        return sim._extras_ref
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "REBOUNDx overwrites")
        return reboundx.Extras(sim)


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
