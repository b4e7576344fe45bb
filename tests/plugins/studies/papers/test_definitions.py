import numpy as np
import pytest

import ringplug
from ringplug.catalogue.registry import installed_papers
from ringplug.reproduction.cases import Programme
from ringplug_papers.hahn_2025.two_streamlines import Pair
from ringplug_streamlines import theory

IN_PRINT = {
    "hahn-2025": [f"Fig. {n + 1}" for n in range(28)],
    "yasui-2014": [f"Fig. {c}.{n + 1}" for c, k in ((1, 2), (2, 11), (3, 16)) for n in range(k)]
    + ["Table 3.1"],
    "beauge-1994": [f"Fig. {n + 1}" for n in range(9)] + ["Table 1", "Table 2"],
    "jayagoda-2022": [f"Fig. {n + 1}" for n in range(14)],
}


@pytest.mark.parametrize("name", IN_PRINT)
@pytest.mark.parametrize("quick", [False, True])
def test_every_figure_and_table_is_there_with_cases_that_can_run(name, quick, tmp_path):
    paper = installed_papers()[name].kind
    own = [each for each in paper.exhibits if not each.caption.startswith("Not in the paper")]
    assert sorted(each.name for each in own) == sorted(IN_PRINT[name])
    programme = Programme(paper, quick, tmp_path)
    for exhibit in paper.exhibits:
        assert all(map(programme.to_run, exhibit.cases))
        assert all(bool(each.why) == (each.found is not None) for each in exhibit.claims)


def test_the_errors_of_the_textbook_methods(tmp_path):
    (finding,) = ringplug.reproduce("jayagoda", "4", output=tmp_path, workers=1).values()
    assert [each.verdict for each in finding.comparisons] == ["agrees", "agrees"]
    assert sorted(each.name for each in tmp_path.glob("*.png")) == ["fig-3.png", "fig-4.png"]


def ringlet(width, e, e_prime):
    return np.array([-width / 2, e, 0, 1, width / 2, e + e_prime * width, 0, 1])


@pytest.mark.parametrize("e_prime", [0, 0.5, 0.9])
def test_the_linear_theory_has_the_closed_forms_of_a_ringlet_without_waves(e_prime):
    spreading = np.diff(Pair(0, 1e-13, 0).rates(ringlet(1e-4, 1e-5, e_prime))[::4])
    free = theory.free_spreading_rate(1e-13) / 2e-4
    assert spreading == pytest.approx(free * theory.viscous_luminosity(e_prime), rel=0.01)
    turning = np.linalg.eigvals(Pair(1e-10, 0, 0).waves(ringlet(1e-4, 0, 0), np.zeros(1)))
    assert turning.imag.max() == pytest.approx(2 * np.pi / theory.libration_period(1e-10, 1e-4, 0))
