import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Every plugin under every mode takes minutes. `make test` has every role under each."""
    for item in items:
        built_in = item.nodeid.startswith("tests/plugins/")
        if built_in and item.name == "test_it_agrees_or_is_refused_under_every_mode":
            item.add_marker("paper")
