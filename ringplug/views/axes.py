"""What an axis says: a name, in a unit that suits its numbers."""

from typing import Any, NamedTuple

import numpy as np

from ringplug.tables.cells import unit_named

#: Each unit, with the least number for which it is chosen.
_LADDERS = (
    {"s": 0, "h": 2, "d": 4, "yr": 2, "kyr": 10, "Myr": 1, "Gyr": 1},
    {"um": 0, "mm": 1, "m": 1, "km": 1, "au": 0.1},
)
_READABLE = (0.1, 1e4)


class Scale(NamedTuple):
    factor: float
    unit: str

    def label(self, name: Any) -> str:
        # L, T and M stand for the units of a simulation that has none.
        bare = self.unit == "1" or not set(self.unit) - set("LTM -.0123456789")
        return as_text(f"{name}{'' if bare else f' ({self.unit})'}")


def as_text(name: Any) -> str:
    """A user's name stays text: matplotlib would read what is between dollar signs."""
    return str(name).replace("$", r"\$")


def scale_for(values: Any, unit: str) -> Scale:
    """A length or a time changes its unit if its numbers are very large or small."""
    size = np.abs(values[np.isfinite(values)]).max(initial=0)
    if size and unit != "1" and not _READABLE[0] <= size < _READABLE[1]:
        for ladder in _LADDERS:
            try:
                factors = {each: unit_named(unit).to(each) for each in ladder}
            except (ValueError, AttributeError):
                continue
            best = [each for each, least in ladder.items() if size * factors[each] >= least][-1]
            return Scale(factors[best], best)
    return Scale(1.0, unit)


def readable(variable: Any) -> tuple[Any, str]:
    """Return its values, masked where there are none, and its label."""
    values = variable.values.astype(float)
    scale = scale_for(values, variable.attrs.get("units", "1"))
    return np.ma.masked_invalid(values * scale.factor), scale.label(variable.name)


def labelled(variable: Any) -> str:
    return Scale(1.0, variable.attrs.get("units", "1")).label(variable.name)


def time_text(times: Any) -> str:
    """Of the last of them."""
    scale = scale_for(times.values[-1:], times.attrs.get("units", "1"))
    unit = scale.label("").strip(" ()")
    return f"t = {float(times[-1]) * scale.factor:.4g} {unit}".rstrip()
