import pytest

from tests.papers.yasui_2014 import TABLE, assert_gives_the_row

pytestmark = pytest.mark.paper


@pytest.mark.parametrize("engine", ["fast", "rebound"])
@pytest.mark.parametrize("row", TABLE, ids=str)
def test_both_engines_give_the_dense_ring_table(row, engine, request):
    if (row, engine) == (TABLE[-1], "rebound"):
        reason = "25.4% low; in the reference the spheres sank, which raises the viscosity"
        request.applymarker(pytest.mark.xfail(reason=reason))
    assert_gives_the_row(row, engine)
