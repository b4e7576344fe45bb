"""A run's records, one after another."""

import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ringplug.declare.errors import ParameterError, suggestion
from ringplug.experiments.figures import new_figure
from ringplug.kernels.vectors import Vector
from ringplug.runs.progress import Progress
from ringplug.views.axes import as_text, labelled, time_text
from ringplug.views.particles import (
    ParticlePanel,
    View,
    spread_over,
    thinned,
    value_range,
)
from ringplug.views.sources import free_name, new_file, seen_in
from ringplug.views.variables import changes, drawable

if TYPE_CHECKING:
    import xarray

_MOST_FRAMES, _PER_SECOND = 2000, 15


def movie(
    source: Any,
    output: str | os.PathLike[str] | None = None,
    *,
    variable: str | None = None,
    frames: int = 200,
    plane: str = "xy",
    body: int | None = None,
    width: Any = None,
    pole: Vector = (0, 0, 1),
    elevation: float | None = None,
    azimuth: float = -90.0,
    progress: bool = True,
) -> Path:
    """Write a movie of the recorded particles, and return its path.

    ``output`` is a new .gif file, or .mp4 if ffmpeg is installed. By default it is one in the run's
    folder, or else here, and an MP4 where that can be made. ``variable`` is a column to colour the
    particles by, or a profile or map to show instead, as is done if no positions were recorded.
    At most so many ``frames`` are taken, evenly. The other arguments are those of `plot`.
    """
    from matplotlib import animation

    title, records, _ = seen_in(source)
    if not (isinstance(frames, int) and 2 <= frames <= _MOST_FRAMES):
        raise ParameterError(f"frames must be from 2 to {_MOST_FRAMES} (got {frames!r}).")
    if (count := records.sizes.get("time", 0)) < 2:
        raise ParameterError("A movie needs several records. Run with every=.")
    has_ffmpeg = animation.FFMpegWriter.isAvailable()
    folder = Path(source) if isinstance(source, str | os.PathLike) else Path()
    path = Path(output or free_name(folder, "movie", ".mp4" if has_ffmpeg else ".gif"))
    if path.suffix.lower() not in (".gif", *[".mp4"] * has_ffmpeg):
        raise ParameterError(f"{path} must end in .gif, or in .mp4 if ffmpeg is installed.")
    figure, (axes,) = new_figure(as_text(title), panel=(6.4, 5.6))
    axes.set_title("t", size="medium")
    show = _scene(axes, records, variable, View(plane, body, width, pole, elevation, azimuth))
    figure.set_layout_engine("none")
    kind = animation.PillowWriter if path.suffix.lower() == ".gif" else animation.FFMpegWriter
    writer, chosen = kind(_PER_SECOND), spread_over(count, frames)
    with (
        new_file(path) as scratch,
        writer.saving(figure, scratch, 100),
        closing(Progress(enabled=progress)) as bar,
    ):
        for done, index in enumerate(chosen):
            show(index)
            axes.set_title(time_text(records.time[: index + 1]), size="medium")
            writer.grab_frame()
            bar.update((done + 1) / len(chosen), f"frame {done + 1}")
    return path


def _scene(
    axes: Any, records: "xarray.Dataset", name: str | None, view: View
) -> Callable[[int], None]:
    """It draws the first record, and returns what moves it to another."""
    known = [each for each in drawable(records) if records[each].ndim > 1]
    if name is None and not {"x", "y"} <= records.keys():
        moving = [x for x in known if "particle" not in records[x].dims and changes(records[x])]
        name = max(moving, key=lambda each: records[each][0].size, default=None)
        if name is None or records[name][0].size < 10:
            raise ParameterError(
                "The run has recorded no positions. Run a scenario with --particles, or give "
                "model.run record=('x', 'y', 'z')."
            )
    if name is not None and name not in known:
        raise ParameterError(
            f"The run has no column, profile or map {name!r}. {suggestion(name, known)}"
        )
    if name is None or "particle" in records[name].dims:
        panel = ParticlePanel(axes, records, view, name)
        axes.figure.draw_without_rendering()
        panel.fit_sizes()
        return panel.show
    shown = records[name]
    low, high = value_range(thinned(shown).values, 0.05)
    places = [shown[dim] for dim in shown.dims[1:]]
    axes.set(xlabel=labelled(places[0]), ylabel=labelled([*places, shown][1]))
    if shown.ndim == 2:
        (line,) = axes.plot(places[0], shown[0])
        axes.set_ylim(low - (high - low) / 20, high + (high - low) / 20)
        axes.figure.draw_without_rendering()
        return lambda index: line.set_ydata(shown[index])
    image = axes.pcolormesh(*places, shown[0].T, vmin=low, vmax=high)
    axes.figure.colorbar(image, label=labelled(shown))
    axes.figure.draw_without_rendering()
    return lambda index: image.set_array(shown[index].T)
