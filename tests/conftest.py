import gc
import os

from hypothesis import settings

from ringplug.bridge.librebound import make_known_by_name

# The test processes fill the cores. Tests of threads ask for theirs.
os.environ.setdefault("OMP_NUM_THREADS", "1")

# Tests import REBOUNDx themselves, which under `make test-oldest` would find the newer REBOUND.
make_known_by_name()

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    """The collector would otherwise walk every module and test again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


def pytest_terminal_summary(terminalreporter):
    """A test that passes by holding a known difference has reproduced nothing."""
    verdicts = []
    for report in terminalreporter.stats.get("passed", []):
        if report.nodeid.startswith("tests/papers/") and "quick_version" not in report.nodeid:
            own = ["differs" if "differs" in report.keywords else "agrees"]
            verdicts += dict(report.user_properties).get("verdicts", own)
    if verdicts:
        agreed = verdicts.count("agrees")
        terminalreporter.line(
            f"Reproduced: {agreed}. Different, as is known: {len(verdicts) - agreed}."
        )
