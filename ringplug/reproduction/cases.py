"""The cases of a paper as those of one sweep, and each as an exhibit is given it."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from ringplug.catalogue.papers import Cases, Paper
from ringplug.declare.errors import ParameterError, RingplugError, suggestion
from ringplug.experiments.scenario import Scenario
from ringplug.handle import Model, load, resume
from ringplug.sweeps import cases as sweep_cases
from ringplug.sweeps.jobs import Job, job_of, key_of, own_plugins

if TYPE_CHECKING:
    import xarray

# No parameter can have these names.
_JOB, _KEPT, _EDITION = "job of the case", "kept as a run", "edition of the job"


class Case:
    """One that is done. ``case[name]`` is an entry of its summary, or else one of its settings."""

    def __init__(
        self, job: Any, settings: Mapping[str, Any], summary: Mapping[str, Any], stored: Path
    ) -> None:
        self._job, self._stored = job, stored
        self._given = settings
        self.settings = {**job_of(job).defaults, **settings}
        self.summary = dict(summary)

    def __getitem__(self, name: str) -> Any:
        known = self.settings | self.summary
        if name not in known:
            raise ParameterError(f"The case has no {name!r}. {suggestion(name, known)}")
        return known[name]

    @cached_property
    def data(self) -> "xarray.Dataset":
        """Its records."""
        return load(self._folder())

    @cached_property
    def model(self) -> Model:
        """At the end of its run."""
        try:
            return resume(self._folder())
        except RingplugError:  # only then is it worth building the scenario again
            return resume(self._folder(), *own_plugins(self._scenario()))

    def figure(self, name: str) -> Any:
        """One of those that its scenario draws."""
        return self._scenario().draw(self.model, self.data)[name]

    def _scenario(self) -> Scenario:
        scenario: Scenario = self._job(**self._given)
        return scenario

    def _folder(self) -> Path:
        if "run_folder" not in self.summary:
            raise ParameterError("Only the cases of a scenario with keep=True have records.")
        return self._stored / str(self.summary["run_folder"])


class Programme:
    """All the cases of a paper. Those that several exhibits have in common are run once."""

    def __init__(self, paper: Paper, quick: bool, sweep: Path) -> None:
        self._quick, self._sweep = quick, sweep.absolute()
        groups = [each for exhibit in paper.exhibits for each in exhibit.cases]
        self._jobs = {each: job_of(each.job) for each in groups}
        self._kept = {
            key_of(identity)
            for each in groups
            if each.keep and self._jobs[each].run_and_keep
            for identity in self._identities(each)
        }
        by_name: dict[str, Job] = {}
        for each, job in self._jobs.items():
            if self._first_named(job.name) is not each.job:
                raise ParameterError(
                    f"{paper.name} has two jobs that are named {job.name}. A job is known by its "
                    "name, so give each its own, or use one with different settings."
                )
            by_name[job.name] = job
        runs = {(name, False): job.run for name, job in by_name.items()} | {
            (name, True): partial(job.run_and_keep, self._folder(job), False)
            for name, job in by_name.items()
            if job.run_and_keep
        }
        self.job = Job(paper.name, partial(_run, runs), None, {}, frozenset(), dict)

    def to_run(self, group: Cases) -> list[sweep_cases.Case]:
        found = []
        for settings, identity in zip(
            group.chosen(self._quick), self._identities(group), strict=True
        ):
            marks = {_JOB: identity[_JOB], _KEPT: key_of(identity) in self._kept}
            found.append(sweep_cases.Case(marks | settings, {}, key_of(identity | marks), None))
        return found

    def done(self, group: Cases, answers: Mapping[str, Any]) -> list[Case]:
        folder = self._folder(self._jobs[group])
        return [
            Case(group.job, settings, answers[each.key]["summary"], folder)
            for settings, each in zip(group.chosen(self._quick), self.to_run(group), strict=True)
        ]

    def _folder(self, job: Job) -> Path:
        """One for each, as a run is named by its settings alone."""
        return self._sweep / quote(job.name, safe="")

    def _identities(self, group: Cases) -> list[dict[str, Any]]:
        job = self._jobs[group]
        chosen = group.chosen(self._quick)
        for name in {name for each in chosen for name in each}:
            job.check_name(name)
        # The cases of a function are run again once its text has changed.
        edition = {_EDITION: job.edition} if job.edition else {}
        return [{_JOB: job.name} | edition | job.complete(each) for each in chosen]

    def _first_named(self, name: str) -> Any:
        return next(each.job for each, job in self._jobs.items() if job.name == name)


def _run(runs: Mapping[tuple[str, bool], Callable[..., Any]], /, **case: Any) -> Any:
    return runs[case.pop(_JOB), case.pop(_KEPT)](**case)
