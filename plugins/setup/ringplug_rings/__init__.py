"""Filling an annulus about any body, or a patch about a moon, with spheres."""

from importlib import import_module
from typing import Any

from ringplug_orbits import epicycles_of
from ringplug_rings.builder import add_ring
from ringplug_rings.patch import Patch

__all__ = ["Patch", "RadialProfiles", "add_ring", "epicycles_of"]


def __getattr__(name: str) -> Any:
    """Find what was released in this package, and has since moved up to its own layer."""
    if name in ("RadialProfiles",):
        return getattr(import_module("ringplug_profiles"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
