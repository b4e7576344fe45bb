"""One look for every figure, without touching matplotlib's global settings."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ringplug.runs.storage.files import replacing

if TYPE_CHECKING:
    from matplotlib.animation import Animation
    from matplotlib.figure import Figure


def new_figure(
    title: str,
    rows: int = 1,
    columns: int = 1,
    *,
    panel: tuple[float, float] = (5.5, 3.2),
    **shared: Any,
) -> tuple["Figure", list[Any]]:
    """A figure and its axes, row by row. ``panel`` is the size of each, in inches."""
    from matplotlib.figure import Figure

    size = (panel[0] * columns, panel[1] * rows + 0.4)
    figure = Figure(figsize=size, dpi=110, layout="constrained")
    figure.suptitle(title)
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for each in axes:
        each.tick_params(direction="in", top=True, right=True)
    return figure, axes


def save(drawing: "Figure | Animation", folder: Path, name: str) -> Path:
    from matplotlib.figure import Figure

    path = folder / f"{name}.{'png' if isinstance(drawing, Figure) else 'gif'}"
    with replacing(path) as file, tempfile.TemporaryDirectory() as scratch:
        if isinstance(drawing, Figure):
            drawing.savefig(file, format="png")
        else:  # an animation is written only to a file with the right suffix
            drawing.save(Path(scratch, path.name), writer="pillow")
            file.write(Path(scratch, path.name).read_bytes())
    return path
