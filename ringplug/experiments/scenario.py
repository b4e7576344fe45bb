"""A published experiment: parameters in; a model, a summary and figures out."""

import math
import os
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from ringplug.catalogue.hooks import Command
from ringplug.catalogue.registry import installed
from ringplug.declare.errors import ParameterError, SetupError, StorageError, suggestion
from ringplug.declare.html import html_table
from ringplug.declare.parameters import as_data
from ringplug.declare.sizes import blaming_extremes
from ringplug.experiments.figures import save
from ringplug.handle import Model, resume
from ringplug.kernels.cores import threads_by_default

if TYPE_CHECKING:
    import xarray
    from matplotlib.animation import Animation
    from matplotlib.figure import Figure

#: Whether REBOUND does the heavy work, or a faster plugin that takes the same role.
Engine = Literal["rebound", "fast"]

SUMMARY_COLUMNS = ("", "this run", "expected", "from")
_METADATA_KEY = "scenario"


class Plan(NamedTuple):
    """The arguments of ``Model.run``."""

    until: float
    every: float
    record: tuple[str, ...] = ()


class Expected(NamedTuple):
    """A published or theoretical value, to show beside the summary's."""

    value: float | str | list[float]
    source: str


class Scenario(Command):
    """An experiment with declared parameters, which can be run, resumed and swept."""

    #: For ``ringplug warm``: settings whose kernels neither the default nor one choice needs.
    warm_settings: ClassVar[tuple[dict[str, Any], ...]] = ()

    @abstractmethod
    def build(self) -> Model:
        """The simulation at its start, with its plugins attached."""

    @abstractmethod
    def plan(self) -> Plan:
        """How long to run, and what to record."""

    @abstractmethod
    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        """The outcome, as JSON data."""

    def expected(self) -> Mapping[str, Expected]:
        """What is known of the summary's entries for these parameters."""
        return {}

    def draw(self, model: Model, data: "xarray.Dataset") -> Mapping[str, "Figure | Animation"]:
        """Figures or animations, by the names of their files."""
        return {}

    def decide(self, cause: str, **values: Any) -> None:
        """In a validator: set parameters that follow from ``cause``, and refuse other values."""
        for name, value in values.items():
            given = getattr(self, name)
            close = isinstance(value, float) and math.isclose(given, value, rel_tol=1e-5)
            if name in self.model_fields_set and not (close or given == value):
                shown = f"{value:.3g}" if isinstance(value, float) else value
                raise ValueError(f"{cause} makes {name} {shown}. Give only one of the two.")
            object.__setattr__(self, name, value)

    def run(
        self,
        output: str | os.PathLike[str] | None = None,
        *,
        progress: bool = True,
        threads: int | None = None,
        particles: bool = False,
        records_per_snapshot: int | None = None,
    ) -> "Outcome":
        """Run the experiment. With ``output`` it can be resumed, and its figures are saved.

        With ``particles``, each record also holds their positions and radii, as a movie needs.
        ``records_per_snapshot`` thins particles.bin, as in `Model.run`.
        """
        with threads_by_default(threads):
            model = built(self)
        options = {"progress": progress, "records_per_snapshot": records_per_snapshot}
        return conclude(self, model, carry_out(self, model, output, particles, **options), output)


def built(scenario: Scenario) -> Model:
    with blaming_extremes(scenario.label(), scenario):
        model: Model = _returned(scenario.build(), scenario, "build", Model)
    model.metadata[_METADATA_KEY] = {"name": scenario.label(), "parameters": as_data(scenario)}
    return model


def carry_out(
    scenario: Scenario,
    model: Model,
    output: str | os.PathLike[str] | None,
    particles: bool = False,
    **options: Any,
) -> "xarray.Dataset":
    """Run a scenario's model by its plan. ``options`` are further arguments of `Model.run`."""
    plan = _returned(scenario.plan(), scenario, "plan", Plan)
    record = dict.fromkeys([*plan.record, *("xyzr" if particles else "")])
    return model.run(plan.until, plan.every, output, record=record, **options)


@dataclass(frozen=True)
class Outcome:
    """What a scenario's run gives: its model, its records, its summary and its saved figures."""

    scenario: Scenario
    model: Model
    data: "xarray.Dataset"
    summary: dict[str, Any]
    figure_files: tuple[Path, ...]

    def figures(self) -> Mapping[str, "Figure | Animation"]:
        """The scenario's, drawn anew, by their names."""
        return self.scenario.draw(self.model, self.data)

    def _repr_html_(self) -> str:
        rows = summary_rows(self.summary, self.scenario.expected())
        return html_table(self.scenario.label(), SUMMARY_COLUMNS, rows)


def summary_rows(
    summary: Mapping[str, Any], expected: Mapping[str, Expected]
) -> list[tuple[str, ...]]:
    return [
        (name, _text(value), *map(_text, expected.get(name, ("", ""))))
        for name, value in summary.items()
    ]


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, dict):
        return ", ".join(f"{name} {_text(each)}" for name, each in value.items())
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def scenario_named(name: str) -> type[Scenario]:
    listings = installed().scenarios
    if name not in listings:
        raise ParameterError(f"No scenario {name!r} is installed. {suggestion(name, listings)}")
    kind: type[Scenario] = listings[name].kind
    return kind


def finish_stored_run(folder: Path, until: float | str | None) -> Outcome | Model:
    """Resume a run and take it to its end. A scenario's run gives that scenario's outcome."""
    model = resume(folder)
    stored = model.metadata.get(_METADATA_KEY)
    if not isinstance(stored, dict):
        model.run(until)
        return model
    if stored.get("name") not in installed().scenarios:
        raise StorageError(f"The run's scenario, {stored.get('name')}, is not installed.")
    scenario = scenario_named(stored["name"])(**stored["parameters"])
    return conclude(scenario, model, model.run(until), folder)


def basic_summary(model: Model, data: "xarray.Dataset") -> dict[str, Any]:
    return {"steps": data.attrs["steps"], "time": model.sim.t, "seconds": model.seconds}


def _returned(answer: Any, scenario: Scenario, method: str, kind: type) -> Any:
    if answer is None:
        name = type(scenario).__name__
        raise SetupError(f"{name}.{method} must return a {kind.__name__}, and returned nothing.")
    return answer


def conclude(
    scenario: Scenario, model: Model, data: "xarray.Dataset", output: str | os.PathLike[str] | None
) -> Outcome:
    summary = _returned(scenario.summarize(model, data), scenario, "summarize", dict)
    summary = summary | basic_summary(model, data)
    files = []
    if output is not None:
        files = [
            save(each, Path(output), name) for name, each in scenario.draw(model, data).items()
        ]
    return Outcome(scenario, model, data, summary, tuple(files))
