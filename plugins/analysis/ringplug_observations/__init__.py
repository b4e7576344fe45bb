"""Real ring profiles: reading them, fitting their waves, and observing a simulation alike."""

import ringplug
from ringplug_observations.command import FIT
from ringplug_observations.edges import ringlet_edges
from ringplug_observations.figures import profiles_figure
from ringplug_observations.fitting import fit_bending_wave, fit_density_wave
from ringplug_observations.occultation import Occultation, profile_of
from ringplug_observations.reading.profiles import read_profile
from ringplug_observations.reflection import ReflectedLight
from ringplug_observations.resonances import G, Site, site_named
from ringplug_observations.wave_fit import WaveFit

__all__ = [
    "G",
    "Occultation",
    "ReflectedLight",
    "Site",
    "WaveFit",
    "fit_bending_wave",
    "fit_density_wave",
    "profile_of",
    "profiles_figure",
    "read_profile",
    "ringlet_edges",
    "site_named",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Occultation, ReflectedLight]


@ringplug.hookimpl
def ringplug_commands() -> list[ringplug.Subcommand]:
    return [FIT]
