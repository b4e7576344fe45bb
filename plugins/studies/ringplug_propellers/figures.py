"""Maps of the density, with the orbit along the page and the planet below."""

from typing import TYPE_CHECKING, Any

import ringplug

if TYPE_CHECKING:
    import xarray
    from matplotlib.animation import Animation
    from matplotlib.figure import Figure

Window = tuple[float, float]  # how far a panel reaches in y and x


def density_figure(density: "xarray.DataArray", title: str, *windows: Window) -> "Figure":
    """Draw a map of the ``density``, which is in units of the unperturbed ring's."""
    return _panels([density] * len(windows), title, windows)[0]


def comparison_figure(maps: dict[str, "xarray.DataArray"], title: str, window: Window) -> "Figure":
    """Draw some maps of the density, each under its name."""
    figure, _ = _panels([*maps.values()], title, (window,) * len(maps))
    for axes, name in zip(figure.axes, maps, strict=False):
        axes.set_title(name, fontsize="medium")
    return figure


def density_animation(
    density: "xarray.DataArray", title: str, period: float, *windows: Window
) -> "Animation":
    from matplotlib.animation import FuncAnimation

    figure, images = _panels([density[0]] * len(windows), title, windows)

    def show(frame: int) -> list[Any]:
        figure.suptitle(f"{title}, {float(density.time[frame]) / period:.2f} orbits")
        for image in images:
            image.set_data(density[frame])
        return images

    return FuncAnimation(figure, show, len(density), interval=120)


def _panels(
    maps: list["xarray.DataArray"], title: str, windows: tuple[Window, ...]
) -> tuple["Figure", list[Any]]:
    figure, panels = ringplug.new_figure(title, len(windows), panel=(10, 2.9))
    look = {"cmap": "magma", "vmin": 0, "vmax": 2, "origin": "lower", "aspect": "auto"}
    images, unit = [], maps[0].grid_x.attrs.get("units", "L")
    for axes, density, (along, out) in zip(panels, maps, windows, strict=True):
        # The centres are half a cell inside the edges.
        x, y = (float(1.5 * axis[-1] - axis[-2] / 2) for axis in (density.grid_x, density.grid_y))
        images.append(axes.imshow(density, extent=(-y, y, -x, x), **look))
        along, out = min(along, y), min(out, x)
        axes.plot(0, 0, "o", color="white", markersize=3)
        axes.set(xlim=(-along, along), ylim=(-out, out), ylabel=f"x, outwards ({unit})")
    panels[-1].set_xlabel(f"y, along the orbit ({unit})")
    figure.colorbar(images[0], ax=panels, label="density / unperturbed", extend="max", pad=0.02)
    return figure, images
