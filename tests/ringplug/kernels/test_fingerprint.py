"""The disk cache must never serve code that was compiled from something else."""

import os
import subprocess
import sys
import types

import numpy as np

import ringplug
from ringplug.kernels.fingerprint import fingerprint
from tests.support import accelerations, two_bodies

SCRIPT = """
import rebound, ringplug, helper

@ringplug.force(compiled=True)
def push(particles, t):
    particles.ax[0] += helper.strength()

sim = rebound.Simulation()
sim.add(m=1)
ringplug.attach(sim, push)
sim.integrate(1)
print(round(sim.particles[0].vx, 9))
"""


def test_an_edited_helper_in_another_file_is_compiled_anew(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    unique = int.from_bytes(os.urandom(3))  # so that no earlier run of this test has cached it
    outputs = []
    for strength in (unique, unique, unique + 1):
        source = f"import ringplug\n@ringplug.jit\ndef strength():\n    return {strength}\n"
        (tmp_path / "helper.py").write_text(source)
        done = subprocess.run(
            [sys.executable, "-B", "script.py"], cwd=tmp_path, capture_output=True, text=True
        )
        outputs.append(
            (round(float(done.stdout)), "compiling for this and later runs" in done.stderr)
        )
    assert outputs == [(unique, True), (unique, False), (unique + 1, True)]


def test_a_compiled_function_sees_its_variables_as_they_are_at_attach():
    @ringplug.force(compiled=True)
    def push(particles, t):
        particles.ax[1] += strength

    for strength in (1.0, 2.0):
        assert accelerations(ringplug.attach(two_bodies(), push))[1, 0] == strength


def test_arrays_and_module_constants_count():
    module = types.ModuleType("constants")

    def kernel():
        return module.table[0]

    digests = set()
    for module.table in (np.zeros(2000), np.zeros(2000), np.eye(1, 2000, 1000)[0]):
        digests.add(fingerprint(kernel))
    assert len(digests) == 2


def test_every_built_in_kernel_has_the_same_digest_in_each_process():
    """Otherwise it would be compiled anew on every run."""
    script = """
import sys, ringplug.plugins
from ringplug.kernels.fingerprint import Sources
from ringplug.kernels.compiled import is_compiled

dir(ringplug.plugins)
for name, module in sorted(sys.modules.items()):
    if name.startswith("ringplug_"):
        print(name, Sources([each for each in vars(module).values() if is_compiled(each)]).digest)
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], text=True) for _ in "12"
    )
    assert "ringplug_integrators.hybrid.plugin" in first
    assert first == second
