"""One C signature for every kernel: ``int entry(sim, arguments, extra, report)``.

An entry returns the kernel's result, or passes its exception to ``report`` and returns the answer.
Compiled entries are cached on disk under their fingerprint.
"""

import ctypes
import itertools
import re
from collections.abc import Callable
from enum import Enum
from functools import cache, cached_property, partial
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types

from ringplug.bridge.layout import (
    CONTACT,
    PARTICLE,
    SIMULATION,
    address_of,
    records_at,
)
from ringplug.bridge.packing import pack, unpack, word_count
from ringplug.bridge.references import by_reference, lower_attribute, value_at
from ringplug.kernels.compiled import Call, require_compiler
from ringplug.kernels.fingerprint import Sources, fingerprint
from ringplug.kernels.machine import STATUS, WORD, make_array
from ringplug.kernels.native import Recipe, address_of_code, soon
from ringplug.kernels.parallel import lower_loop

FAILED = -1
REBUILD = -2
NO_ANSWER = -3  # from a collision rule that returns None
ENTRY = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_int64] * 4)
REPORT = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.py_object)

_SIGNATURE = ir.FunctionType(STATUS, [WORD] * 4)
_LONGEST_NAME = 60
_PARTICLES = types.Array(numba.from_dtype(PARTICLE), 1, "C")
_SIMULATION = numba.from_dtype(SIMULATION)


class Extra(Enum):
    """What a kernel receives between ``sim`` and its own arguments."""

    NOTHING = None  # not an empty tuple, which the Enum of Python 3.11.2 loses
    WORD = types.int64
    CONTACT = numba.from_dtype(CONTACT)

    @property
    def kinds(self) -> tuple[Any, ...]:
        return () if self is Extra.NOTHING else (self.value,)


Recipes = dict[tuple[Any, Extra, Any], Recipe]  # by kernel and types

_core_recipes: Recipes = {}


class Entry:
    """A `Call` made callable from C. It keeps alive all that its two addresses point to.

    A kernel that is among the ``recipes`` keeps the values that its globals had then.
    """

    def __init__(
        self, call: Call, extra: Extra = Extra.NOTHING, recipes: Recipes = _core_recipes
    ) -> None:
        self._call = call
        if call.compiled:
            self._words, kind = pack(call.arguments)
            self.arguments = self._words.ctypes.data
            if (key := (call.kernel, extra, kind)) not in recipes:
                recipes[key] = _recipe(*key)
            self._recipe = recipes[key]
            soon(self._recipe)
        else:
            self._callback = ENTRY(_interpreted(call, extra))
            self.arguments = 0

    @cached_property
    def address(self) -> int:
        """Asking for one compiles all the entries that have been made, side by side."""
        return address_of_code(self._recipe) if self._call.compiled else address_of(self._callback)

    def __call__(self, sim: int, report: int) -> int:
        return int(ENTRY(self.address)(sim, self.arguments, 0, report))


def run_once(call: Call, sim: int, recipes: Recipes = _core_recipes) -> None:
    """Outside a step, from Python. The kernel's exception is raised."""
    require_compiler()
    errors: list[BaseException] = []

    def note(error: BaseException) -> int:
        errors.append(error)
        return FAILED

    report = REPORT(note)
    Entry(call, recipes=recipes)(sim, address_of(report))
    if errors:
        raise errors[0]


def _interpreted(call: Call, extra: Extra) -> Callable[[int, int, int, int], int]:
    # Views are slow to make, and stay good until the particles move or change in number.
    views: dict[Any, Any] = {}

    def entry(sim_address: int, _: int, extra_word: int, report: int) -> int:
        try:
            if "sim" not in views:
                views["sim"] = records_at(sim_address, SIMULATION, 1)[0]
            sim = views["sim"]
            extent = (int(sim["particles"]), int(sim["N"]))
            if views.get("extent") != extent:
                views.update(extent=extent, particles=records_at(extent[0], PARTICLE, extent[1]))
            if extra is Extra.CONTACT:
                contact = records_at(extra_word, CONTACT, 1)[0]
                answer = call.kernel(views["particles"], sim, contact, *call.arguments)
                return NO_ANSWER if answer is None else int(answer)
            call.kernel(views["particles"], sim, *call.arguments)
        except BaseException as error:  # ctypes would print it and carry on
            return int(REPORT(report)(error))
        return 0

    return entry


def _recipe(kernel: Any, extra: Extra, kind: Any) -> Recipe:
    def define(context: Any, builder: Any, args: Any) -> Any:
        leading, given = (_PARTICLES, _SIMULATION, *extra.kinds), tuple(map(by_reference, kind))
        try:
            kernel.compile(leading + given)
        except Exception:  # it takes a tuple apart, or it has a mistake that is best shown plain
            if given == kind:
                raise
            kernel.compile(leading + (given := kind))
        kinds, row = leading + given, builder.inttoptr(args[1], WORD.as_pointer())
        values = _leading_arguments(context, builder, args[0])
        values += [unpack(context, builder, each, iter([args[2]])) for each in extra.kinds]
        starts = itertools.accumulate(map(word_count, kind), initial=0)
        values += map(partial(value_at, context, builder), given, itertools.repeat(row), starts)
        silence = STATUS(NO_ANSWER if extra is Extra.CONTACT else 0)
        return _call_guarded(context, builder, kernel.overloads[kinds], values, args[3], silence)

    sources = Sources(kernel, extra.kinds, kind, _own_digest())
    name = re.sub(r"\W", "", kernel.__name__, flags=re.ASCII)[:_LONGEST_NAME]
    return Recipe(f"{name}_{sources.digest}", kernel.__name__, _SIGNATURE, define, sources)


@cache
def _own_digest() -> str:
    own = _recipe.__code__, _call_guarded, _leading_arguments
    return fingerprint(own, lower_attribute, lower_loop, _PARTICLES, _SIMULATION)


def _leading_arguments(context: Any, builder: Any, sim: Any) -> list[Any]:
    def read(field: str) -> Any:
        address = builder.add(sim, WORD(_SIMULATION.offset(field)))
        return builder.load(builder.inttoptr(address, WORD.as_pointer()))

    particles = make_array(context, builder, _PARTICLES, read("particles"), [read("N")])
    return [particles, builder.inttoptr(sim, context.get_value_type(_SIMULATION))]


def _call_guarded(
    context: Any, builder: Any, compiled: Any, values: list[Any], report: Any, silence: Any
) -> Any:
    """Call the kernel, and hand any exception to Python whole, with its type and message."""
    context.add_linking_libs([compiled.library])
    signature = compiled.signature
    status, result = context.call_internal_no_propagate(builder, compiled.fndesc, signature, values)
    returned = getattr(signature.return_type, "type", signature.return_type)  # within an Optional
    if isinstance(returned, types.Integer | types.Boolean):
        answer = context.cast(builder, result, returned, types.int32)
        result = builder.select(status.is_none, silence, answer)
    else:
        result = silence
    outcome = cgutils.alloca_once_value(builder, result)
    with builder.if_then(status.is_error, likely=False):
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        context.call_conv.raise_error(builder, python, status)
        parts = [cgutils.alloca_once(builder, python.pyobj) for _ in ("type", "value", "traceback")]
        kind = ir.FunctionType(ir.VoidType(), [part.type for part in parts])
        for name in ("PyErr_Fetch", "PyErr_NormalizeException"):
            builder.call(cgutils.get_or_insert_function(builder.module, kind, name), parts)
        reporter = builder.inttoptr(report, ir.FunctionType(STATUS, [python.pyobj]).as_pointer())
        builder.store(builder.call(reporter, [builder.load(parts[1])]), outcome)
        for part in parts:
            python.decref(builder.load(part))
        python.gil_release(gil)
    return builder.load(outcome)
