import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The conformance suite takes minutes over all plugins, and far longer under every mode."""
    for item in items:
        if item.nodeid.startswith("tests/plugins/") and item.path.name == "test_conformance.py":
            every_mode = item.name == "test_it_agrees_or_is_refused_under_every_mode"
            item.add_marker("paper" if every_mode else "slow")
