"""The exceptions that ringplug raises, and the one that plugins raise to end a run."""

from collections.abc import Iterable
from difflib import get_close_matches


class RingplugError(Exception):
    """Something that the user can put right. The message says what."""


class ParameterError(RingplugError, ValueError):
    """A parameter is missing, unknown, out of bounds or in the wrong unit."""


class SetupError(RingplugError, ValueError):
    """The plugins do not fit each other or the simulation."""


class StorageError(RingplugError):
    """A run's folder cannot be read or written."""


class Stop(Exception):
    """Raise ``Stop("reason")`` in any kernel to end the run cleanly after the current step."""


class Rebuild(Exception):
    """Raise this in a kernel that lacks room, before it has changed anything but work space.

    Its plugin is asked for a new `Call`, which then runs in its place.
    """


def closest(name: str, known: Iterable[str]) -> str | None:
    by_lower_case = {each.lower(): each for each in known}
    close = get_close_matches(name.lower(), by_lower_case, n=1)
    return by_lower_case[close[0]] if close else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The sentence that follows 'there is no such name'."""
    names = list(known)
    if close := closest(name, names):
        return f"Did you mean {close!r}?"
    return f"Choose from: {', '.join(names)}." if names else "It has none."
