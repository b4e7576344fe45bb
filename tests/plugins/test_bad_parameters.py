"""Each scenario with each parameter in turn out of its usual range."""

import math
import warnings

import pytest

import ringplug
from ringplug.catalogue.registry import installed
from tests.small import SMALL

pytestmark = pytest.mark.slow

ODD_VALUES = (0, -1, math.nan, math.inf, 10**9, 1e300, 1e-300, "many", [1, 2])
LONG = 20_000  # steps, from which a run is only begun


def test_every_scenario_has_small_settings():
    own = [name for name, each in installed().scenarios.items() if each.distribution == "ringplug"]
    assert sorted(SMALL) == sorted(own)


@pytest.mark.parametrize("name", SMALL)
def test_an_odd_value_gives_a_run_or_an_error_that_names_the_cause(name):
    kind, refused = installed().scenarios[name].kind, 0
    for parameter in kind.model_fields:
        for value in ODD_VALUES:
            try:
                run_or_begin(kind, SMALL[name] | {parameter: value})
            except ringplug.RingplugError:
                refused += 1
            except Exception as error:
                error.add_note(f"It came from {parameter} = {value}.")
                raise
            else:
                assert isinstance(value, int | float), parameter
                assert math.isfinite(value), parameter
    assert refused >= 4 * len(kind.model_fields)


def run_or_begin(kind, settings):
    scenario = kind(**settings)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        model = scenario.build()
        if scenario.plan().until > LONG * model.sim.dt:
            model.run(10 * model.sim.dt, progress=False)
        else:
            scenario.run(progress=False)
