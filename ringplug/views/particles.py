"""A view of the particles, which can be moved from record to record."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ringplug.declare.errors import ParameterError
from ringplug.declare.units import in_length_named
from ringplug.kernels.vectors import Vector
from ringplug.model.body import Z_AXIS, axes_about
from ringplug.views.axes import labelled, scale_for

if TYPE_CHECKING:
    import xarray

PLANES = ("xy", "xz", "yz")
_OUTLIERS, _MARGIN = 0.5, 1.15  # percent on each side, and the room round the rest
_SAMPLED = 20  # records, for the limits
_MOST_VALUES = 2_000_000
_CROWD, _FURTHEST = 20, 10  # particles, and their breadths
_LEAST_SHADED, _SHADES = (
    2.5,
    np.linspace(1, 0.25, 6),
)  # a diameter in points; each disc's share of it
_MOST_OPAQUE = 20_000  # dots. More of them are faint, so that they add up to a map
_ICE = np.array([0.62, 0.76, 0.9])


class View(NamedTuple):
    plane: str = "xy"
    body: int | None = None
    width: Any = None
    pole: Vector = Z_AXIS
    elevation: float | None = None  # in degrees, in place of the plane
    azimuth: float = -90.0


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
    """Each is a shaded sphere of its true size, or a dot if that would be too small to see."""

    def __init__(
        self, axes: Any, records: "xarray.Dataset", view: View, colour: str | None
    ) -> None:
        self._directions = _directions(view)
        check_view(records, view)
        self._records, self._body, self._colour = records, view.body, colour
        unit = records[next(x for x in "xyz" if x in records)].attrs.get("units", "L")
        view = view._replace(width=_width(view.width, unit))
        sampled = spread_over(records.sizes["time"], _SAMPLED)
        boxed = records.attrs.get("space", "open") != "open"
        places = [self._in_view(each, boxed) for each in sampled]
        count = max(len(self._places(each)[1]) for each in sampled)
        middle, half = _limits(np.concatenate(places), view, boxed)
        self._scale = scale_for(abs(middle) + half, unit)
        low, high = (middle - half) * self._scale.factor, (middle + half) * self._scale.factor
        self._points_per_length = 0.0
        self._least = float(np.clip(150 / max(count, 1) ** 0.5, 0.7, 4))
        self._discs = axes.scatter(
            [], [], linewidths=0, rasterized=True, **self._colouring(sampled)
        )
        across, up = map(self._scale.label, _names(view))
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel=across, ylabel=up)
        axes.set_aspect("equal")
        axes.ticklabel_format(scilimits=(-3, 6), useOffset=False)
        for axis, share in zip("xy", half / half.max(), strict=True):
            axes.locator_params(
                axis=axis, nbins=max(round(6 * share), 1), min_n_ticks=2 if share > 0.15 else 1
            )
        if colour:
            axes.figure.colorbar(self._discs, ax=axes, label=labelled(records[colour]), shrink=0.8)
        self._axes = axes

    def fit_sizes(self) -> None:
        """Once the figure is laid out."""
        points = self._axes.get_window_extent().width * 72 / self._axes.figure.dpi
        self._points_per_length = points / np.ptp(self._axes.get_xlim())

    def show(self, index: int) -> None:
        record, (present, places) = self._records.isel(time=index), self._places(index)
        radii, masses = (
            np.nan_to_num(record[name].values[present]) if name in record else np.zeros(len(places))
            for name in "rm"
        )
        places, radii = places * self._scale.factor, radii * self._scale.factor
        sizes = 2 * radii * self._points_per_length
        if not self._colour and len(sizes) and np.median(sizes) > _LEAST_SHADED:
            return self._shade(places, radii)
        self._discs.set_offsets(places[:, :2])
        self._discs.set_sizes(np.maximum(sizes, dot_sizes(masses, self._least)) ** 2)
        if self._colour:
            return self._discs.set_array(self._values(index)[present])
        colours = np.tile([*_ICE * 0.6, 1.0], (len(places), 1))
        colours[:, 3] = np.clip(
            (sizes / self._least) ** 2, _MOST_OPAQUE / max(len(places), _MOST_OPAQUE), 1
        )
        colours[stand_out(masses)] = 0.75, 0.25, 0.2, 1
        if (centre := dominant(masses)) is not None:
            colours[centre] = 0.9, 0.6, 0.2, 1
        return self._discs.set_facecolor(colours)

    def _in_view(self, index: int, boxed: bool) -> Any:
        """Return places that the picture must hold: all but strays, and any much heavier bodies."""
        present, places = self._places(index)
        places = places[:, :2]
        if boxed or len(places) < _CROWD:
            return places
        masses = (
            self._records["m"].isel(time=index).values[present]
            if "m" in self._records
            else 0 * places[:, 0]
        )
        heavy = stand_out(masses)
        ends = np.percentile(places[~heavy], [_OUTLIERS, 100 - _OUTLIERS], axis=0, method="nearest")
        # A pile would be a dot if its distant planet were shown too.
        near = abs(places - ends.mean(axis=0)).max(axis=1) < _FURTHEST * np.ptp(ends, axis=0).max()
        return np.r_[ends, places[heavy & near]]

    def _shade(self, places: Any, radii: Any) -> None:
        """Each sphere is a few discs that shrink towards the light. The far ones are darker."""
        order = np.argsort(places[:, 2], kind="stable")
        places, radii = places[order], radii[order, None]
        low, high = value_range(places[:, 2])
        nearness = np.clip((places[:, 2:] - low) / (high - low), 0, 1)
        light = (0.55 + 0.45 * nearness) * (1.4 - _SHADES)
        shift = (radii * (1 - _SHADES))[..., None] * [-0.4, 0.4]
        self._discs.set_offsets((places[:, None, :2] + shift).reshape(-1, 2))
        self._discs.set_sizes(((2 * radii * _SHADES * self._points_per_length) ** 2).ravel())
        self._discs.set_facecolor(np.minimum(light.reshape(-1, 1) * _ICE, 1))

    def _places(self, index: int) -> tuple[Any, Any]:
        """Return which particles a record has, and how far across, up and near they are."""
        used = [axis for axis in self._directions if axis in self._records]
        record = self._records[used].isel(time=index)
        if self._body is not None:
            record = record - record.sel(particle=self._body)
        places: Any = sum(np.outer(record[axis], self._directions[axis]) for axis in used)
        present = np.isfinite(places).all(axis=1)
        return present, places[present]

    def _values(self, index: int) -> Any:
        values = self._records[str(self._colour)].isel(time=index).values
        return np.linalg.norm(values, axis=1) if values.ndim > 1 else values

    def _colouring(self, sampled: Any) -> dict[str, Any]:
        if not self._colour:
            return {}
        values = np.concatenate([each[np.isfinite(each)] for each in map(self._values, sampled)])
        low, high = value_range(values)
        return {"c": [], "vmin": low, "vmax": high}


def dominant(masses: Any) -> int | None:
    """Return the index of one that is several times as heavy as all the others together."""
    return int(masses.argmax()) if len(masses) and masses.max() > 0.8 * masses.sum() else None


def stand_out(masses: Any) -> Any:
    """Return which are ten times as heavy as nearly all the others."""
    return masses > 10 * np.percentile(masses, 90, method="lower") if len(masses) else masses > 0


def dot_sizes(masses: Any, least: float) -> Any:
    """Return diameters in points, which grow with the mass over the usual one."""
    usual = np.median(masses) if len(masses) else 0
    ratios = np.minimum(masses, 1e9 * usual) / usual if usual else 1 + 1e9 * (masses > 0)
    sizes = np.clip(least * np.cbrt(ratios), least, max(3 * least, 9) if usual else least + 3)
    if (centre := dominant(masses)) is not None:
        sizes[centre] = 11
    return sizes


def _directions(view: View) -> dict[str, Any]:
    """How far each coordinate leads across and up the picture, and towards the eye."""
    if view.plane not in PLANES:
        raise ParameterError(f"plane must be one of {', '.join(PLANES)} (got {view.plane!r}).")
    pole = np.asarray(view.pole)
    if pole.shape != (3,) or pole.dtype.kind not in "iuf" or not 0 < abs(pole).sum() < np.inf:
        raise ParameterError(f"pole must be a direction, as (x, y, z) (got {view.pole!r}).")
    if view.elevation is None:
        across, up = np.eye(3)[["xyz".index(each) for each in view.plane]]
    elif not (abs(view.elevation) <= 90 and np.isfinite(view.azimuth)):
        raise ParameterError("elevation must be from -90 to 90 degrees, and azimuth a number.")
    else:
        rise, turn = np.radians(view.elevation), np.exp(1j * np.radians(view.azimuth))
        across = np.array([-turn.imag, turn.real, 0])
        up = np.array([-np.sin(rise) * turn.real, -np.sin(rise) * turn.imag, np.cos(rise)])
    shown = np.array([across, up, np.cross(across, up)]) @ np.array(axes_about(view.pole))
    return dict(zip("xyz", shown.T, strict=True))


def _names(view: View) -> list[str]:
    if view.elevation is not None:
        return ["across", "up"]
    return [each + "′" * (axes_about(view.pole)[2] != Z_AXIS) for each in view.plane]


def check_view(records: "xarray.Dataset", view: View) -> None:
    directions = _directions(view)
    if lacking := [x for x, along in directions.items() if along[:2].any() and x not in records]:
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


def _limits(places: Any, view: View, boxed: bool) -> tuple[Any, Any]:
    """The middle and the half sides."""
    if not len(places):
        return np.zeros(2), np.ones(2)
    low, high, margin = places.min(axis=0), places.max(axis=0), 1 if boxed else _MARGIN
    middle = (low + high) / 2 if view.body is None else np.zeros(2)
    half = margin * np.maximum(high - middle, middle - low)
    if view.width:
        return middle, np.full(2, view.width / 2)
    return middle, np.maximum(half, half.max() / (100 if boxed else 4) or 1.0)
