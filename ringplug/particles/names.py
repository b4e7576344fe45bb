"""Which of REBOUND's quantities a column's name stands for."""

import re
import warnings

from ringplug.declare.errors import ParameterError
from ringplug.declare.units import LENGTH, MASS, NUMBER, TIME

CARTESIAN = ("x", "y", "z", "vx", "vy", "vz")
ANOMALIES = ("f", "M", "E", "l", "theta", "T")
PAL = ("h", "k", "ix", "iy")
ORBITAL = ("a", "P", "e", "inc", "Omega", "omega", "pomega", *ANOMALIES, *PAL)
ANGLES = ("inc", "Omega", "omega", "pomega", "f", "M", "E", "l", "theta")
DIMENSIONS = (
    dict.fromkeys(ORBITAL, NUMBER)
    | dict.fromkeys(("x", "y", "z", "r", "a"), LENGTH)
    | dict.fromkeys(("vx", "vy", "vz"), LENGTH / TIME)
    | {"m": MASS, "P": TIME, "T": TIME}
)
# In another letter case these mean something else, such as the time t or the magnitude H.
_EXACT = ("m", "M", "e", "E", "omega", "Omega", "T", "h", "k")
_ANY_CASE = {each.casefold(): each for each in (*DIMENSIONS, "name") if each not in _EXACT} | {
    **{f"v_{axis}": f"v{axis}" for axis in "xyz"},
    **{"mass": "m", "radius": "r", "ecc": "e", "eccentricity": "e"},
    **{"i": "inc", "incl": "inc", "inclination": "inc"},
}
_GREEK = {"Ω": "Omega", "ω": "omega", "ϖ": "pomega"}
_ELEMENT = re.compile(
    r"(?i).*(semi.?major|eccentri|inclin|node|periaps|perihel|pericent|anomal|longitude|motion).*"
    r"|(sma|ecc?|incl?|om|omega|pomega|varpi|raan|lan|aop|peri|ma|ta|nu|tp|qr|ad|pr|per|period)(_.*)?"
    r"|(arg|long?|mean|true)[ _.]?(p|per|peri|anom|lon|long|asc.*)"
)


def looks_like_an_element(name: str, orbits: bool) -> bool:
    """A single letter does only beside other elements."""
    return bool(_ELEMENT.fullmatch(name)) or (orbits and name in (*"hkwWqQnNLP", "lambda"))


def warn_of_unused(names: list[str]) -> None:
    if names:
        warnings.warn(
            f"add_particles: these columns look like orbital elements, and do not set the orbits: "
            f"{', '.join(map(repr, names))}. That is harmless if they only repeat the others. "
            "Otherwise name them as sim.add does.",
            stacklevel=3,
        )


def is_known(name: str) -> bool:
    return _meaning(name) is not None or name.casefold() == "omega"


def _meaning(name: str) -> str | None:
    return name if name in _EXACT else _GREEK.get(name) or _ANY_CASE.get(name.casefold())


def meanings_of(names: list[str], masses: list[bool]) -> list[str | None]:
    """None is another kind of column. ``masses`` says which have a unit of mass."""
    found = [
        "m" if name == "M" and is_mass else _meaning(name)
        for name, is_mass in zip(names, masses, strict=True)
    ]
    if not {"a", "P"} & set(found):
        if not set(found) & set(CARTESIAN):
            raise ParameterError(
                "add_particles needs columns of positions (x, y, z), or of orbits with a or P. "
                f"There are only: {', '.join(names) or 'none'}."
            )
        # Without orbits, M can only be the mass.
        found = ["m" if each == "M" and "m" not in found else each for each in found]
        found = [None if each in ORBITAL else each for each in found]
    elif doubtful := [x for x in names if x.casefold() == "omega" and x not in _EXACT]:
        raise ParameterError(
            f"add_particles: {doubtful[0]} may be Omega, the node, or omega, the argument of "
            "periapse. Write it as one of those."
        )
    if "E" in found and "e" not in found:  # a circle has no use for an eccentric anomaly
        found[found.index("E")] = "e"
    _check_together(names, found)
    if "m" not in found and "A" in names and (either := {"M", "Omega"} & set(found)):
        warnings.warn(
            f"add_particles: the names are in capitals, and {min(either)} is taken as the "
            f"{'mean anomaly. The mass is m' if 'M' in either else 'node. The periapse is omega'}.",
            stacklevel=4,
        )
    return found


def _check_together(names: list[str], found: list[str | None]) -> None:
    rivals = [
        *([each] for each in (*DIMENSIONS, "name")),
        ["a", "P"],
        ["omega", "pomega"],
        ANOMALIES,
        *([one, other] for one in CARTESIAN for other in ("a", "P")),
        *([one, other] for one in PAL for other in ORBITAL[2:] if other not in (*PAL, "l")),
    ]
    for group in rivals:
        if (
            len(given := [name for name, each in zip(names, found, strict=True) if each in group])
            > 1
        ):
            hint = " M is the mean anomaly, and m the mass." if "M" in given else ""
            raise ParameterError(f"add_particles: give only one of {' and '.join(given)}.{hint}")
