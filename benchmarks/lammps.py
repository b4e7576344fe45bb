"""The same spheres in LAMMPS, as Debian's `lmp`, for the benchmark and `make validate`."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import ringplug
from ringplug.plugins import SoftSpheres

INSTALLED = shutil.which("lmp") is not None


class Ending(NamedTuple):
    velocities: np.ndarray
    spins: np.ndarray
    contacts_per_sphere: float
    seconds: float  # for each step


def run_in_lammps(model: ringplug.Model, steps: int, same_spring: bool = False) -> Ending:
    """Hertz's law without dashpots, whose form differs there, in the model's periodic cube.

    Its fastest tangential spring keeps its stretch as it stiffens, where ours keeps its force.
    """
    sim, spheres = model.sim, model.context(SoftSpheres).plugin
    particles, half = model.context(SoftSpheres).particles, sim.root_size / 2
    normal = 2 * spheres.young / (3 * (1 - spheres.poisson**2))
    tangential = 2 * spheres.young / ((2 - spheres.poisson) * (1 + spheres.poisson))
    fastest = f"gran/hertz/history {normal} {tangential} 0 0 {spheres.friction} 0\npair_coeff * *"
    same = (
        f"granular\npair_coeff * * hertz/material {spheres.young} 0 {spheres.poisson} "
        f"tangential mindlin_rescale/force NULL 0 {spheres.friction} damping velocity"
    )
    ids, density = np.arange(sim.N) + 1, particles.m / (4 / 3 * np.pi * particles.r**3)
    atoms = np.c_[ids, ids**0, 2 * particles.r, density, particles.x, particles.y, particles.z]
    motion = np.c_[ids, particles.vx, particles.vy, particles.vz, model.fields["spin"]]
    box = "".join(f"{-half!r} {half!r} {axis}lo {axis}hi\n" for axis in "xyz")
    script = f"""
        atom_style sphere
        newton off
        comm_modify vel yes
        read_data spheres
        neighbor {0.2 * particles.r.min()} bin
        neigh_modify delay 0
        pair_style {same if same_spring else fastest}
        timestep {sim.dt}
        fix move all nve/sphere
        compute touching all contact/atom
        run {steps}
        dump end all custom 1 end id vx vy vz omegax omegay omegaz c_touching
        dump_modify end sort id format float %.15g
        run 0
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with (folder / "spheres").open("w") as file:
            file.write(f"spheres\n\n{sim.N} atoms\n1 atom types\n{box}\nAtoms # sphere\n\n")
            np.savetxt(file, atoms, "%.17g")
            file.write("\nVelocities\n\n")
            np.savetxt(file, motion, "%.17g")
        log = subprocess.run(
            ["lmp", "-log", "none"],
            input=script,
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        end = np.loadtxt(folder / "end", skiprows=9)
    seconds = float(re.findall(r"Loop time of (\S+)", log)[0])
    return Ending(end[:, 1:4], end[:, 4:7], end[:, 7].mean(), seconds / steps)
