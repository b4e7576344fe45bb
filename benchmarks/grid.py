"""The three flows of the grid, against the same schemes in vectorised NumPy."""

from collections.abc import Iterator

import ringplug
from benchmarks.measure import Figure, best_seconds, bytes_held, step_seconds
from ringplug.scenarios import Daphnis, Propeller
from tests.plugins.physics.grid import plain
from tests.plugins.physics.grid.support import in_sheet, mesh_and_fluid


def developed(scenario: ringplug.Scenario, steps: int = 32) -> ringplug.Model:
    model = scenario.build()
    model.sim.steps(steps)
    return model


def speed_up(flow: str, model: ringplug.Model) -> Figure:
    (mesh, fluid), dt, grid = mesh_and_fluid(model), model.sim.dt, model.plugins[0]
    moon = model.sim.particles[-1]
    gravity = plain.pull(mesh, model.sim.G * moon.m, max(moon.r, mesh.dx))
    numpy = {
        "hill": lambda: plain.hill_turn(fluid, mesh, dt, gravity, grid.viscosity, grid.sound_speed),
        "shear": lambda: plain.shear_step(fluid, mesh, dt, 3 * grid.viscosity),
        "incompressible": lambda: plain.incompressible_step(
            fluid, mesh, dt, gravity, grid.viscosity
        ),
    }[flow]
    slow, quick = best_seconds(numpy, lambda: model.sim.steps(1), repeats=3)
    detail = f"{quick * 1e3:.3g} ms against {slow * 1e3:.3g} ms"
    what = f"NumPy / compiled: {flow}, {mesh.rows} × {mesh.columns} cells"
    return Figure(what, slow / quick, at_least=10, detail=detail)


def figures() -> Iterator[Figure]:
    usual = developed(Daphnis())
    yield speed_up("hill", usual)
    yield speed_up("incompressible", developed(Daphnis(flow="incompressible")))
    yield speed_up("shear", in_sheet(3200, 400, 1, flow="shear", viscosity=1))
    larger = developed(Daphnis(length=8000, width=1600))
    small, large = step_seconds((usual.sim, 2), (larger.sim, 1))
    yield Figure("hill: time with ten times the cells", large / small, at_most=12)
    yield Figure("  memory likewise", bytes_held(larger, 1) / bytes_held(usual, 1), at_most=12)
    for scenario in (Daphnis(), Propeller()):
        seconds = scenario.run(progress=False).summary["seconds"]
        yield Figure(f"seconds of stepping in the default {scenario.command}", seconds, at_most=60)
