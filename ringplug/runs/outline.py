"""The shape of a run's results, which is kept up to date without keeping the records."""

from array import array
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ringplug.declare.errors import SetupError
from ringplug.runs.labels import PARTICLE_AXIS
from ringplug.runs.records import Record, Variable


@dataclass
class Form:
    """What one variable is like over all the records so far."""

    dims: tuple[str, ...]
    events: bool
    dtype: np.dtype[Any]
    shape: tuple[int, ...]  # the longest that each axis has been
    units: str = ""
    help: str = ""
    size: int = 0  # how many values have been recorded in all
    latest: int = 0  # the last record that has it


@dataclass
class Log:
    """The records that have events along one axis, and how many events there are after each."""

    records: "array[int]" = field(default_factory=lambda: array("q"))
    ends: "array[int]" = field(default_factory=lambda: array("q"))

    @property
    def length(self) -> int:
        return self.ends[-1] if self.ends else 0


class Outline:
    """It takes a few bytes for each record, and for each particle that has ever been recorded."""

    def __init__(self) -> None:
        self.times = array("d")
        self.forms: dict[str, Form] = {}
        self.logs: dict[str, Log] = {}
        self.ids: array[int] | None = None  # in rising order, if any record has particles
        self.most_particles = 0  # in one record

    def check(self, record: Record) -> None:
        """Refuse a record that could not be put together with those before it."""
        lengths: dict[str, tuple[str, int]] = {}
        for name, each in record.items():
            form = self.forms.get(name)
            if form and (form.dims, form.events) != (each.dims, each.events):
                _check_change(name, each, form)
            if self.times and not each.events:
                continue  # a short profile is padded, but the columns of a log must be level
            for dim, length in zip(each.dims, each.values.shape, strict=True):
                other, expected = lengths.setdefault(dim, (name, length))
                if length != expected or each.dims.count(dim) > 1:
                    raise SetupError(
                        f"{other!r} and {name!r} use the axis {dim!r} in ways that do not fit. "
                        "Give each axis one length, and each of a variable's axes its own name."
                    )

    def add(self, record: Record) -> None:
        # All that is read from the disk comes first, as it may fail.
        index, time = len(self.times), float(np.asarray(record["time"].values))
        if "id" in record:
            self._add_ids(record["id"].values)
        self.times.append(time)
        for name, each in record.items():
            if name != "id":
                self._add_variable(name, each, index)

    def _add_ids(self, ids: Any) -> None:
        """Ids are given out in rising order, so only those above the highest so far are new."""
        known = array("q") if self.ids is None else self.ids
        highest = known[-1] if known else -1
        if ids.size and ids[ids.size - 1 :][0] > highest:
            present: NDArray[np.int64] = np.asarray(ids, np.int64)
            known.frombytes(present[present > highest].tobytes())
        self.ids, self.most_particles = known, max(self.most_particles, ids.size)

    def _add_variable(self, name: str, each: Variable, index: int) -> None:
        values = each.values
        if (form := self.forms.get(name)) is None:
            form = self.forms[name] = Form(each.dims, each.events, values.dtype, values.shape)
        if form.shape != values.shape:
            form.shape = tuple(map(max, form.shape, values.shape))
        if form.dtype != values.dtype:
            form.dtype = np.result_type(form.dtype, values.dtype)
        form.dims, form.units, form.help, form.latest = each.dims, each.units, each.help, index
        form.size += values.size
        if each.events:
            log = self.logs.get(each.dims[0]) or self.logs.setdefault(each.dims[0], Log())
            if values.shape[0] and not (log.records and log.records[-1] == index):
                log.records.append(index)
                log.ends.append(log.length + values.shape[0])


def _check_change(name: str, now: Variable, then: Form) -> None:
    by_particle = [[dim == PARTICLE_AXIS for dim in each.dims] for each in (now, then)]
    if now.events or then.events or by_particle[0] != by_particle[1]:
        raise SetupError(
            f"{name!r} has the axes {now.dims}, and had {then.dims} earlier in this run. Keep its "
            "axes, or record it under another name."
        )
