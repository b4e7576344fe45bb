"""What the papers' exhibits have in common."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import Case, Exhibit

Done = Sequence[Case]
THEORY = {"color": "black", "linestyle": ":"}
DASHED = {"linestyle": "--"}
DOTS = {"marker": "o", "markersize": 4}


class Curve(NamedTuple):
    x: Any
    y: Any
    label: str | None = None
    style: Mapping[str, Any] = {}
    error: Any = None  # of y


class Panel(NamedTuple):
    xlabel: str
    ylabel: str
    curves: Iterable[Curve]
    settings: Mapping[str, Any] = {}  # for Axes.set


def chart(title: str, *panels: Panel, columns: int = 3) -> Any:
    """Panels of curves, row by row. A curve with one y is a horizontal line."""
    columns = min(columns, len(panels))
    size = (7.0, 4.2) if len(panels) == 1 else (5.2, 3.9)
    figure, axes = ringplug.new_figure(title, -(-len(panels) // columns), columns, panel=size)
    for each, panel in zip(axes, panels, strict=False):
        for x, y, label, style, error in panel.curves:
            if x is None:
                each.axhline(y, label=label, **THEORY | dict(style))
                continue
            lines = each.plot(x, y, label=label, **{"linewidth": 1.3} | dict(style))
            if error is not None:
                each.errorbar(x, y, error, fmt="none", color=lines[0].get_color(), capsize=2)
        each.set(xlabel=panel.xlabel, ylabel=panel.ylabel, **panel.settings)
        for axis in (each.xaxis, each.yaxis):
            _label_plainly(axis)
        if each.get_legend_handles_labels()[0]:
            each.legend(fontsize="small", framealpha=0.8, edgecolor="none")
    return figure


def _label_plainly(axis: Any) -> None:
    """On a short logarithmic axis, matplotlib's own labels run into each other."""
    from matplotlib.ticker import LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    if axis.get_scale() == "log" and high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else "all"))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def level(y: float, label: str | None = None, **style: Any) -> Curve:
    return Curve(None, y, label, style)


def grid(**values: Iterable[Any]) -> list[dict[str, Any]]:
    """Every combination, with the last name changing fastest."""
    return [dict(zip(values, each, strict=True)) for each in itertools.product(*values.values())]


def where(cases: Done, **values: Any) -> list[Case]:
    return [each for each in cases if all(each.settings[k] == v for k, v in values.items())]


def one(cases: Done, **values: Any) -> Case:
    (found,) = where(cases, **values)
    return found


def grouped(cases: Done, *names: str) -> dict[Any, list[Case]]:
    """By the value of one setting, or by those of several."""
    groups: dict[Any, list[Case]] = {}
    for each in cases:
        key = tuple(each.settings[name] for name in names)
        groups.setdefault(key if len(names) > 1 else key[0], []).append(each)
    return groups


def column(cases: Done, name: str) -> list[Any]:
    return [each[name] for each in cases]


def mean_of(value: str | Callable[[Case], Any], **which: Any) -> Callable[..., float]:
    """A claim's measure: the mean over those cases of the first group that have these settings."""
    read = (lambda case: case[value]) if isinstance(value, str) else value
    return lambda cases, *_: float(np.mean([read(each) for each in where(cases, **which)]))


def own_figure(name: str) -> Callable[..., list[Any]]:
    """Draws what the scenario does, for every case."""
    return lambda *groups: [each.figure(name) for cases in groups for each in cases]


def no_computation(name: str, caption: str, reason: str) -> Exhibit:
    return Exhibit(name, caption, reason=reason)
