"""A view of the particles, which can be moved from record to record."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ringplug.declare.errors import ParameterError
from ringplug.declare.units import in_length_named
from ringplug.kernels.vectors import Vector
from ringplug.model.body import Z_AXIS, axes_about

if TYPE_CHECKING:
    import xarray

PLANES = ("xy", "xz", "yz")
_OUTLIERS, _MARGIN = 0.5, 1.15  # percent on each side, and the room round the rest
_SAMPLED = 20  # records, for the limits
_MOST_VALUES = 2_000_000


class View(NamedTuple):
    plane: str = "xy"
    body: int | None = None
    width: Any = None
    pole: Vector = Z_AXIS


def labelled(variable: Any) -> str:
    """A user's name stays text: matplotlib would read what is between dollar signs."""
    units = variable.attrs.get("units", "1")
    return f"{variable.name}{f' ({units})' if units != '1' else ''}".replace("$", r"\$")


def spread_over(count: int, most: int) -> Any:
    """Return at most so many indices, evenly from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(most, count)).round().astype(int))


def thinned(variable: Any) -> Any:
    """Return as many of its records, evenly, as it is cheap to read. Of numbers that is all."""
    most = max(_MOST_VALUES // max(variable.size // max(len(variable), 1), 1), 2)
    return variable if len(variable) <= most else variable[spread_over(len(variable), most)]


def value_range(values: Any, outliers: float = 1.0) -> tuple[float, float]:
    """Without so many percent on each side. It is never empty."""
    finite = values[np.isfinite(values)].astype(float)
    low, high = np.percentile(finite if len(finite) else [0.0], [outliers, 100 - outliers])
    spare = 0.0 if high > low else abs(low) / 2 or 1.0
    return low - spare, high + spare


class ParticlePanel:
    """Each is a disc of its true size, or a dot if that would be too small to see."""

    def __init__(
        self, axes: Any, records: "xarray.Dataset", view: View, colour: str | None
    ) -> None:
        self._directions = _directions(view)
        _check(records, view, self._directions)
        self._records, self._body, self._colour = records, view.body, colour
        names = [records[next(iter(self._directions))].rename(each) for each in _names(view)]
        view = view._replace(width=_width(view.width, names[0].attrs.get("units", "L")))
        sampled = spread_over(records.sizes["time"], _SAMPLED)
        places = [self._places(k)[1] for k in sampled]
        middle, half = _limits(np.concatenate(places), view)
        self._points_per_length = 0.0
        self._least = float(np.clip(150 / max(*map(len, places), 1) ** 0.5, 0.7, 4))
        self._discs = axes.scatter([], [], linewidths=0, **self._colouring(sampled))
        axes.set(xlim=middle[0] + half[0] * np.r_[-1, 1], ylim=middle[1] + half[1] * np.r_[-1, 1])
        axes.set(xlabel=labelled(names[0]), ylabel=labelled(names[1]))
        axes.set_aspect("equal")
        axes.ticklabel_format(scilimits=(-3, 4))
        if colour:
            axes.figure.colorbar(self._discs, ax=axes, label=labelled(records[colour]), shrink=0.8)
        self._axes = axes

    def fit_sizes(self) -> None:
        """Once the figure is laid out."""
        points = self._axes.get_window_extent().width * 72 / self._axes.figure.dpi
        self._points_per_length = points / np.ptp(self._axes.get_xlim())

    def show(self, index: int) -> None:
        record, (present, places) = self._records.isel(time=index), self._places(index)
        radii = np.nan_to_num(record["r"].values[present]) if "r" in record else np.zeros(1)
        self._discs.set_offsets(places)
        self._discs.set_sizes(np.maximum(2 * radii * self._points_per_length, self._least) ** 2)
        if self._colour:
            self._discs.set_array(self._values(index)[present])

    def _places(self, index: int) -> tuple[Any, Any]:
        """Return which particles there are in a record, and where they are in the picture."""
        record = self._records[list(self._directions)].isel(time=index)
        if self._body is not None:
            record = record - record.sel(particle=self._body)
        places: Any = sum(np.outer(record[axis], along) for axis, along in self._directions.items())
        present = np.isfinite(places).all(axis=1)
        return present, places[present]

    def _values(self, index: int) -> Any:
        values = self._records[str(self._colour)].isel(time=index).values
        return np.linalg.norm(values, axis=1) if values.ndim > 1 else values

    def _colouring(self, sampled: Any) -> dict[str, Any]:
        if not self._colour:
            return {"color": "tab:blue"}
        values = np.concatenate([each[np.isfinite(each)] for each in map(self._values, sampled)])
        low, high = value_range(values)
        return {"c": [], "vmin": low, "vmax": high}


def _directions(view: View) -> dict[str, Any]:
    """How far across and up the picture each coordinate leads, for those that matter."""
    if view.plane not in PLANES:
        raise ParameterError(f"plane must be one of {', '.join(PLANES)} (got {view.plane!r}).")
    pole = np.asarray(view.pole)
    if pole.shape != (3,) or pole.dtype.kind not in "iuf" or not 0 < abs(pole).sum() < np.inf:
        raise ParameterError(f"pole must be a direction, as (x, y, z) (got {view.pole!r}).")
    shown = np.array(axes_about(view.pole))[["xyz".index(each) for each in view.plane]]
    return {axis: along for axis, along in zip("xyz", shown.T, strict=True) if along.any()}


def _names(view: View) -> list[str]:
    return [each + "′" * (axes_about(view.pole)[2] != Z_AXIS) for each in view.plane]


def _check(records: "xarray.Dataset", view: View, needed: Iterable[str]) -> None:
    if lacking := [axis for axis in needed if axis not in records]:
        raise ParameterError(f"The run has not recorded {lacking[0]}.")
    if view.body is not None and view.body not in records.particle.values:
        raise ParameterError(f"No particle has the id {view.body!r}.")


def _width(given: Any, unit: str) -> float | None:
    if given is None:
        return None
    try:
        width = in_length_named(given, unit)
    except ValueError as error:
        raise ParameterError(f"width {error}.") from None
    if not 0 < width < np.inf:
        raise ParameterError(f"width must be positive (got {given}).")
    return width


def _limits(places: Any, view: View) -> tuple[Any, Any]:
    """The middle and the half sides. A few particles that have flown off do not count."""
    if not len(places):
        return np.zeros(2), np.ones(2)
    low, high = np.percentile(places, [_OUTLIERS, 100 - _OUTLIERS], axis=0, method="nearest")
    middle = (low + high) / 2 if view.body is None else np.zeros(2)
    half = _MARGIN * np.maximum(high - middle, middle - low)
    if view.width:
        return middle, np.full(2, view.width / 2)
    return middle, np.maximum(half, half.max() / 20 or 1.0)
