"""Parameters, declared once: the declaration validates, documents and stores them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self, dataclass_transform, get_args, get_origin

import numpy as np
import pydantic
import pydantic_core
import rebound
from pydantic.fields import FieldInfo

from ringplug.declare.errors import ParameterError, suggestion
from ringplug.declare.html import html_table
from ringplug.declare.sizes import blaming_extremes
from ringplug.declare.units import (
    NUMBER,
    Dimension,
    as_quantity,
    has_unit,
    in_si,
    in_simulation_units,
    in_unit,
    is_quantity,
    unit_label,
    with_unit,
)

#: The key under which `parameters_of` names a plugin that is another's parameter.
PART = "ringplug part"


def parameter(
    default: Any = ...,
    *,
    help: str,
    dimension: Dimension = NUMBER,
    gt: float | None = None,
    ge: float | None = None,
    lt: float | None = None,
    le: float | None = None,
    unit: str | None = None,
) -> Any:
    """Declare a parameter of a plugin or scenario. With no default it is required.

    A bare number is in the simulation's units, or else in ``unit``, as astropy spells it. Give
    that where the parameter comes before there is a simulation, as in a scenario. Bounds are in the
    units of a bare number.
    """
    converts = bool(unit or dimension != NUMBER) and has_unit(default)
    field = pydantic.Field(
        default, description=help, gt=gt, ge=ge, lt=lt, le=le, validate_default=converts or None
    )
    field.metadata += [dimension, *([_Unit(unit)] if unit else [])]
    return field


@dataclass(frozen=True)
class _Unit:
    name: str


def unit_of(field: FieldInfo) -> str | None:
    return next((each.name for each in field.metadata if isinstance(each, _Unit)), None)


def without_unit(value: Any, field: FieldInfo) -> Any:
    """A quantity or its text as a number, unless that needs a simulation. Raises ValueError."""
    if not _takes_numbers(field.annotation):
        return value
    unit, dimension = unit_of(field), dimension_of(field)
    try:
        if not is_quantity(quantity := as_quantity(value)):
            return value
        if unit:
            # Rounded, so that 50000 m is the very 50 km that one would type.
            return np.vectorize(lambda each: float(f"{each:.15g}"))(
                in_unit(quantity, unit)
            ).tolist()
        number = np.asarray(in_si(quantity, dimension)).tolist()
    except ValueError:
        if dimension == NUMBER and not unit and isinstance(value, str):
            raise ValueError("must be a valid number, with no unit") from None
        raise
    return number if dimension == NUMBER else quantity


def _takes_numbers(annotation: Any) -> bool:
    parts = get_args(annotation)
    return annotation in (int, float) or (str not in parts and any(map(_takes_numbers, parts)))


def dimension_of(field: FieldInfo) -> Dimension:
    return next((each for each in field.metadata if isinstance(each, Dimension)), NUMBER)


def choices_of(annotation: Any) -> list[str]:
    """The words that a parameter of this type may be."""
    if get_origin(annotation) is Literal:
        return [str(each) for each in get_args(annotation)]
    return [choice for each in get_args(annotation) for choice in choices_of(each)]


@dataclass(frozen=True)
class Reference:
    """A work to cite, as text."""

    authors: str
    year: int
    title: str
    source: str

    def __str__(self) -> str:
        return f"{self.authors} ({self.year}). {self.title}. {self.source}."


@dataclass_transform()  # so that type checkers allow parameters by position
class Declared(pydantic.BaseModel):
    """An immutable set of declared parameters, given by position or by name."""

    model_config = pydantic.ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True
    )

    references: ClassVar[tuple[Reference, ...]] = ()
    is_part: ClassVar[bool] = False

    def __init__(self, /, *values: Any, **named: Any) -> None:
        kind = type(self)
        by_position = dict(zip(kind.model_fields, values, strict=False))
        if len(values) > len(by_position):
            raise ParameterError(f"{kind.label()} takes at most {len(by_position)} parameters.")
        if twice := by_position.keys() & named.keys():
            raise ParameterError(f"{kind.label()}: {min(twice)} is given twice.")
        try:
            with blaming_extremes(kind.label(), (by_position | named).items(), ArithmeticError):
                super().__init__(**by_position, **named)
        except pydantic.ValidationError as error:
            raise ParameterError(f"{kind.label()}: {_explain(kind, error)}") from None

    @classmethod
    def label(cls) -> str:
        """The name by which this is listed, found and stored."""
        return cls.__name__

    @pydantic.field_validator("*", mode="wrap")
    @classmethod
    def _validate(
        cls, value: Any, check: pydantic.ValidatorFunctionWrapHandler, info: pydantic.ValidationInfo
    ) -> Any:
        field = cls.model_fields[str(info.field_name)]
        if is_quantity(value := without_unit(value, field)):
            dimension = dimension_of(field)
            try:
                checked = check(np.asarray(in_si(value, dimension)).tolist())
            except pydantic.ValidationError as error:
                if dimension == NUMBER or not any(map(_depends_on_units, error.errors())):
                    raise
            # A dimensional value stays a quantity until there is a simulation to convert it by.
            return checked if dimension == NUMBER else value
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        checked = check(value)
        if isinstance(value, bool) and not isinstance(checked, bool):
            raise ValueError("must be a number")
        return checked

    def _repr_html_(self) -> str:
        fields, summary = (
            type(self).model_fields,
            (type(self).__doc__ or "").strip().partition("\n")[0],
        )
        rows = (
            (name, getattr(value, "__name__", value), fields[name].description or "")
            for name, value in self
        )
        return html_table(f"{self.label()}. {summary}", ("parameter", "value", "meaning"), rows)

    def given_in(self, length: str, time: str, mass: str) -> Self:
        """A copy whose bare numbers are in these units, even if the simulation has others."""
        copy = self.model_copy()
        vars(copy)["_given_in"] = length, time, mass  # beside the fields, as a cached property is
        return copy

    def converted(self, sim: rebound.Simulation) -> Self:
        """This, with every astropy quantity turned into a number in the simulation's units."""
        fields, values = type(self).model_fields, dict(self)
        if (units := vars(self).get("_given_in")) and sim.units["length"]:
            for name, value in self:
                dimension = dimension_of(fields[name])
                unit = dimension.spelt(*units)
                if unit != unit_label(dimension, sim) and not (value is None or is_quantity(value)):
                    values[name] = with_unit(value, unit)
        values |= {name: part.converted(sim) for name, part in parts_of(self).items()}
        if not any(is_quantity(values[name]) or values[name] is not value for name, value in self):
            return self
        return type(self)(
            **{
                name: to_number(f"{self.label()}: {name}", value, dimension_of(fields[name]), sim)
                if is_quantity(value)
                else value
                for name, value in values.items()
                if name in self.model_fields_set or is_quantity(value)
            }
        )


def parts_of(declared: Declared) -> dict[str, Declared]:
    """Return the parameters that are plugins in their own right."""
    return {name: x for name, x in declared if isinstance(x, Declared) and x.is_part}


def as_data(declared: Declared, *, defaults: bool = True) -> dict[str, Any]:
    """Its parameters as JSON data, with a quantity as its text."""
    texts = {name: _text_of(value) for name, value in declared if is_quantity(value)}
    return (
        declared.model_dump(mode="json", exclude=set(texts), exclude_defaults=not defaults) | texts
    )


def parameters_of(declared: Declared) -> dict[str, Any]:
    """As JSON data, with a function's name in its place."""
    named = {
        name: getattr(value, "__name__", type(value).__name__) if callable(value) else value
        for name, value in declared
    }
    for name, part in parts_of(declared).items():
        named[name] = {PART: part.label(), "parameters": parameters_of(part)}
    return dict(pydantic_core.to_jsonable_python(named))


def _text_of(quantity: Any) -> Any:
    if quantity.isscalar:
        return f"{float(quantity.value)!r} {quantity.unit}"
    return [_text_of(each) for each in quantity]


def to_number(name: str, value: Any, dimension: Dimension, sim: rebound.Simulation) -> Any:
    """A number or quantity in the simulation's units, with errors that carry its name."""
    try:
        return in_simulation_units(value, dimension, sim)
    except ValueError as error:
        raise ParameterError(f"{name} {error}.") from None


def _depends_on_units(problem: Mapping[str, Any]) -> bool:
    return any(problem.get("ctx", {}).get(bound) for bound in ("gt", "ge", "lt", "le"))


def _explain(kind: type[Declared], error: pydantic.ValidationError) -> str:
    problems = error.errors()
    # A misspelt name also shows as a missing one; the misspelling is the cause.
    for problem in problems:
        if problem["type"] == "extra_forbidden":
            name = str(problem["loc"][0])
            return f"there is no parameter {name!r}. {suggestion(name, kind.model_fields)}"
    first = problems[0]
    if not first["loc"]:
        return _demand(first)
    name = str(first["loc"][0])
    if first["type"] == "missing":
        return f"{name} is required ({kind.model_fields[name].description})."
    # A parameter of several types has one problem for each.
    demands = dict.fromkeys(_demand(each) for each in problems if each["loc"][:1] == (name,))
    meaning = kind.model_fields[name].description
    return f"{name} {' or '.join(demands)} (got {first['input']}). Its meaning: {meaning}."


def _demand(problem: Mapping[str, Any]) -> str:
    if problem["type"] == "int_parsing_size":
        return "is far too large"
    return str(problem["msg"]).removeprefix("Value error, ").replace("Input should", "must")
