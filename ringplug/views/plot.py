"""One figure of any run."""

import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ringplug.declare.errors import ParameterError, suggestion
from ringplug.experiments.figures import new_figure
from ringplug.kernels.vectors import Vector
from ringplug.views.particles import ParticlePanel, View, labelled, spread_over, thinned
from ringplug.views.sources import new_file, seen_in

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_COLUMNS, _MOST_PANELS, _MOST_LINES = 4, 24, 12
_MOST_PIXELS = 1500  # along each side of an image over time


def plot(
    source: Any,
    variables: Sequence[str] | str | None = None,
    *,
    output: str | os.PathLike[str] | None = None,
    plane: str = "xy",
    body: int | None = None,
    width: Any = None,
    pole: Vector = (0, 0, 1),
) -> "Figure":
    """Draw a run's latest particles, and its recorded variables against time.

    ``source`` is a folder, even of a run that is still going, a model or a Dataset. ``variables``
    are by default the diagnostics that change. A profile is drawn as an image over time. A map, or
    a profile whose radii are recorded too, is drawn as it last was. The particles are seen in the
    ``plane`` "xy", "xz" or "yz", about the one whose id is ``body``, over a ``width`` that is a
    quantity or in the run's unit. With a ``pole``, the plane "xy" is the equator of that, and the
    others see it from the edge. ``output`` is a new file to save it in.
    """
    title, records, particles = seen_in(source)
    names = _chosen(records, [variables] if isinstance(variables, str) else variables)
    if particles is None and not names:
        raise ParameterError(
            "There is nothing to draw: no positions, and no variable that changes."
        )
    large = 2 if len(names) > 1 else 1  # the particles' panel, in rows and in columns
    count = len(names) + large**2 * (particles is not None)
    columns = min(count, _COLUMNS if large == 1 or len(names) > 2 else 3)
    size = (3.5, 2.6) if large > 1 else (5.5, 4.8)
    figure, panels = new_figure(
        title.replace("$", r"\$"), -(-count // columns), columns, panel=size
    )
    dots = None
    if particles is not None:
        corner = [panels[row * columns + k] for row in range(large) for k in range(large)]
        axes = figure.add_subplot(corner[0].get_gridspec()[:large, :large])
        panels = [each for each in panels if each not in corner] + corner
        dots = ParticlePanel(axes, particles, View(plane, body, width, pole), None)
        present = int(particles.x.notnull().sum())
        axes.set_title(
            f"{present:,} particles at t = {float(particles.time[-1]):.6g}", size="medium"
        )
    for axes, name in zip(panels, names, strict=False):
        _draw(axes, records[name], _abscissa(records, name))
    for axes in panels[len(names) :]:
        axes.remove()
    if dots:
        figure.draw_without_rendering()
        dots.fit_sizes()
        dots.show(-1)
    if output is not None:
        with new_file(Path(output)) as scratch:
            if scratch.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
                raise ParameterError(f"{output} must end in .png, .pdf or .svg.")
            figure.savefig(scratch)
    return figure


def drawable(records: "xarray.Dataset") -> list[str]:
    return [
        str(name)
        for name, each in records.data_vars.items()
        if each.dims[:1] == ("time",) and each.ndim <= 3 and each.dtype.kind in "biuf" and each.size
    ]


def _chosen(records: "xarray.Dataset", wanted: Sequence[str] | None) -> list[str]:
    known = drawable(records)
    if wanted is not None:
        if unknown := [each for each in wanted if each not in known]:
            raise ParameterError(
                f"The run has no variable {unknown[0]!r}. {suggestion(unknown[0], known)}"
            )
        return list(wanted)
    names = [x for x in known if "particle" not in records[x].dims and changes(records[x])]
    abscissae = {each.name for x in names if (each := _abscissa(records, x)) is not None}
    names = [x for x in names if x not in abscissae] or names
    names.sort(key=lambda name: records[name].ndim)
    if len(names) > _MOST_PANELS:
        others = ", ".join(names[_MOST_PANELS:])
        warnings.warn(f"There is no room for {others}. Ask for them by name.", stacklevel=3)
    return names[:_MOST_PANELS]


def changes(variable: Any) -> bool:
    values = thinned(variable).values.astype(float)
    values = np.where(np.isfinite(values), values, np.nan)
    return bool((np.fmax.reduce(values) > np.fmin.reduce(values)).any())


def _abscissa(records: "xarray.Dataset", name: str) -> Any:
    """The variable that always rises along this one's last axis, if that has no coordinate."""
    dim = records[name].dims[-1]
    if dim in records.coords or dim == "particle" or records.sizes[dim] <= _MOST_LINES:
        return None
    along = (records[x] for x in drawable(records) if x != name and records[x].dims[1:] == (dim,))
    return next((each for each in along if (thinned(each).diff(dim) > 0).all()), None)


def _lines(axes: Any, across: Any, variable: Any, values: Any) -> None:
    lines = axes.plot(across, values, linewidth=1, marker="." if len(values) < 10 else "")
    axes.set(xlabel=labelled(across), ylabel=labelled(variable))
    others = [dim for dim in variable.dims if dim not in across.dims]
    if len(others) == 1 and len(lines) > 1:
        labels = [str(each) for each in variable[others[0]].values]
        axes.legend(lines, labels, title=others[0], fontsize="x-small", ncols=2)


def _draw(axes: Any, variable: Any, abscissa: Any) -> None:
    """Draw a variable, and read no more of it than can be seen."""
    each_record = math.prod(variable.shape[1:])
    if each_record <= _MOST_LINES:
        return _lines(axes, variable.time, variable, _valid(variable).reshape(len(variable), -1))
    if abscissa is not None and each_record <= _MOST_LINES * variable.shape[-1]:
        return _lines(axes, abscissa[-1], variable[-1], _valid(variable[-1]).T)
    if variable.ndim == 2:
        shown = variable[tuple(spread_over(length, _MOST_PIXELS) for length in variable.shape)]
    else:
        shown = variable.isel(time=-1)
    across, up = (variable[dim] for dim in shown.dims)
    image = axes.imshow(
        _valid(shown).T, origin="lower", aspect="auto", extent=[*_span(across), *_span(up)]
    )
    axes.set(xlabel=labelled(across), ylabel=labelled(up))
    axes.figure.colorbar(image, ax=axes, label=labelled(variable))


def _valid(variable: Any) -> Any:
    return np.ma.masked_invalid(variable.values.astype(float))


def _span(axis: Any) -> tuple[float, float]:
    first, last = axis.values[[0, -1]].astype(float)
    return first, last if last != first else first + 1
