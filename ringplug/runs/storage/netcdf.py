"""Stand-ins for the names that netCDF cannot hold."""

import re
import warnings
from collections.abc import Iterable

_FORBIDDEN = re.compile(r"[/\0\ud800-\udfff]|^\.?$")
_LONGEST = 255  # bytes
_SHORTENED = 200  # which leaves room to tell like names apart


def storable_names(names: Iterable[str]) -> dict[str, str]:
    """Return a stand-in for each name that needs one, which is none of the other names."""
    taken, stand_ins = list(names), dict[str, str]()
    for name in [
        each for each in taken if _FORBIDDEN.search(each) or len(each.encode()) > _LONGEST
    ]:
        stand_in = _FORBIDDEN.sub("_", name)
        if len(stand_in.encode()) > _LONGEST:
            stand_in = f"{stand_in.encode()[:_SHORTENED].decode(errors='ignore')}_{len(stand_ins)}"
        while stand_in in taken:
            stand_in += "_"
        stand_ins[name] = stand_in
        taken.append(stand_in)
    return stand_ins


def warn_of_stand_ins(names: Iterable[str]) -> None:
    for name, stand_in in storable_names(names).items():
        warnings.warn(
            f"netCDF cannot hold the name {name!r}, so results.nc has it as {stand_in!r}. "
            "ringplug.load keeps it as it is.",
            stacklevel=2,
        )
