"""The two engines of the open cell, on the same particles with an aggregate among them."""

import warnings
from collections.abc import Iterator

import rebound

import ringplug
from benchmarks.measure import Figure, step_seconds
from ringplug.plugins import CellGravity, CellSearch
from ringplug.scenarios import Moonlet
from ringplug_moonlets import add_open_cell, members_of


def under_rebound(model: ringplug.Model) -> rebound.Simulation:
    twin = model.copy()
    twin.detach()
    twin.sim.collision, twin.sim.gravity, twin.sim.opening_angle2 = "tree", "tree", 0.3
    kept = [each for each in model.plugins if not isinstance(each, CellSearch | CellGravity)]
    return ringplug.attach(twin.sim, *kept).sim


def speed_up(model: ringplug.Model) -> Figure:
    what = f"rebound / fast: N = {model.sim.N:,}, with {len(members_of(model)):,} on the moonlet"
    slow, quick = step_seconds((under_rebound(model), 8), (model.sim, 160))
    detail = f"{quick * 1e3:.3g} ms against {slow * 1e3:.3g} ms"
    return Figure(what, slow / quick, at_least=10, detail=detail)


def exchange(tau: float) -> rebound.Simulation:
    """With no gravity or collisions, so that coming and going is most of the work."""
    sim = rebound.Simulation()
    cell = add_open_cell(sim, tau=tau, moonlet="absent", engine="fast", steps_per_orbit=250)[0]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "add_open_cell has left")
        return ringplug.attach(sim, cell).sim


def figures() -> Iterator[Figure]:
    usual, tenfold = step_seconds((exchange(0.04), 100), (exchange(0.4), 20))
    yield Figure("open ends: time with ten times the particles", tenfold / usual, at_most=15)
    outcome = Moonlet().run(progress=False)
    yield speed_up(outcome.model)
    yield Figure("minutes of the default run", outcome.summary["seconds"] / 60, at_most=20)
