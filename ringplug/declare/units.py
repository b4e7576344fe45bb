"""Physical dimensions, and conversion of astropy quantities to a simulation's units."""

import re
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
import rebound
import rebound.units

UNIT_PATTERN = r"[^\W\d_].*|[/°%].*|1 ?/.*"
_NUMBER_AND_UNIT = re.compile(
    rf"(?P<number>[-+]?(?>\d+\.?\d*|\.\d+)(?>[eE][-+]?\d+)?+)\s*+(?P<unit>{UNIT_PATTERN})"
)
_LONGEST_TEXT = 100
_LARGE_POWER = re.compile(r"\d{3}")  # astropy would work out 10**999999999
_USUAL_NAMES = {"myr": "Myr", "gyr": "Gyr"}  # to others, REBOUND's "m" would mean milli


@dataclass(frozen=True)
class Dimension:
    """Powers of length, time and mass. Build them up: ``LENGTH**2 / TIME``."""

    length: float = 0
    time: float = 0
    mass: float = 0

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(self.length + other.length, self.time + other.time, self.mass + other.mass)

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, power: float) -> "Dimension":
        return Dimension(self.length * power, self.time * power, self.mass * power)

    def __str__(self) -> str:
        return self.spelt("length", "time", "mass")

    def spelt(self, length: str, time: str, mass: str) -> str:
        """In netCDF's notation, such as 'km2 s-1', or '1' for a pure number."""
        powers = ((mass, self.mass), (length, self.length), (time, self.time))
        terms = [name if power == 1 else f"{name}{power:g}" for name, power in powers if power]
        return " ".join(terms) or "1"


NUMBER = Dimension()
LENGTH = Dimension(length=1)
TIME = Dimension(time=1)
MASS = Dimension(mass=1)


def is_quantity(value: object) -> bool:
    # Whoever holds a quantity has imported astropy; everyone else is spared the import.
    astropy_units = sys.modules.get("astropy.units")
    return astropy_units is not None and isinstance(value, astropy_units.Quantity)


def as_quantity(value: Any) -> Any:
    """Text such as "60330 km", or a list of quantities or of such texts, as one quantity.

    Anything else comes back as it is. astropy's grammar reads the unit, and runs nothing.
    """
    if isinstance(value, list | tuple | np.ndarray) and not is_quantity(value) and has_unit(value):
        import astropy.units as u

        try:
            return u.Quantity([as_quantity(each) for each in value])
        except (TypeError, u.UnitsError):
            raise ValueError("must have a unit of one kind on every value") from None
    if not (parts := _parts_of(value)):
        return value
    import astropy.units as u

    if re.search(r"(?<![A-Za-z])myr(?![A-Za-z])", parts["unit"]):
        raise ValueError(
            "has the unit 'myr', which is a million years to REBOUND and a thousandth of one to "
            "astropy. Write 'Myr' for a million years"
        )
    try:
        if len(value) > _LONGEST_TEXT or _LARGE_POWER.search(parts["unit"]):
            raise ValueError(value)
        return float(parts["number"]) * u.Unit(parts["unit"])
    except (ValueError, ArithmeticError) as error:
        hint = re.search(r" Did you mean .*?\?", str(error))
        raise ValueError(
            f"has a unit that astropy does not know, {parts['unit'][:40]!r}"
            f"{f' ({hint[0].strip()})' if hint else ''}"
        ) from None


def has_unit(value: Any) -> bool:
    """Whether it is a quantity or the text of one, or a list with such."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "UO":
        value = value.tolist()
    values = value if isinstance(value, list | tuple) else [value]
    return any(is_quantity(each) or _parts_of(each) for each in values)


def with_unit(value: Any, unit: str) -> Any:
    import astropy.units as u

    return u.Quantity(value, unit)


def _parts_of(value: Any) -> re.Match[str] | None:
    return _NUMBER_AND_UNIT.fullmatch(value.strip()) if isinstance(value, str) else None


def in_unit(quantity: Any, unit: str) -> Any:
    import astropy.units as u

    try:
        return quantity.to_value(unit, equivalencies=u.dimensionless_angles())
    except u.UnitsError:
        raise ValueError(f"must be in {unit} or a unit like it, not {quantity.unit}") from None


def in_si(quantity: Any, dimension: Dimension) -> Any:
    """The bare value in SI units. Angles count as pure numbers, in radians."""
    import astropy.units as u

    unit = u.m**dimension.length * u.s**dimension.time * u.kg**dimension.mass
    try:
        return quantity.to_value(unit, equivalencies=u.dimensionless_angles())
    except u.UnitsError:
        wanted = "a pure number" if dimension == NUMBER else f"in units of {dimension}"
        raise ValueError(f"must be {wanted}, not {quantity.unit}") from None


def dimension_in(unit: Any) -> Dimension | None:
    """Of an astropy unit, or None if it is not made of length, time, mass and angles."""
    powers = dict(zip(map(str, (si := unit.decompose()).bases), si.powers, strict=True))
    if powers.keys() - {"m", "s", "kg", "rad"}:
        return None
    return Dimension(*(float(powers.get(each, 0)) for each in ("m", "s", "kg")))


_units_by_hash: dict[tuple[int, int, int], Any] = {}


def units_of(sim: rebound.Simulation) -> Any:
    """Return ``sim.units``, for which REBOUND would hash every name that it knows."""
    if (key := (sim.python_unit_l, sim.python_unit_t, sim.python_unit_m)) not in _units_by_hash:
        _units_by_hash[key] = sim.units
    return _units_by_hash[key]


def in_simulation_units(value: Any, dimension: Dimension, sim: rebound.Simulation) -> Any:
    """Convert a quantity through ``sim.units``. A bare number is already in those units."""
    if not is_quantity(value := as_quantity(value)):
        return value
    si_value = in_si(value, dimension)
    if dimension == NUMBER:
        return si_value
    names = units_of(sim)
    if names["length"] is None:
        raise ValueError(
            "has a unit, but the simulation has none to convert it by. Set sim.units before "
            "adding particles, or give a bare number in the simulation's units"
        )
    return si_value / (
        rebound.units.lengths_SI[names["length"]] ** dimension.length
        * rebound.units.times_SI[names["time"]] ** dimension.time
        * rebound.units.masses_SI[names["mass"]] ** dimension.mass
    )


def in_length_named(value: Any, label: str) -> float:
    """In the unit that `unit_label` has named. A bare number is in that already."""
    if not is_quantity(value := as_quantity(value)):
        try:
            return float(value)
        except (TypeError, ValueError):
            raise ValueError(f"must be a number or a length (got {value!r})") from None
    if label not in rebound.units.lengths_SI:
        raise ValueError("has a unit, but the run has none to convert it by. Give a bare number")
    return float(in_si(value, LENGTH) / rebound.units.lengths_SI[label])


def unit_label(dimension: Dimension, sim: rebound.Simulation) -> str:
    """The unit's name in results: REBOUND's names, or L, T and M where it has no units."""
    names = units_of(sim)
    time = _USUAL_NAMES.get(names["time"], names["time"])
    return dimension.spelt(names["length"] or "L", time or "T", names["mass"] or "M")
