"""Which of a run's variables are drawn, and each in the way that its shape calls for."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ringplug.declare.errors import ParameterError, suggestion
from ringplug.views.axes import as_text, readable
from ringplug.views.particles import spread_over, thinned, value_range

if TYPE_CHECKING:
    import xarray

_MOST_LINES, _MOST_IN_A_LEGEND = 12, 6
_MOST_PIXELS = 1500  # along each side of an image over time
_MOST_EVENTS = 200_000


def drawable(records: "xarray.Dataset") -> list[str]:
    return [
        str(name)
        for name, each in records.data_vars.items()
        if each.dims[:1] == ("time",) and each.ndim <= 3 and each.dtype.kind in "biuf" and each.size
    ]


def named(records: "xarray.Dataset", wanted: Sequence[str]) -> list[str]:
    for name in wanted:
        if name not in records.data_vars:
            known = list(map(str, records.data_vars))
            raise ParameterError(f"The run has no variable {name!r}. {suggestion(name, known)}")
        if name not in drawable(records) and not _is_event(records[name]):
            axes = ", ".join(map(str, records[name].dims))
            raise ParameterError(f"{name} is on the axes {axes}, and no one panel can show that.")
    return list(wanted)


def headlines(records: "xarray.Dataset") -> list[str]:
    """Those that the diagnostics put first, or else all, but for any that show nothing."""
    known = drawable(records)

    def telling(names: Iterable[str]) -> list[str]:
        return [
            name
            for name in names
            if name in records.data_vars
            if (
                records[name].size
                if _is_event(records[name])
                else name in known and _tells(records[name])
            )
        ]

    others = [x for x in known if "particle" not in records[x].dims]
    names = telling(json.loads(records.attrs.get("headline", "[]"))) or telling(
        [*others, "event_cause"]
    )
    abscissae = {each.name for x in names if (each := _abscissa(records, x)) is not None}
    return [x for x in names if x not in abscissae] or names


def changes(variable: Any) -> bool:
    values = thinned(variable).values.astype(float)
    values = np.where(np.isfinite(values), values, np.nan)
    return bool((np.fmax.reduce(values) > np.fmin.reduce(values)).any())


def _tells(variable: Any) -> bool:
    """A map or a profile does at a single time. A column of many particles is only stripes."""
    if variable.sizes.get("particle", 0) > _MOST_LINES:
        return False
    return changes(variable) or (len(variable) == 1 and variable.size > _MOST_LINES)


def _is_event(variable: Any) -> bool:
    return variable.ndim == 1 and variable.dims != ("time",)


def _abscissa(records: "xarray.Dataset", name: str) -> Any:
    """The variable that always rises along this one's last axis, if that has no coordinate."""
    dim = records[name].dims[-1]
    if dim in records.coords or dim == "particle" or records.sizes[dim] <= _MOST_LINES:
        return None
    along = (records[x] for x in drawable(records) if x != name and records[x].dims[1:] == (dim,))
    return next((each for each in along if (thinned(each).diff(dim) > 0).all()), None)


def draw(axes: Any, records: "xarray.Dataset", name: str) -> None:
    """Draw a variable, and read no more of it than can be seen."""
    variable, each_record = records[name], math.prod(records[name].shape[1:])
    axes.locator_params(nbins=6)
    if _is_event(variable):
        return _events(axes, records, variable)
    if each_record <= _MOST_LINES:
        return _lines(axes, variable.time, variable)
    abscissa = _abscissa(records, name)
    if abscissa is not None and each_record <= _MOST_LINES * variable.shape[-1]:
        return _lines(axes, abscissa[-1], variable[-1].transpose(variable.dims[-1], ...))
    if variable.ndim == 3:
        return _image(axes, variable.isel(time=-1))
    if len(variable) == 1:
        return _lines(axes, variable[variable.dims[1]], variable[-1])
    return _image(axes, variable[tuple(spread_over(n, _MOST_PIXELS) for n in variable.shape)])


def _lines(axes: Any, across: Any, variable: Any) -> None:
    (x, xlabel), (y, ylabel) = readable(across), readable(variable)
    lines = axes.plot(x, y.reshape(len(x), -1), linewidth=1, marker="." if len(x) < 10 else "")
    axes.set(xlabel=xlabel, ylabel=ylabel)
    if variable.ndim == 2 and 1 < len(lines) <= _MOST_IN_A_LEGEND:
        labels = map(as_text, variable[dim := variable.dims[1]].values)
        axes.legend(lines, labels, title=as_text(dim), fontsize="x-small", ncols=2)


def _image(axes: Any, shown: Any) -> None:
    across, up = (shown[dim] for dim in shown.dims)
    (x, xlabel), (y, ylabel), (values, label) = map(readable, (across, up, shown))
    ends = [(each[0], each[-1] if each[-1] != each[0] else each[0] + 1) for each in (x, y)]
    alike = "units" in up.attrs and xlabel.partition(" (")[2] == ylabel.partition(" (")[2]
    is_map = alike and across.name != "time" and 0.25 < abs(np.ptp(ends[0]) / np.ptp(ends[1])) < 4
    low, high = value_range(values.filled(np.nan), 0.2)
    colours = "gray" if str(shown.name).endswith("image") else None
    if low < 0 < high and 0.2 < -low / high < 5:  # of either sign
        colours, low, high = "RdBu_r", min(low, -high), max(-low, high)
    image = axes.imshow(
        values.T,
        colours,
        origin="lower",
        aspect="equal" if is_map else "auto",
        extent=[*ends[0], *ends[1]],
        vmin=low,
        vmax=high,
    )
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.figure.colorbar(image, ax=axes, label=label)


def _events(axes: Any, records: "xarray.Dataset", variable: Any) -> None:
    """Numbers are dots at their times. Of words, it is how often each has come so far."""
    (dim,) = variable.dims
    clocks = [x for x in records.data_vars.values() if x.dims == (dim,) and "time" in str(x.name)]
    some = spread_over(variable.size, _MOST_EVENTS) if variable.size else slice(None)
    times, xlabel = readable((clocks[0] if clocks else records[dim])[some])
    axes.set(xlabel=xlabel, ylabel=as_text(f"{variable.name}, so far"))
    if variable.dtype.kind in "biuf":
        values, ylabel = readable(variable[some])
        axes.plot(times, values, ".", markersize=3, rasterized=True)
        axes.set_ylabel(ylabel)
    elif variable.size:
        words = variable[some].values.astype(str)
        for word in np.unique(words):
            own = np.sort(times[words == word])
            counts = np.arange(1, len(own) + 1) * variable.size / len(words)
            axes.step(own, counts, where="post", marker="." * (len(own) < 10), label=as_text(word))
        axes.legend(fontsize="small")
        axes.set_ylim(0, None)
        axes.locator_params(axis="y", integer=True)
