"""A sweep of a function of your own: the viscosity of a ring without gravity."""

import rebound

import ringplug
from ringplug.plugins import HardSpheres, SheetStatistics
from ringplug_sheet import add_sheet
from ringplug_stresses import time_average


def measure(tau, eps_n):
    sim = rebound.Simulation()
    engine = add_sheet(sim, tau, r_h=0, n=200, steps_per_orbit=500, engine="fast")
    model = ringplug.attach(sim, *engine, HardSpheres(eps_n), SheetStatistics())
    data = model.run(until=150, every=5, record=(), progress=False)
    viscosity, error = time_average(data.viscosity[10:])
    return {"viscosity": viscosity, "viscosity_error": error}


results = ringplug.sweep(measure, {"eps_n": [0.3, 0.5], "tau": [0.25, 0.5, 1]}, output="survey")

figure, (axes,) = ringplug.new_figure("Viscosity of hard spheres", panel=(6, 4))
for eps_n, cases in results.groupby("eps_n"):
    axes.errorbar(cases.tau, cases.viscosity, cases.viscosity_error, label=f"$ε_n$ = {eps_n}")
axes.set(xlabel="optical depth τ", ylabel="viscosity ν / R²Ω")
axes.legend(frameon=False)
figure.savefig("survey.png")
