"""Results as netCDF, which cannot hold every name."""

import re
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray

_FORBIDDEN = re.compile(r"[/\0\ud800-\udfff]|^\.?$")


def storable_names(names: Iterable[str]) -> dict[str, str]:
    """A stand-in for each one that needs it, which is none of the others."""
    taken, stand_ins = list(names), {}
    for name in [each for each in taken if _FORBIDDEN.search(each)]:
        stand_ins[name] = _FORBIDDEN.sub("_", name)
        while stand_ins[name] in taken:
            stand_ins[name] += "_"
        taken.append(stand_ins[name])
    return stand_ins


def warn_of_stand_ins(names: Iterable[str]) -> None:
    for name, stand_in in storable_names(names).items():
        warnings.warn(
            f"netCDF cannot hold the name {name!r}, so results.nc has it as {stand_in!r}. "
            "ringplug.load keeps it as it is.",
            stacklevel=2,
        )


def as_netcdf(data: "xarray.Dataset") -> bytes:
    """Made in memory, because HDF5 does not recover from a write that fails."""
    names = dict.fromkeys(map(str, [*data.variables, *data.dims]))
    return bytes(data.rename(storable_names(names)).to_netcdf(engine="h5netcdf"))
