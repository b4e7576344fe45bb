"""What a column holds, by the names that archives and people give it."""

import re

_DEPTH = r"(mean |median )?(normal |norm )?(optical depth|opacity|tau|tao|τ)( norm(al)?| n)?"
_BRIGHTNESS = r"(mean |median |normal )?(i f|i over f|iof|brightness|reflectance|reflectivity)"
_VALUE = f"({_DEPTH}|{_BRIGHTNESS})"
_ERROR = r"(errors?|err|errbar|uncertainty|std|std dev|standard deviation)"
#: For each role, patterns from the surest down.
_PATTERNS = {
    "radius": (
        r"(nominal )?(ring )?(plane |intercept )?(radius|radii|radi|rad|rho|r)( k?m)?",
        r"(radial )?distance( k?m)?",
    ),
    "optical_depth": (_DEPTH,),
    "brightness": (_BRIGHTNESS, "val"),
    "error": (f"{_VALUE} ?({_ERROR}|sigma)|({_ERROR}|sigma|d|delta)( in| of)? ?{_VALUE}", _ERROR),
    "lower": (f"{_VALUE} ?(minus|min|low|lower( limit| bound)?)",),
    "upper": (f"{_VALUE} ?(plus|max|high|upper( limit| bound)?)",),
    "longitude": (r"(inertial )?(ring )?(intercept )?(longitude|long|lon)( deg)?",),
    "elevation": (r"(observed )?(ring )?(elevation( angle)?|opening angle|b)( deg)?",),
    "incidence": (r"(light source |solar )?incidence( angle)?( deg)?",),
    "time": (r"ring (event|intercept) (time|tdb)", r"time( s)?|et", r"observed event (time|tdb)"),
    "correction": (r"radius correction( .*)?",),
}
UNNAMED = ("lower", "upper", "incidence")
#: Those that ``columns`` may name.
ROLES = tuple(each for each in _PATTERNS if each not in (*UNNAMED, "correction"))


def plain(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
    return " ".join(re.sub(r"[\W_]+", " ", spaced.casefold()).split())


def role_of(name: str) -> str | None:
    return next((role for role in _PATTERNS if positions_of(role, [name])), None)


def positions_of(role: str, names: list[str]) -> list[int]:
    """Of those that fit its surest pattern that any fits."""
    for pattern in _PATTERNS[role]:
        if found := [k for k, name in enumerate(names) if re.fullmatch(pattern, plain(name))]:
            return found
    return []
