"""A value that is out of all proportion is refused at once, and by name."""

import pytest
import rebound
import xarray

import ringplug
from ringplug.plugins import RotatingBody
from ringplug_observations import fit_density_wave
from ringplug_rings import add_ring
from ringplug_rubble import add_pile
from ringplug_sheet import add_sheet

EMPTY = xarray.Dataset({"optical_depth": ("radius", [])}, {"radius": []})


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda sim: add_ring(sim, 2, 1e200, 0.01, shape=None, n=300), r"outer = 1e\+200"),
        (lambda sim: add_ring(sim, 2, 2.2, 0.01, shape=None, radius=1e-200), "radius = 1e-200"),
        (lambda _: add_pile(rebound.Simulation(), 1, 1e-30, 60), "axes = 1e-30"),
        (lambda _: add_pile(rebound.Simulation(), 1, 1, 60, speed=1e9), r"speed of 1e\+09"),
        (lambda _: add_sheet(rebound.Simulation(), 0.5, 0, 200, radius=1e200), r"radius = 1e\+200"),
        (
            lambda sim: ringplug.attach(sim, RotatingBody((1, 0.8, 0.6), 10, tolerance=1e-300)),
            "tolerance = 1e-300",
        ),
        (lambda _: fit_density_wave(EMPTY, 5, 136_030), "no samples"),
    ],
)
def test_the_error_names_the_value(call, message):
    sim = rebound.Simulation()
    sim.add(m=1)
    with pytest.raises(ringplug.ParameterError, match=message):
        call(sim)
