"""After any edit, as in a notebook, a model runs the code and the constants as they are then."""

import uuid

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numba.extending import overload

import ringplug
from ringplug.kernels import cache, native
from tests.support import accelerations, two_bodies

IMPORTS = """
import numba, ringplug
from numba.experimental import jitclass
from numba.extending import overload, overload_method, register_jitable
"""
# Each defines helper(x) as K * x + {added}.
HELPERS = {
    "jit": "@ringplug.jit\ndef helper(x): return K * x + {added}",
    "njit": "@numba.njit\ndef helper(x): return K * x + {added}",
    "eager": "@numba.njit('f8(f8)')\ndef helper(x): return K * x + {added}",
    "vectorize": "@numba.vectorize\ndef helper(x): return K * x + {added}",
    "ufunc": "@numba.vectorize(['f8(f8)'])\ndef helper(x): return K * x + {added}",
    "jitable": "@register_jitable\ndef helper(x): return K * x + {added}",
    "overload": """
def helper(x): return -1
@overload(helper)
def _(x): return lambda x: K * x + {added}
""",
    "method": """
@overload_method(numba.types.Float, "{method}")
def _(x): return lambda x: K * x + {added}
@numba.njit
def helper(x): return x.{method}()
""",
    "jitclass": """
@jitclass([("x", numba.float64)])
class Thing:
    def __init__(self, x): self.x = x
    def value(self): return K * self.x + {added}
@numba.njit
def helper(x): return Thing(x).value()
""",
    "recursive": """
@numba.njit
def inner(n, x): return K * x if n == 0 else inner(n - 1, x)
@numba.njit
def helper(x): return inner(2, x) + {added}
""",
    "argument": """
@ringplug.jit
def inner(x): return K * x + {added}
@ringplug.jit
def apply(function, x): return function(x)
@ringplug.jit
def helper(x): return apply(inner, x)
""",
}
FORCE = """
@ringplug.jit
def outer(x): return helper(x)
@ringplug.force(compiled=True)
def push(particles, t): particles.ax[1] += outer(1.0)
"""


class Notebook:
    def __init__(self, kind, constant, added):
        self.kind, self.names = kind, {"__name__": "__main__", "K": constant}
        exec(IMPORTS, self.names)
        self.define(added)
        exec(FORCE, self.names)

    def define(self, added):
        self.added = added
        exec(HELPERS[self.kind].format(added=added, method=f"m{uuid.uuid4().hex}"), self.names)

    def check(self, **options):
        model = ringplug.attach(two_bodies(), self.names["push"], **options)
        assert accelerations(model)[1, 0] == self.names["K"] + self.added


@pytest.fixture(scope="module", autouse=True)
def _own_cache(tmp_path_factory):
    """The core's kernels are still read from the usual folders."""
    folders = [tmp_path_factory.mktemp("cache"), *cache.folders()]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cache, "folders", lambda: folders)
        yield


EDITS = ["constant", "redefine", "try", "attach", "attach", "debug", "new process"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", HELPERS)
@settings(max_examples=2)
@given(edits=st.lists(st.tuples(st.sampled_from(EDITS), st.sampled_from([2.0, 5.0])), max_size=8))
@example([("try", 0), ("constant", 5.0), ("attach", 0), ("new process", 0), ("attach", 0)])
@example([("attach", 0), ("constant", 3.0), ("debug", 0), ("attach", 0), ("redefine", 7.0)])
def test_after_any_edit_the_result_is_that_of_the_code_as_it_stands(kind, edits):
    notebook = Notebook(kind, 2.0, 0.0)
    for edit, value in [*edits, ("attach", 0)]:
        if edit == "constant":
            notebook.names["K"] = value
        elif edit == "redefine":
            notebook.define(value)
        elif edit == "try":
            notebook.names["outer"](1.0)
        elif edit == "new process":
            for name in [each for each in native._addresses if each.startswith("user_force")]:
                del native._addresses[name]
            notebook = Notebook(kind, notebook.names["K"], notebook.added)
        else:
            notebook.check(compiled=edit == "attach")


def test_a_helper_that_other_kernels_have_used_is_not_vouched_for_by_them():
    first, second = Notebook("njit", 12.0, 0.0), Notebook("eager", 12.0, 0.0)
    first.check()
    first.names["K"] = 13.0
    first.check()
    first.names["K"] = 12.0
    second.check()
    exec(FORCE.replace("helper(x)", "0 + helper(x)"), first.names)
    first.check()


def test_a_model_and_its_copy_keep_the_constants_of_their_attach():
    notebook = Notebook("jit", 2.0, 0.0)
    model = ringplug.attach(two_bodies(), notebook.names["push"])
    notebook.names["K"] = 5.0
    notebook.check()
    model.sim.integrator = "leapfrog"  # for which its calls are built anew
    model.run(0.1)
    assert [accelerations(each)[1, 0] for each in (model, model.copy())] == [2, 2]


def test_what_cannot_be_fingerprinted_is_not_cached(tmp_path):
    def helper():
        raise NotImplementedError

    @overload(helper)
    def _():
        value = float(path.read_text())
        return lambda: value

    @ringplug.force(compiled=True)
    def push(particles, t):
        particles.ax[1] += helper()

    path, kept = tmp_path / "strength", set(cache.folders()[0].glob("user_force*"))
    for strength in (2.0, 5.0):
        path.write_text(str(strength))
        assert accelerations(ringplug.attach(two_bodies(), push))[1, 0] == strength
    assert set(cache.folders()[0].glob("user_force*")) == kept
