"""Steady sheets for the parameters of Yasui (2014), from stock REBOUND and another spin rule."""

import warnings
from typing import NamedTuple

import pytest

from ringplug.scenarios import Sheet


class Row(NamedTuple):
    tau: float
    r_h: float
    eps_n: float | str
    eps_t: float
    c_x: float
    c_z: float
    viscosity: float
    others: dict[str, float] = {}  # noqa: RUF012
    soft_viscosity: float | None = None  # where the reference's spheres sank, which raises theirs

    def __str__(self):
        return f"tau={self.tau},r_h={self.r_h},eps_n={self.eps_n},eps_t={self.eps_t}"


def parts(local, non_local):
    return {"viscosity_local": local, "viscosity_nonlocal": non_local}


TABLE = [
    Row(0.1, 0, 0.5, 1, 2.78, 1.75, 0.22, parts(0.16, 0.06)),
    Row(0.5, 0, 0.5, 1, 2.17, 1.45, 0.82, parts(0.46, 0.37)),
    Row(1, 0, 0.5, 1, 1.62, 1.17, 1.21, parts(0.41, 0.80)),
    Row(2, 0, 0.5, 1, 1.26, 1.01, 2.10, parts(0.30, 1.80)),
    Row(0.1, 0, 0.5, 0.5, 1.95, 1.12, 0.153, {"spin_z": 0.33, "spin_energy_ratio": 0.11}),
    Row(1, 0, "bridges", 0.5, 1.59, 1.10, 1.43, {"spin_z": 0.31, "spin_energy_ratio": 0.13}),
    Row(0.01, 0.82, 0.5, 1, 3.39, 1.99, 0.043),
    Row(0.5, 0.82, 0.5, 1, 6.9, 2.6, 10.3),
    Row(0.5, 0.82, "bridges", 0.5, 9.8, 2.3, 20.9, soft_viscosity=14.6),
]


def assert_gives_the_row(row, engine):
    if not row.r_h:
        size = {"n": 300, "orbits": max(30, 15 / row.tau)}
    elif row.tau < 0.1:
        size = {"n": 300, "steps_per_orbit": 300}
    else:
        size = {"n": 2500, "steps_per_orbit": 500}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The box is only 3 critical")
        summary = (
            Sheet(row.tau, row.r_h, eps_n=row.eps_n, eps_t=row.eps_t, engine=engine, **size)
            .run()
            .summary
        )
    numbers = {name: value for name, value in summary.items() if isinstance(value, float)}
    print(f"\n{row} {engine}:", *(f"{name}={value:.3g}" for name, value in numbers.items()))
    expected = {"c_x": row.c_x, "c_z": row.c_z, "viscosity": row.viscosity} | row.others
    if row.soft_viscosity:
        assert row.soft_viscosity < summary["viscosity"] < expected.pop("viscosity")
    for name, value in expected.items():
        assert summary[name] == pytest.approx(value, rel=0.25 if row.r_h else 0.08), name
    total = (
        summary["viscosity_local"] + summary["viscosity_nonlocal"] + summary["viscosity_gravity"]
    )
    assert total == pytest.approx(summary["viscosity"], rel=0.1)
