import gc
import os

from hypothesis import settings

# The test processes fill the cores. Tests of threads ask for theirs.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    """The collector would otherwise walk every module and test again and again."""
    gc.freeze()
    gc.set_threshold(50_000)
