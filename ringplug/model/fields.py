"""Per-particle data that stays with its particle as others come and go."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ringplug.bridge.connection import Column, Connection
from ringplug.declare.errors import ParameterError, SetupError, suggestion
from ringplug.declare.fields import ID, Combine, Field
from ringplug.declare.parameters import to_number
from ringplug.declare.sizes import check_size
from ringplug.declare.units import has_unit


class Fields(Mapping[str, NDArray[Any]]):
    """A model's fields by name, each in the order of ``sim.particles``.

    An array is a view that you may write to. Ask for it again after particles come or go.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._storage: dict[str, NDArray[Any]] = {}
        self._capacity = max(connection.sim.N, 1)
        self.declared: dict[str, Field] = {}
        self._create(ID)

    def add(self, field: Field) -> NDArray[Any]:
        """Declare a field, and return it. Declaring the same one again changes nothing."""
        if has_unit(field.default):
            name, sim = f"Field {field.name!r}: default", self._connection.sim
            default = np.asarray(to_number(name, field.default, field.dimension, sim)).tolist()
            field = replace(field, default=default)
        if not field.matches(self.declared.get(field.name, field)):
            raise SetupError(
                f"Field {field.name!r} is already declared as {self.declared[field.name]}."
            )
        if field.name not in self.declared:
            self._create(field)
        elif field.vector:  # an earlier release has stored it without saying so
            self.declared[field.name] = field
        return self[field.name]

    def __getitem__(self, name: str) -> NDArray[Any]:
        values = self.storage(name)[: self._connection.sim.N]
        values.flags.writeable = name != ID.name
        return values

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        column = self[name]
        dimension = self.declared[name].dimension
        numbers = np.asarray(to_number(f"Field {name!r}", values, dimension, self._connection.sim))
        if column.dtype == np.int64 and (numbers % 1).any():
            raise ParameterError(f"Field {name!r} holds integers, because its default is one.")
        column[:] = numbers
        self._connection.control.stale = True

    def __iter__(self) -> Iterator[str]:
        return iter(self.declared)

    def __len__(self) -> int:
        return len(self.declared)

    @property
    def next_id(self) -> NDArray[np.int64]:
        """For a kernel's argument: its one element is the id that the next new particle gets."""
        control = self._connection.control
        return np.frombuffer(control.data, np.int64, 1, control.dtype.fields["next_id"][1])

    @property
    def table(self) -> Any:
        """All the fields, as the argument that `remove_particles` needs."""
        return self._connection.tables

    def storage(self, name: str) -> NDArray[Any]:
        """The whole column, with spare rows at its end for particles yet to come."""
        if name not in self.declared:
            hint = suggestion(name, self.declared)
            raise KeyError(f"There is no field {name!r}. {hint} Declare one with fields.add.")
        self.follow_particles()
        return self._storage[name]

    def follow_particles(self) -> None:
        """Make rows for any new particles. Reading a field does this by itself."""
        count, control = self._connection.sim.N, self._connection.control
        if count == 0:
            control.rows = control.born = 0
        if count < control.rows:
            raise SetupError(
                "Particles were removed without REBOUND reporting which, as 'del sim.particles' "
                "does, so the fields no longer match them. Detach the model and attach anew."
            )
        needed = count + (max(int(control.spare), count) if control.spare else 0)
        if needed > self._capacity:
            self._capacity = 2 * needed
            for name, old in self._storage.items():
                self._storage[name] = self._allocate(self.declared[name])
                self._storage[name][: len(old)] = old
            self._publish(self._storage, self.declared)
        if count > control.rows:
            self._connection.refresh()

    def _make_room(self, count: int) -> None:
        control = self._connection.control
        control.spare = max(control.spare, check_size("context.make_room", count, "particles"))

    def _allocate(self, field: Field) -> NDArray[Any]:
        components = (field.components,) if field.components > 1 else ()
        return np.full((self._capacity, *components), field.default, dtype=field.dtype)

    def _create(self, field: Field) -> None:
        self._publish(
            self._storage | {field.name: self._allocate(field)}, self.declared | {field.name: field}
        )

    def _publish(self, storage: dict[str, NDArray[Any]], declared: dict[str, Field]) -> None:
        self._connection.set_columns(
            [
                Column(storage[name], np.array(f.default, f.dtype), Combine[f.combine.upper()])
                for name, f in declared.items()
            ]
        )
        self._storage, self.declared = storage, declared
