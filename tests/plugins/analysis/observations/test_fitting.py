import json
import re
import warnings

import astropy.units as u
import numpy as np
import pytest

import ringplug
from ringplug.cli import main
from ringplug_observations import fit_bending_wave, fit_density_wave
from ringplug_observations.reading.profiles import as_profile
from ringplug_observations.resonances import Site, site_named
from ringplug_planets import SATURN, Planet, resonance
from tests.plugins.analysis.observations.support import noise, random_wave, synthetic

KINDS = ("white", "blurred", "red")


def profile_with(sigma, viscosity, m, radius, bending=False):
    r, density = synthetic(sigma, viscosity, m, radius, 0.01j + 0.01, bending)
    depth = 0.3 * density + 1e-3 * noise(np.random.default_rng(0), len(r), "white")
    return as_profile({"radius": r, "optical_depth": depth})


@pytest.mark.parametrize(
    ("fit", "sigma", "viscosity", "m", "radius"),
    [(fit_density_wave, 1.3, 1, 5, 118_830), (fit_bending_wave, 36, 300, 4, 131_900)],
)
def test_a_clean_wave_gives_what_made_it(fit, sigma, viscosity, m, radius):
    profile = profile_with(sigma, viscosity, m, radius, fit is fit_bending_wave)
    found = fit(profile, m, (radius + 1) * 1000 * u.m)
    assert found.surface_density.to_value("g/cm2") == pytest.approx(sigma, rel=0.02)
    assert found.viscosity.to_value("cm2/s") == pytest.approx(viscosity, rel=0.05)
    assert found.resonance_radius.value == pytest.approx(radius, abs=0.4)
    assert found.amplitude == pytest.approx(1j * (0.01 + 0.01j), abs=1e-3)
    assert (found.curve - found.data).std() == pytest.approx(1e-3, rel=0.1)


def test_an_outer_resonance_sends_its_wave_inwards():
    inner = profile_with(30, 50, 12, 134_000)
    outer = inner.assign_coords(radius=2 * 134_000 - inner.radius).sortby("radius")
    assert fit_density_wave(outer, -10, 134_000).surface_density.value == pytest.approx(
        30, rel=0.03
    )


def test_a_wave_is_found_in_a_long_profile_with_gaps_and_other_structure():
    wave, random = profile_with(40, 60, 9, 128_000), np.random.default_rng(1)
    r = np.arange(122_000, 134_000, 0.25)
    depth = np.interp(r, wave.radius, wave.optical_depth) + 0.002 * noise(random, len(r), "red")
    depth += 0.4 * (r > 129_000) + 0.1 * np.sin(r / 300)
    depth[random.random(len(r)) < 0.05] = np.nan
    fit = fit_density_wave(as_profile({"radius": r, "brightness": depth}), 9, 128_000)
    assert fit.surface_density.value == pytest.approx(40, rel=0.03)


def misses(seeds):
    """In the stated errors, of σ and ν."""
    found = []
    for seed in seeds:
        profile, arguments, (sigma, viscosity) = random_wave(seed, KINDS[seed % 3], 3)
        numbers = fit_density_wave(profile, *arguments).summary()
        true = {"surface_density": sigma, "viscosity": viscosity}
        found.append([(numbers[x] - value) / numbers[f"{x}_error"] for x, value in true.items()])
    return np.abs(found)


def false_waves(seeds):
    with warnings.catch_warnings(action="ignore"):
        cases = (random_wave(seed, KINDS[seed % 3], 0) for seed in seeds)
        return sum(fit_density_wave(profile, *arguments).found for profile, arguments, _ in cases)


@pytest.mark.slow
def test_the_errors_are_of_the_right_size():
    assert np.sqrt(np.mean(misses(range(15)) ** 2)) == pytest.approx(1.1, abs=0.4)
    assert false_waves(range(6)) == 0


@pytest.mark.paper
def test_two_thirds_of_200_waves_are_within_their_errors_and_noise_has_no_wave():
    print(within := (misses(range(200)) < 1).mean(axis=0))
    assert within == pytest.approx([0.68, 0.68], abs=0.08)
    assert false_waves(range(200)) == 0


@pytest.mark.parametrize("strength", [0, None])
def test_where_there_is_no_wave_it_says_so_and_gives_no_number(strength):
    profile, arguments, _ = random_wave(0, "white", 0)
    with pytest.warns(UserWarning, match="No wave"):
        fit = fit_density_wave(profile if strength == 0 else profile * 0 + 1, *arguments)
    assert (fit.found, fit.surface_density, fit.viscosity, fit.curve) == (False, None, None, None)
    assert len(fit.figure().axes) == 3


@pytest.mark.parametrize(
    ("name", "bending", "m", "radius", "direction"),
    [
        ("Atlas 5:4", False, 5, 118_830.6, 1),
        ("mimas 5:3", False, 4, 132_297.9, 1),
        ("Mimas 5:3", True, 4, 131_902, -1),
        ("Iapetus −1:0", True, 1, 120_980, 1),
        ("Pan 10:11", False, -10, resonance(SATURN, "Pan", 10, kind="outer").radius, -1),
    ],
)
def test_resonances_by_name(name, bending, m, radius, direction):
    site = site_named(name, SATURN, bending)
    assert (site.m, site.direction, site.radius) == (m, direction, pytest.approx(radius, abs=2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give m and resonance_radius"),
        ({"m": "Atlas 5:4", "planet": "Pluto"}, "Saturn or Uranus"),
        ({"m": "Atlas 5:4", "planet": "uranus"}, "Uranus has no moon"),
        ({"m": "Atlas 5:4", "planet": Planet("SI", 3.8e16, 60_330)}, "too dense"),
        ({"m": 5}, "give m and resonance_radius"),
        ({"m": "Atlantis 5:4"}, "no moon 'Atlantis'"),
        ({"resonance": "Atlas"}, "Name a resonance as in"),
        ({"resonance": "Janus 2:1"}, "profile has too little"),
        ({"m": 5, "resonance_radius": 118.8}, "inside Saturn"),
        ({"m": 5, "resonance_radius": 118_830, "window": (118_000, 118_825)}, "window has too"),
    ],
)
def test_a_bad_request_is_explained(arguments, message):
    with pytest.raises(ringplug.ParameterError, match=message):
        fit_density_wave(profile_with(1.3, 1, 5, 118_830), **arguments)


def test_the_command_tells_a_bending_wave_by_where_the_profile_is(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    profile = profile_with(36, 300, 4, 131_900, bending=True)
    np.savetxt("cut.txt", np.c_[profile.radius, profile.optical_depth])
    assert main(["fit", "cut.txt", "--resonance", "Mimas 5:3", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["kind"], found["surface_density"]) == ("bending", pytest.approx(36, rel=0.02))
    assert main(["fit", "cut.txt", "--m", "4", "--radius", "131900", "--bending"]) == 0
    assert "σ = 3" in capsys.readouterr().out
    assert (tmp_path / "cut-fit.png").exists()


@pytest.mark.parametrize(
    "options", [[], ["--window", "118825", "118850"], ["--radius", "118830"], ["--json"]]
)
def test_the_command_fits_a_density_wave_by_its_name(tmp_path, capsys, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    profile = profile_with(1.3, 1, 5, 118_830)
    np.savetxt("cut.txt", np.c_[profile.radius, profile.optical_depth])
    assert main(["fit", "cut.txt", "--resonance", "Atlas 5:4", *options]) == 0
    sigma = re.search(r'(σ =|"surface_density":) ([\d.]+)', capsys.readouterr().out)[2]
    assert float(sigma) == pytest.approx(1.3, rel=0.02)


@pytest.mark.parametrize(
    ("name", "kind", "sigma", "viscosity"),
    [("Iapetus -1:0", "bending", 19, 1000), ("Titan 1:0", "density", 1, 1)],
)
def test_the_command_takes_a_name_that_has_one_kind_of_wave(
    tmp_path, capsys, name, kind, sigma, viscosity
):
    site = site_named(name, SATURN, kind == "bending")
    profile = profile_with(sigma, viscosity, site.m, site.radius, site.bending)
    np.savetxt(tmp_path / "cut.txt", np.c_[profile.radius, profile.optical_depth])
    assert main(["fit", str(tmp_path / "cut.txt"), "--resonance", name, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["kind"], found["surface_density"]) == (kind, pytest.approx(sigma, rel=0.02))


@pytest.mark.parametrize("error", [-7, -4.5, 4, 7])
def test_a_part_of_a_wave_from_another_radius_gives_no_wrong_number(error):
    profile, unit = profile_with(30, 20, 7, 120_000), Site(SATURN, 7, 120_000, False).scale(30)
    with pytest.warns(UserWarning, match=r"No wave.*(better from (120,000|119,999\.[5-9])|noise)"):
        assert not fit_density_wave(profile, 7, 120_000 + error / unit).found


def test_one_wild_sample_does_not_hide_a_wave():
    profile, arguments, _ = random_wave(0, "white")
    clean = fit_density_wave(profile, *arguments).surface_density.value
    profile.optical_depth.values[len(profile.radius) // 2] = 57
    with pytest.warns(UserWarning, match="leaves out 1 of its samples as wild, such as 57"):
        found = fit_density_wave(profile, *arguments).surface_density.value
    assert found == pytest.approx(clean, rel=0.003)
