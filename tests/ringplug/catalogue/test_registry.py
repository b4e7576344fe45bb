from importlib.metadata import EntryPoint

import pytest

import ringplug
from ringplug.catalogue.registry import discover, installed

OFFER = """
import ringplug

class {name}(ringplug.Plugin): ...

@ringplug.hookimpl
def {hook}():
    return [{offered}]
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)

    def write(label, source=OFFER, name="Wind", hook="ringplug_plugins", offered=None):
        module = f"{tmp_path.name}_{label}"
        text = source.format(name=name, hook=hook, offered=offered or name)
        (tmp_path / f"{module}.py").write_text(text)
        return EntryPoint(module, module, "ringplug")

    return write


@pytest.mark.parametrize(
    "fault",
    [
        {"source": "import no_such_module"},
        {"source": "raise SystemExit"},
        {"hook": "ringplug_plugin"},
        {"offered": "1 / 0"},
        {"offered": "int"},
    ],
)
def test_a_broken_package_costs_one_warning_and_no_other(package, fault):
    with pytest.warns(UserWarning, match="is skipped") as caught:
        registry = discover([package("a", name="Rain", **fault), package("b")])
    assert len(caught) == 1
    assert list(registry.plugins) == ["Wind"]


def test_a_name_keeps_its_meaning_whatever_the_order_of_installation(package):
    points = [package("a"), package("b")]
    for order in (points, points[::-1]):
        with pytest.warns(UserWarning, match="is hidden"):
            assert discover(order).plugins["Wind"].kind.__module__ == points[0].value


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(AttributeError, match="Did you mean 'Oblateness'"):
        _ = ringplug.plugins.oblateness
    assert set(dir(ringplug.plugins)) == set(installed().plugins)
    assert "Ringlet" in dir(ringplug.scenarios)


@pytest.mark.parametrize(("module", "name"), [("plugins", "Oblateness"), ("scenarios", "Ringlet")])
def test_a_star_import_brings_in_all_that_is_listed(module, name):
    scope = {}
    exec(f"from ringplug.{module} import *", scope)
    assert name in scope
    assert sorted(scope.keys() - {"__builtins__"}) == dir(getattr(ringplug, module))
