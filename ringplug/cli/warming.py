"""``ringplug warm``."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ringplug.catalogue.registry import installed
from ringplug.cli.runs import split_settings, value_of
from ringplug.declare.errors import ParameterError, RingplugError, StorageError
from ringplug.declare.parameters import choices_of
from ringplug.experiments.scenario import Scenario, scenario_named
from ringplug.kernels import cache


def warm(words: list[str]) -> None:
    wanted = [(scenario_named(name), settings) for name, settings in _grouped(words)]
    given = [(kind, kind(**settings) if settings else None) for kind, settings in wanted]
    if (folder := cache.writable_folder()) is None:
        raise StorageError(cache.UNWRITABLE)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are about runs that nobody has asked for
        for kind, scenario in given:
            print(kind.label(), flush=True)
            if scenario:
                _take_a_step(scenario)
            for settings in () if scenario else _variants(kind):
                with suppress(RingplugError):  # it needs other settings as well
                    _take_a_step(kind(**settings))
    print(f"The kernels are in {folder}")


def _grouped(words: list[str]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each name, with the settings that follow it."""
    groups: list[list[str]] = []
    for word in words or installed().scenarios:
        if word in installed().plugins:
            raise ParameterError(
                f"The kernels of {word} depend on the model that it is in. Name a scenario, or "
                "run your own script for one step."
            )
        if "=" in word and groups:
            groups[-1].append(word)
        else:
            groups.append([word])
    for name, *settings in groups:
        yield name, {key: value_of(text) for key, text in split_settings(settings).items()}


def _variants(kind: type[Scenario]) -> Iterator[dict[str, Any]]:
    """The default, and each other choice of each parameter by itself."""
    yield from ({}, *kind.warm_settings)
    for name, declared in kind.model_fields.items():
        yield from (
            {name: each} for each in choices_of(declared.annotation) if each != declared.default
        )


def _take_a_step(scenario: Scenario) -> None:
    model = scenario.build()
    model.run(model.sim.t + model.sim.dt, record=(), progress=False)
