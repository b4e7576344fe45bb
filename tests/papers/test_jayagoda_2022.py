import numpy as np
import pytest

from ringplug.scenarios import DensityWave, HuygensGap

pytestmark = pytest.mark.paper


def summary_of(scenario, figures, name):
    outcome = scenario.run()
    for subject, figure in outcome.figures().items():
        figure.savefig(figures / f"{name}-{subject}.png")
    print(f"\n{name}", {key: value for key, value in outcome.summary.items() if key != "radii"})
    return outcome.summary


def test_oblateness_moves_the_huygens_gap_to_the_resonance_of_theory(figures):
    summary = summary_of(HuygensGap(moon_e=0.0193), figures, "gap")
    assert summary["gap_radius"] == pytest.approx(117_554, abs=10)


def test_a_linear_wave(figures):
    summary = summary_of(DensityWave(), figures, "linear")
    crests, theory = (np.array(summary[name]) - 1 for name in ("crests", "crests_theory"))
    np.testing.assert_allclose(crests, theory, rtol=0.03)
    assert summary["surface_density_recovered"] == pytest.approx(1e-5, rel=0.1)


def test_a_nonlinear_wave_has_sharp_crests(figures):
    summary = summary_of(DensityWave(moon_mass=3e-6, streamlines=120), figures, "nonlinear")
    assert summary["stopped"] is None
    assert summary["contrast"] - 1 > 2 * (1 - summary["trough"])
