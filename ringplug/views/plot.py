"""One figure of any run."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ringplug.declare.errors import ParameterError
from ringplug.experiments.figures import new_figure
from ringplug.kernels.vectors import Vector
from ringplug.views.axes import as_text, time_text
from ringplug.views.orbits import Orbiting, orbiting
from ringplug.views.particles import ParticlePanel, View, check_view
from ringplug.views.sources import new_file, seen_in
from ringplug.views.variables import draw, headlines, named

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

VIEWS = ("positions", "orbits", "unrolled")
_COLUMNS, _MOST_PANELS = 3, 6
_FEW, _LARGE = 3, 50  # particles, and values in a record
_MARK = "ringplug.plot"
_WHERE_MARKED = {"png": "Software", "pdf": "Creator", "svg": "Creator"}


def plot(
    source: Any,
    variables: Sequence[str] | str | None = None,
    *,
    output: str | os.PathLike[str] | None = None,
    plane: str = "xy",
    body: int | None = None,
    width: Any = None,
    pole: Vector = (0, 0, 1),
    view: str | None = None,
    elevation: float | None = None,
    azimuth: float = -90.0,
) -> "Figure":
    """Draw a run's latest particles and its chief variables, in at most six panels.

    ``source`` is a folder, even of a run that is still going, a model or a Dataset. ``variables``
    takes the place of those that the diagnostics choose, and may name events. A profile is drawn as
    an image over time. A map, or a profile whose radii are recorded too, is drawn as it last was.

    The ``view`` of the particles is "positions", "orbits" for a against e, or "unrolled" for radius
    against longitude. By default it suits the run. Positions are seen in the ``plane`` "xy", "xz"
    or "yz", or else from an ``elevation`` and ``azimuth`` in degrees. They are about the particle
    whose id is ``body``, over a ``width`` that is a quantity or in the run's unit. With a ``pole``,
    the plane "xy" is the equator of that.

    ``output`` is a file to save it in. It replaces only a PNG, PDF or SVG that `plot` wrote.
    """
    title, records, particles = seen_in(source)
    sight, views, orbits = View(plane, body, width, pole, elevation, azimuth), [], None
    aimed = plane != "xy" or any(each is not None for each in (body, width, elevation))
    if particles is not None:
        check_view(particles, sight)
        orbits = orbiting(particles, pole, body)
        views = _views(view, orbits, aimed)
    if variables is None:
        names = headlines(records)[: _MOST_PANELS - len(views)]
        # A planet and its moon say nothing beside the map of a fluid.
        if not (aimed or view) and particles is not None and particles.x.size < _FEW:
            views = [] if any(math.prod(records[x].shape[1:]) > _LARGE for x in names) else views
    else:
        names = named(records, [variables] if isinstance(variables, str) else variables)
        views = views[:1]
    if not (count := len(names) + len(views)):
        raise ParameterError(
            "There is nothing to draw: no positions, and no variable that changes."
        )
    columns = 2 if count == 4 else min(count, _COLUMNS)
    size = (6.5, 5.8) if count == 1 else (4.8, 4.0)
    figure, panels = new_figure(as_text(title), -(-count // columns), columns, panel=size)
    for axes, name in zip(panels[len(views) :], names, strict=False):
        draw(axes, records, name)
    for axes in panels[count:]:
        axes.remove()
    if views and particles is not None:
        _draw_particles(figure, dict(zip(views, panels, strict=False)), particles, orbits, sight)
    if output is not None:
        _save(figure, Path(output))
    return figure


def _views(view: str | None, orbits: Orbiting | None, aimed: bool) -> list[str]:
    if view is None:
        return orbits.best_views() if orbits and not aimed else ["positions"]
    if view not in VIEWS:
        raise ParameterError(f"view must be one of {', '.join(VIEWS)} (got {view!r}).")
    if view != "positions" and not orbits:
        raise ParameterError(
            f"The view {view!r} needs a central body in open space, and all the particles' "
            "columns. Give the model or its folder, and body if none is far the heaviest."
        )
    return [view]


def _draw_particles(
    figure: "Figure",
    panels: dict[str, Any],
    particles: "xarray.Dataset",
    orbits: Orbiting | None,
    sight: View,
) -> None:
    present = int(particles.x.notnull().sum())
    title = f"{present:,} particles at {time_text(particles.time)}"
    next(iter(panels.values())).set_title(title, size="medium")
    if orbits and "orbits" in panels:
        orbits.draw_orbits(panels["orbits"])
    if orbits and "unrolled" in panels:
        orbits.draw_unrolled(panels["unrolled"])
    if axes := panels.get("positions"):
        dots = ParticlePanel(axes, particles, sight, None)
        figure.delaxes(axes)
        figure.add_subplot(axes)  # so that scripts find it last in figure.axes
        figure.draw_without_rendering()
        dots.fit_sizes()
        dots.show(-1)


def _save(figure: "Figure", path: Path) -> None:
    kind = path.suffix[1:].lower()
    if kind not in figure.canvas.get_supported_filetypes():
        raise ParameterError(f"{path} must end in .png, .pdf or .svg.")
    marked: Any = {"metadata": {_WHERE_MARKED[kind]: _MARK}} if kind in _WHERE_MARKED else {}
    with new_file(path, _MARK if marked else "") as scratch:
        figure.savefig(scratch, dpi=200 if kind in ("pdf", "svg") else "figure", **marked)
