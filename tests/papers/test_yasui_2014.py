import pytest

from tests.papers.yasui_2014 import TABLE, assert_gives_the_row

pytestmark = pytest.mark.paper


@pytest.mark.parametrize("engine", ["fast", "rebound"])
@pytest.mark.parametrize("row", TABLE, ids=str)
def test_both_engines_give_the_dense_ring_table(row, engine):
    assert_gives_the_row(row, engine)
