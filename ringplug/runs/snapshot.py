"""All that a model is at one moment, as plain data: the stuff of copies and checkpoints."""

import copy
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pydantic
import rebound
from numpy.typing import NDArray

from ringplug.bridge import snapshots
from ringplug.bridge.entries import Recipes
from ringplug.catalogue.registry import installed
from ringplug.declare.errors import StorageError
from ringplug.declare.fields import Field
from ringplug.declare.parameters import PART, parameters_of
from ringplug.declare.units import Dimension
from ringplug.kernels.compiled import copy_on_a_line
from ringplug.model.assembly import Assembly
from ringplug.model.context import Memory
from ringplug.model.ring import Mark, marks_on
from ringplug.model.roles import Plugin


class StoredPlugin(pydantic.BaseModel, defer_build=True):
    title: str
    module: str
    distribution: str | None  # None if it was not installed
    version: str | None
    parameters: dict[str, Any]
    functions: list[str]  # the parameters that were functions, of which only the name is kept
    arrays: list[str]
    generator: dict[str, Any] | None
    saved: Any


class StoredModel(pydantic.BaseModel, defer_build=True):
    plugins: list[StoredPlugin]
    fields: list[dict[str, Any]]
    next_id: int
    callbacks: dict[str, str]
    settings: dict[str, int] = {}
    odes: list[list[float]] = []
    ring: list[Mark] = []


@dataclass
class Snapshot:
    simulation: bytes
    model: StoredModel
    arrays: dict[str, NDArray[Any]]


def capture(assembly: Assembly) -> Snapshot:
    arrays = {f"fields/{name}": np.array(values) for name, values in assembly.fields.items()}
    plugins = []
    for position, (plugin, context) in enumerate(assembly.contexts()):
        memory = assembly.memories[position]
        arrays |= {f"state/{position}/{name}": each.copy() for name, each in memory.arrays.items()}
        plugins.append(_store(plugin, memory, plugin.export_state(context)))
    model = StoredModel(
        plugins=plugins,
        fields=[
            dataclasses.asdict(field) | {"default": field.dtype(field.default).item()}
            for field in assembly.fields.declared.values()
        ],
        next_id=int(assembly.connection.control.next_id),
        callbacks=snapshots.foreign_callbacks(assembly.connection),
        settings=snapshots.unarchived_settings(assembly.sim),
        odes=assembly.ode_values
        or [ode.y[: ode.length] for ode in snapshots.users_odes(assembly.sim)],
        ring=marks_on(assembly.sim),
    )
    return Snapshot(snapshots.to_bytes(assembly.sim), model, arrays)


def restore(
    snapshot: Snapshot,
    sim: rebound.Simulation,
    plugins: Sequence[Plugin],
    *,
    compiled: bool = True,
    threads: int | None = None,
    recipes: Recipes | None = None,
) -> Assembly:
    """Set ``plugins`` to work on ``sim``, which was made from the snapshot's bytes."""
    model, arrays = snapshot.model, snapshot.arrays
    snapshots.restore_stock_callbacks(sim, model.callbacks)
    snapshots.restore_settings(sim, model.settings)
    marks_on(sim)[:] = model.ring
    assembly = Assembly(sim, plugins, compiled=compiled, threads=threads)
    assembly.ode_values = model.odes
    assembly.connection.recipes |= recipes or {}
    fields = map(_field, model.fields)
    assembly.restore_fields([(f, arrays[f"fields/{f.name}"]) for f in fields], model.next_id)
    for position, (stored, memory) in enumerate(zip(model.plugins, assembly.memories, strict=True)):
        memory.arrays = {
            name: copy_on_a_line(arrays[f"state/{position}/{name}"]) for name in stored.arrays
        }
        memory.saved, memory.restored = stored.saved, True
        if stored.generator is not None:
            memory.generator = np.random.default_rng()
            memory.generator.bit_generator.state = stored.generator
    assembly.start()
    return assembly


def _field(stored: dict[str, Any]) -> Field:
    return dataclasses.replace(Field(**stored), dimension=Dimension(**stored["dimension"]))


def _store(plugin: Plugin, memory: Memory, saved: Any) -> StoredPlugin:
    listing = installed().plugins.get(plugin.label())
    if listing and listing.kind is not type(plugin):
        listing = None
    return StoredPlugin(
        title=plugin.title,
        module=type(plugin).__module__,
        distribution=listing.distribution if listing else None,
        version=listing.version if listing else None,
        parameters=parameters_of(plugin),
        functions=[name for name, value in plugin if callable(value)],
        arrays=list(memory.arrays),
        generator=dict(memory.generator.bit_generator.state) if memory.generator else None,
        saved=copy.deepcopy(saved),
    )


def find_plugins(
    stored: Sequence[StoredPlugin], given: Sequence[Plugin | type[Plugin]], sim: rebound.Simulation
) -> list[Plugin]:
    """Each from those given, or else from those installed. A stored name imports nothing."""
    parts = [each for each in given if getattr(each, "is_part", False)]
    unused = [each for each in given if each not in parts]
    plugins = []
    for wanted in stored:
        match = next((each for each in unused if _title(each) == wanted.title), None)
        if match is not None:
            unused.remove(match)
        plugins.append(
            _rebuild(wanted, _installed_kind(wanted) if match is None else match, parts, sim)
        )
    if unused:
        raise StorageError(f"The stored run has no plugin {_title(unused[0])}.")
    return plugins


def _title(plugin: object) -> str:
    if isinstance(plugin, type) and issubclass(plugin, Plugin):
        return plugin.label()
    return plugin.title if isinstance(plugin, Plugin) else repr(plugin)


def _installed_kind(wanted: StoredPlugin) -> type[Plugin]:
    listing = installed().plugins.get(wanted.title)
    if wanted.distribution is None or wanted.functions:
        raise StorageError(
            f"The run used {wanted.title}, whose code is in your script and cannot be stored. "
            f"Pass it in: ringplug.resume(folder, {wanted.title})."
        )
    if listing is None or listing.distribution != wanted.distribution:
        raise StorageError(
            f"The run used the plugin {wanted.title} of {wanted.distribution} {wanted.version}, "
            "which is not installed. Install it, and resume again."
        )
    kind: type[Plugin] = listing.kind
    return kind


def _rebuild(
    wanted: StoredPlugin,
    source: Plugin | type[Plugin],
    parts: Sequence[Any],
    sim: rebound.Simulation,
) -> Plugin:
    if not isinstance(source, Plugin):
        if wanted.functions:
            raise StorageError(
                f"Pass an instance of {wanted.title}, with its {wanted.functions[0]}."
            )
        return source(**{name: _with_parts(x, parts) for name, x in wanted.parameters.items()})
    for name, value in parameters_of(source.converted(sim)).items():
        if wanted.parameters.get(name, value) != value:
            raise StorageError(
                f"The run used {wanted.title} with {name} = {wanted.parameters[name]}, not {value}."
            )
    return source


def _with_parts(value: Any, given: Sequence[Any]) -> Any:
    """Return a stored parameter, which may be a plugin that is installed or among those given."""
    if not (isinstance(value, dict) and PART in value):
        return value
    kinds = {name: each.kind for name, each in installed().plugins.items()}
    kinds |= {each.label(): each if isinstance(each, type) else type(each) for each in given}
    if (name := value[PART]) not in kinds:
        raise StorageError(
            f"The run used {name}, which is not installed. Install it, or if it is in your script, "
            f"pass it in: ringplug.resume(folder, {name})."
        )
    return kinds[name](**{k: _with_parts(x, given) for k, x in value["parameters"].items()})
