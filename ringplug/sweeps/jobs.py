"""What a sweep runs: a scenario or a user's function, seen alike."""

import hashlib
import inspect
import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pydantic
from pydantic.fields import FieldInfo

from ringplug.catalogue.registry import installed
from ringplug.declare.errors import ParameterError, suggestion
from ringplug.declare.parameters import as_data, choices_of, dimension_of, unit_of, without_unit
from ringplug.declare.units import NUMBER, is_quantity
from ringplug.experiments.scenario import Scenario, built, carry_out, conclude, scenario_named
from ringplug.handle import Model, resume
from ringplug.model.roles import Plugin
from ringplug.runs.storage.checkpoint import CHECKPOINT

RUNS = "runs"


@dataclass(frozen=True)
class Job:
    name: str
    run: Callable[..., Any]
    #: The type of each parameter, or None for a function that takes any names.
    parameters: Mapping[str, Any] | None
    defaults: Mapping[str, Any]
    required: frozenset[str]
    #: Checks a case, and gives all that decides its result.
    complete: Callable[[dict[str, Any]], dict[str, Any]]
    #: A digest of a function's text, to tell when it has been edited.
    edition: str = ""
    #: A scenario's declarations, which have the dimensions.
    declared: Mapping[str, FieldInfo] = field(default_factory=dict)
    #: A scenario's ``run`` that first takes the folder to store the case in, and whether to draw.
    run_and_keep: Callable[..., Any] | None = None

    def check_name(self, name: str) -> None:
        if self.parameters is not None and name not in self.parameters:
            hint = suggestion(name, self.parameters)
            raise ParameterError(f"{self.name}: there is no parameter {name!r}. {hint}")

    def takes_unit(self, name: str | None) -> bool:
        declared = self.declared.get(name or "")
        return declared is not None and bool(unit_of(declared) or dimension_of(declared) != NUMBER)

    def typed(self, name: str, value: Any) -> Any:
        """The value as the parameter's type. Raises ValueError if it cannot be one."""
        kind = (self.parameters or {}).get(name, Any)
        choices = choices_of(kind)
        if isinstance(value, str):
            value = {each.casefold(): each for each in choices}.get(value.casefold(), value)
        if declared := self.declared.get(name):
            try:
                if is_quantity(value := without_unit(value, declared)):
                    return value
            except ValueError as error:
                raise ValueError(f"{name} {error} (got {value!r})") from None
        try:
            return _adapter(kind).validate_python(value)
        except pydantic.ValidationError as error:
            demands = dict.fromkeys(each["msg"] for each in error.errors())
            demand = " or ".join(demands).replace("Input should", "must").partition(", unable")[0]
            raise ValueError(f"{name} {demand} (got {value!r})") from None


@cache
def _adapter(kind: Any) -> pydantic.TypeAdapter[Any]:
    return pydantic.TypeAdapter(kind)


def job_of(given: Any) -> Job:
    if isinstance(given, str):
        given = scenario_named(given)
    if isinstance(given, Scenario):
        return _scenario_job(type(given), {k: v for k, v in given if k in given.model_fields_set})
    if isinstance(given, type) and issubclass(given, Scenario):
        return _scenario_job(given, {})
    if not callable(given):
        raise ParameterError(f"A sweep needs a scenario or a function, not {given!r}.")
    declared = inspect.signature(given).parameters.values()
    named = [p for p in declared if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    defaults = {p.name: p.default for p in named if p.default is not p.empty}
    takes_any = any(p.kind is p.VAR_KEYWORD for p in declared)
    function = getattr(given, "func", given)  # of a partial
    return Job(
        getattr(function, "__name__", type(given).__name__),
        given,
        None if takes_any else {p.name: Any for p in named},
        defaults,
        frozenset(p.name for p in named).difference(defaults),
        lambda case: defaults | case,
        _edition(function),
    )


def _edition(function: Any) -> str:
    try:
        return key_of({"source": inspect.getsource(function)})[:8]
    except (OSError, TypeError):
        return ""


def _scenario_job(kind: type[Scenario], fixed: dict[str, Any]) -> Job:
    fields = kind.model_fields
    defaults = {
        name: each.default for name, each in fields.items() if not each.is_required()
    } | fixed
    return Job(
        kind.label(),
        partial(_summary, kind, **fixed),
        {name: each.annotation for name, each in fields.items()},
        defaults,
        frozenset(fields).difference(defaults),
        # Defaults are left out, so that a release with one more parameter knows the same cases.
        lambda case: as_data(kind(**fixed | case), defaults=False),
        declared=fields,
        run_and_keep=partial(_kept_summary, kind, **fixed),
    )


def _summary(kind: type[Scenario], /, **case: Any) -> dict[str, Any]:
    return kind(**case).run(progress=False).summary


def _kept_summary(kind: type[Scenario], sweep: Path, draws: bool, /, **case: Any) -> dict[str, Any]:
    scenario = kind(**case)
    name = f"{RUNS}/{key_of(as_data(scenario, defaults=False))}"
    if (sweep / name / CHECKPOINT).exists():
        model = resume(sweep / name, *own_plugins(scenario))
        with _keeping_warnings(model):
            data = model.run(progress=False)
    else:
        with _keeping_warnings(model := built(scenario)):
            data = carry_out(scenario, model, sweep / name, progress=False)
    outcome = conclude(scenario, model, data, sweep / name if draws else None)
    return outcome.summary | {"run_folder": name}


@contextmanager
def _keeping_warnings(model: Model) -> Iterator[None]:
    """Store warnings with the checkpoints, and give those from before a resume again."""
    told = model.metadata.setdefault("warnings", [])

    def keep(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in told:
            told.append(str(message))

    try:
        with warnings.catch_warnings():
            warnings.showwarning = keep
            yield
    finally:
        for message in told:
            warnings.warn(message, stacklevel=3)


def own_plugins(scenario: Scenario) -> list[Plugin]:
    """Those that a checkpoint cannot name, as they come from the user's script or hold code."""
    known = {each.kind for each in installed().plugins.values()}
    return [
        each
        for each in scenario.build().plugins
        if type(each) not in known or any(callable(value) for _, value in each)
    ]


def key_of(parameters: Mapping[str, Any]) -> str:
    """The same for equal cases, in any process."""
    text = json.dumps({name: _canonical(each) for name, each in parameters.items()}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _canonical(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):  # whose repr would round and shorten it
        return [_canonical(np.asarray(value).tolist()), str(getattr(value, "unit", ""))]
    if isinstance(value, Mapping):
        return {str(name): _canonical(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_canonical, value))
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if value is None or isinstance(value, int | str):
        return value
    return getattr(value, "__qualname__", None) or repr(value)


def seed_of(key: str) -> int:
    return int(key[:8], 16) >> 1
