"""Every built-in plugin, in every space, with each kind of gravity and of contact."""

import re
from itertools import product

import astropy.units as u
import numpy as np
import pytest

import ringplug
from ringplug.catalogue.registry import installed
from tests.matrix.plugins import ENTRIES, cells_of
from tests.matrix.scenes import NORMAL, RESTITUTION, SPACES, SPEED, SPHERES, TIME, Scene

# Trees and meshes are off by a few percent of the spheres' pull on each other over the run.
_APPROXIMATE = 2e-7  # m/s
_ROUNDING = 1e-12  # m/s, of that pull in single precision


def run(entry, scene, with_it=True):
    own = entry.make(scene)
    others = [
        p for role, each in scene.surroundings().items() if role not in entry.replaces for p in each
    ]
    attached = [each.given_in("m", "s", "kg") for each in [*own[not with_it :], *others]]
    model = ringplug.attach(scene.sim, *attached)
    data = model.run(TIME * scene.second, record=(), progress=False)
    assert not data.attrs.get("stopped")
    return scene.ends(model.fields["id"]), data.isel(time=-1)


def in_si(variable):
    if variable.dtype.kind not in "fiu":
        return variable.values
    return (variable.values * u.Unit(variable.attrs.get("units", ""))).si.value


def check_refusal(name, entry, scene):
    with pytest.raises(ringplug.SetupError) as refusal:
        run(entry, scene)
    message = str(refusal.value)
    companions = "Streamlines|add_streamlines|MoonletFrame|PrescribedMoons|GasDisc|Source"
    assert re.search(rf"{name}|{companions}", message), message
    assert re.search(r"\. [A-Z]", message), f"no remedy: {message}"


def check_twin(entry, ends, last, twin):
    twin_ends, twin_last = run(entry, twin)
    assert twin_ends.keys() == ends.keys()
    exact = twin.gravity in ("none", "test particles") and "gravity" not in entry.replaces
    slack = {"rtol": 1e-9, "atol": 1e-11} if exact else {"rtol": 1e-4, "atol": _APPROXIMATE}
    for name, values in ends.items():
        np.testing.assert_allclose(twin_ends[name], values, **slack, err_msg=name)
    skipped = {*entry.moved, *ENTRIES["Merge"].moved}
    for name in set(last.data_vars) - skipped:
        found, wanted = in_si(twin_last[name]), in_si(last[name])
        if {"particle", "event"} & set(last[name].dims):
            found, wanted = np.sort(found), np.sort(wanted)
        if wanted.dtype.kind != "f":
            np.testing.assert_array_equal(found, wanted, err_msg=name)
            continue
        size = np.abs(wanted[np.isfinite(wanted)]).max(initial=0)
        np.testing.assert_allclose(found, wanted, rtol=0, atol=0.02 * size + 1e-12, err_msg=name)


def check_impact(name, scene, ends):
    """Whatever else is attached, the two that meet must do as their kind of contact says."""
    if "striker" not in ends or name in ("BeaugeAarseth", "LeinhardtStewart"):
        return
    if scene.contacts == "merging" or name == "Merge":
        assert "struck" not in ends
        assert ends["striker"][3] == pytest.approx(SPHERES["striker"][1] + SPHERES["struck"][1])
    elif not (ENTRIES[name].anchored and scene.names[0] == "striker"):
        shear = scene.shear * scene.apart("striker", "struck")[0] * NORMAL[1]
        parting = (ends["struck"] - ends["striker"])[:3] @ NORMAL + shear
        wanted = -1 if scene.contacts == "none" else RESTITUTION
        assert parting / SPEED == pytest.approx(wanted, abs=0.05)


def check_cell(name, *setting):
    entry = ENTRIES[name]

    def new_scene(twin=False):
        return Scene(*setting, twin, entry.anchored, entry.flat)

    scene = new_scene()
    if not entry.works_in(*setting):
        return check_refusal(name, entry, scene)
    ends, last = run(entry, scene)
    check_twin(entry, ends, last, new_scene(twin=True))
    check_impact(name, scene, ends)
    for variable, wanted in (entry.records(scene) if entry.records else {}).items():
        first = np.ravel(in_si(last[variable]))[0]
        np.testing.assert_allclose(first, wanted, rtol=0.05, err_msg=variable)
    if entry.pull:
        without, _ = (
            run(entry, new_scene(), with_it=False)
            if name != "Hybrid"
            else run(ENTRIES["CellSearch"], new_scene())
        )
        for sphere in ("loner", "farthest"):
            wanted = entry.pull(scene, sphere) * TIME
            error = np.linalg.norm((ends[sphere] - without[sphere])[:3] - wanted)
            rounding = _ROUNDING * (scene.gravity == "TreeGravity")
            assert error <= (0.06 * np.linalg.norm(wanted) or _APPROXIMATE) + rounding, sphere
    return None


def check_cells(name, cells):
    for cell in cells:
        try:
            check_cell(name, *cell)
        except BaseException as error:
            error.add_note(f"In the cell {cell}.")
            raise


def test_every_built_in_plugin_is_entered():
    ours = {name for name, each in installed().plugins.items() if each.distribution == "ringplug"}
    assert set(ENTRIES) == {name for name in ours if not installed().plugins[name].kind.is_part}


@pytest.mark.parametrize("name", ENTRIES)
def test_the_fullest_cell_of_each_space_is_right_or_refused(name):
    def fullest(space):
        cells = cells_of(name, space)
        return ([each for each in cells if ENTRIES[name].works_in(*each)] or cells)[-1]

    check_cells(name, map(fullest, SPACES))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "space"), list(product(ENTRIES, SPACES)))
def test_every_cell_is_right_or_refused(name, space):
    check_cells(name, cells_of(name, space))


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("name", ["TreeGravity", "SheetGravity", "CellGravity"])
def test_the_remedy_for_a_gravity_in_the_wrong_space_works(name, space):
    entry = ENTRIES[name]
    try:
        run(entry, Scene(space, "none", "none"))
    except ringplug.SetupError as refusal:
        remedy = str(refusal).rpartition(". ")[2]
    else:
        assert space in entry.spaces
        return
    if other := re.fullmatch(r"Use (\w+) in its place.", remedy):
        run(ENTRIES[other[1]], Scene(space, "none", "none"))
    else:
        assert "leave it out" in remedy.lower()
        run(entry, Scene(space, "basic" if "'basic'" in remedy else "none", "none"), with_it=False)
