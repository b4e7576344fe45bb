import shutil

import numpy as np
import pytest
import rebound
from PIL import Image

import ringplug
from ringplug.cli import main
from ringplug.plugins import Merge, Oblateness
from ringplug.scenarios import Overstability, Ringlet, Runaway
from ringplug_rings import add_ring
from tests.support import Stir, two_bodies


@pytest.fixture
def folder(tmp_path):
    ringplug.attach(two_bodies(), Stir()).run(3, 0.5, tmp_path / "run")
    return tmp_path / "run"


def dots_in(figure):
    (discs,) = figure.axes[-1].collections
    return np.asarray(discs.get_offsets())


def test_a_folder_a_dataset_and_a_model_show_the_same_particles(folder):
    model, data = ringplug.resume(folder, Stir), ringplug.load(folder)
    for source in folder, data, model:
        np.testing.assert_array_equal(dots_in(ringplug.plot(source)), np.c_[data.x[-1], data.y[-1]])
    about = dots_in(ringplug.plot(data, plane="xz", body=1))
    np.testing.assert_array_equal(about, [[data.x[-1, 0] - data.x[-1, 1], 0], [0, 0]])


def test_a_tilted_ring_is_round_from_its_pole_and_flat_from_its_edge(tmp_path):
    sim, pole = rebound.Simulation(), (0.3, -0.5, 0.4)
    sim.units = ("km", "s", "kg")
    sim.add(m=1e20, x=3e4)
    add_ring(sim, 1000, 1001, 1e-4, shape=Oblateness(radius=500, pole=pole), n=50)
    ringplug.attach(sim).run(2, 1, tmp_path)
    above = ringplug.plot(tmp_path, pole=pole, body=0, width="3e6 m")
    np.testing.assert_allclose(np.hypot(*dots_in(above)[1:].T), 1000.5, atol=0.6)
    assert (above.axes[-1].get_xlim(), above.axes[-1].get_ylabel()) == ((-1500, 1500), "y′ (km)")
    edge = dots_in(ringplug.plot(tmp_path, plane="xz", pole=pole, body=0))
    assert abs(edge[:, 1]).max() < 1 < 900 < abs(edge[:, 0]).max()
    flags = ["--pole", *map(str, pole), "--width"]
    assert main(["plot", str(tmp_path), *flags, "3000"]) == 0
    assert main(["movie", str(tmp_path), *flags, "3000 km"]) == 0


def test_a_run_that_is_still_going_is_drawn_from_its_checkpoint_and_records(tmp_path):
    seen = []

    class Looking(ringplug.Diagnostic):
        def measure(self, context):
            if context.sim.t > 2:
                seen.append(ringplug.plot(tmp_path))
            return {"price $_$": ringplug.Measurement(context.sim.t**2, "in dollars")}

    ringplug.attach(two_bodies(), Looking()).run(3, 1, tmp_path, record=(), checkpoint_every=1)
    np.testing.assert_allclose(seen[0].axes[0].lines[0].get_ydata(), [0, 1, 4])
    assert dots_in(seen[0]).shape == (2, 2)


def test_the_commands_write_new_files(folder, capsys):
    assert main(["plot", str(folder)]) == main(["plot", str(folder), "x", "heat"]) == 0
    assert (
        main(["movie", str(folder), "--output", str(folder / "m.gif"), "--variable", "heat"]) == 0
    )
    assert sorted(each.name for each in folder.glob("*.png")) == ["plot-2.png", "plot.png"]
    with Image.open(folder / "m.gif") as gif:
        assert gif.n_frames == 7
    assert main(["movie", str(folder), "--output", str(folder / "m.gif")]) == 2
    assert "exists already" in capsys.readouterr().err


def test_an_mp4_is_made_where_ffmpeg_is_and_else_a_gif(folder):
    path = ringplug.movie(folder, frames=3)
    assert path.suffix == (".mp4" if shutil.which("ffmpeg") else ".gif")
    assert path.stat().st_size > 1000


def test_a_scenario_gives_a_movie_of_its_profile_or_on_request_of_its_particles(tmp_path):
    waves = Overstability(width=60, orbits=0.3)
    for name, particles in ("profile.gif", False), ("spheres.gif", True):
        data = waves.run(particles=particles).data
        with Image.open(ringplug.movie(data, tmp_path / name)) as gif:
            assert (gif.n_frames, "x" in data) == (4, particles)
    shown = {each.get_ylabel() for each in ringplug.plot(data).axes}
    assert {"strip_tau", "wave_amplitude", "y"} <= shown


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda run: ringplug.plot(run, "heta"), "Did you mean 'heat'"),
        (lambda run: ringplug.plot(run, body=7), "No particle has the id 7"),
        (lambda run: ringplug.plot(run, width="3 km"), "the run has none to convert"),
        (lambda run: ringplug.plot(run, width="wide"), "a number or a length"),
        (lambda run: ringplug.plot(run, width=0), "width must be positive"),
        (lambda run: ringplug.plot(run, pole=(0, 0, 0)), "pole must be a direction"),
        (lambda run: ringplug.plot(run, output=run / "a.doc"), "must end in"),
        (lambda run: ringplug.plot(two_bodies()), "Give a run's folder"),
        (lambda run: ringplug.movie(run, run / "a.avi"), "must end in .gif"),
        (lambda run: ringplug.movie(ringplug.load(run).drop_vars("x")), "--particles"),
    ],
)
def test_what_cannot_be_drawn_is_explained(draw, message, folder):
    with pytest.raises(ringplug.ParameterError, match=message):
        draw(folder)


def test_plugins_and_outcomes_are_tables_in_a_notebook():
    table = Oblateness(0.0163, radius="60330 km", body="<b>Saturn")._repr_html_()
    assert "<td>60330.0 km</td>" in table
    assert "&lt;b&gt;Saturn" in table
    assert "<td>width_ratio</td>" in Ringlet(duration=5, particles=31).run()._repr_html_()


def panels_of(figure):
    return {
        (each.get_xlabel(), each.get_ylabel()): each for each in figure.axes if each.get_xlabel()
    }


def test_a_swarm_is_seen_by_its_orbits_in_at_most_six_panels(tmp_path):
    outcome = Runaway(n=60, years=3).run(output=tmp_path)
    sim = outcome.model.sim
    for source in outcome.model, tmp_path:
        panels = panels_of(ringplug.plot(source))
        assert 2 < len(panels) <= 6
        (dots,) = panels["semimajor axis (au)", "osculating eccentricity"].collections
        wanted = sorted((each.a, each.e) for each in sim.orbits(primary=sim.particles[0]))
        np.testing.assert_allclose(sorted(dots.get_offsets().tolist()), wanted, rtol=1e-6)
    sizes = panels["x (au)", "y (au)"].collections[0].get_sizes()
    assert sizes[0] > 2 * sizes[1:].max()


def test_a_narrow_ring_is_unrolled_and_its_time_is_in_days():
    sim = rebound.Simulation()
    sim.units = ("m", "s", "kg")
    sim.add(m=1e20)
    add_ring(sim, 1e6, 1.001e6, 1e-2, shape=None, n=50)
    model = ringplug.attach(sim)
    model.run("5 d")
    ((labels, axes),) = panels_of(ringplug.plot(model)).items()
    assert labels == ("longitude (deg)", "radius (km)")
    assert axes.get_title() == "51 particles at t = 5 d"
    np.testing.assert_allclose(axes.collections[0].get_offsets()[:, 1], 1000.5, atol=0.6)
    slanted = dots_in(ringplug.plot(model, elevation=30, azimuth=20))[1:]
    np.testing.assert_allclose(np.hypot(slanted[:, 0], 2 * slanted[:, 1]), 1000.5, atol=2)


def test_events_are_drawn_at_their_times():
    sim = rebound.Simulation()
    sim.add(m=1, r=0.1)
    sim.add(m=0.1, r=0.1, x=1)
    sim.integrator, sim.collision, sim.dt = "leapfrog", "direct", 0.01
    data = ringplug.attach(sim, Merge()).run(2, every=0.5)
    speeds, kinds, _ = ringplug.plot(data, ["collision_speed", "collision_outcome"]).axes
    assert speeds.lines[0].get_xydata().tolist() == [[data.collision_time, data.collision_speed]]
    assert kinds.lines[0].get_label() == data.collision_outcome[0]


@pytest.mark.parametrize("suffix", ["png", "pdf", "svg"])
def test_a_figure_replaces_its_own_kind_and_nothing_else(suffix, folder):
    ringplug.plot(folder, "x", output=(path := folder / f"mine.{suffix}"))
    first = path.read_bytes()
    ringplug.plot(folder, "heat", output=path)
    assert path.read_bytes() != first
    ringplug.plot(folder).savefig(path)
    with pytest.raises(ringplug.ParameterError, match="exists already"):
        ringplug.plot(folder, output=path)


def test_the_name_of_an_axis_stays_text():
    class Costs(ringplug.Diagnostic):
        def measure(self, context):
            return {"cost": ringplug.Measurement(context.sim.t * np.ones(3), "", dims=("$_or_$",))}

    figure = ringplug.plot(ringplug.attach(two_bodies(), Costs()).run(1, every=0.5))
    assert figure.axes[0].get_legend().get_title().get_text() == r"\$_or_\$"


def test_a_tail_of_dust_leaves_the_sun_and_the_asteroids_in_view():
    sim = rebound.Simulation()
    ringplug.add_particles(sim, {"x": [0, -3, 2], "m": [1, 1e-9, 1e-9]})
    ringplug.add_particles(sim, {"x": np.linspace(2, 4, 900), "y": np.linspace(0, 1, 900)})
    low, high = ringplug.plot(ringplug.attach(sim)).axes[-1].get_xlim()
    assert low < -3 < 3.9 < high
