"""Where a ringlet begins and ends."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ringplug import ParameterError

if TYPE_CHECKING:
    import xarray


def ringlet_edges(profile: "xarray.Dataset", radius: Any) -> tuple[float, float]:
    """The half-power radii in km, on either side of a ``radius`` inside the ringlet.

    There the transmission exp(−τ / sin B) is a half, at the profile's elevation or else at 90°.
    """
    if "optical_depth" not in profile:
        raise ParameterError("ringlet_edges needs a profile of optical depth.")
    known = profile.isel(radius=np.isfinite(profile.optical_depth.values))
    r, within = known.radius.values, radius.to_value("km") if hasattr(radius, "unit") else radius
    slant = abs(np.sin(np.radians(np.asarray(known.get("elevation", 90.0)))))
    power = np.exp(-known.optical_depth.values / slant)
    clear, middle = np.flatnonzero(power >= 0.5), np.searchsorted(r, within)
    before, after = clear[clear < middle], clear[clear >= middle]
    if not (len(before) and len(after)) or after[0] - before[-1] < 2:
        raise ParameterError(
            f"At {within:,.1f} km the profile has no ringlet that blocks half the light, with a "
            "gap on both sides."
        )
    pairs = [before[-1] + 1, before[-1]], [after[0] - 1, after[0]]
    inner, outer = (float(np.interp(0.5, power[each], r[each])) for each in pairs)
    return inner, outer
