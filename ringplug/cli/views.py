"""``ringplug plot`` and ``ringplug movie``."""

from pathlib import Path
from typing import Any

from ringplug.views.movie import movie as make_movie
from ringplug.views.plot import plot as make_plot
from ringplug.views.sources import free_name


def plot(folder: Path, variables: list[str], output: Path | None, **view: Any) -> None:
    output = output or free_name(folder, "plot", ".png")
    make_plot(folder, variables or None, output=output, **view)
    print(f"Figure: {output}")


def movie(folder: Path, **options: Any) -> None:
    print(f"Movie: {make_movie(folder, **options)}")
