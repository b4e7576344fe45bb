"""What a ring looks like: by radius, and against the light."""

import ringplug
from ringplug_profiles.annuli import Annuli, warn_if_about_another, warn_if_far
from ringplug_profiles.maps import RingMaps
from ringplug_profiles.radial import RadialProfiles
from ringplug_profiles.shadows import Screen, blocked_rays, first_hits
from ringplug_profiles.tracks import Apsides, MoonTracks, RingProfile

__all__ = [
    "Annuli",
    "Apsides",
    "MoonTracks",
    "RadialProfiles",
    "RingMaps",
    "RingProfile",
    "Screen",
    "blocked_rays",
    "first_hits",
    "warn_if_about_another",
    "warn_if_far",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [RadialProfiles, RingProfile, MoonTracks, Apsides, RingMaps]
