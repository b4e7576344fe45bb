from ringplug.plugins import MoonTracks, RadialProfiles, RingMaps, RingProfile
from ringplug.testing import Conformance


class TestRadialProfiles(Conformance):
    def plugins(self, sim):
        return [RadialProfiles(0.5, 4, 7)]


class TestRingProfile(Conformance):
    def plugins(self, sim):
        return [RingProfile(0, 5, 10)]


class TestMoonTracks(Conformance):
    def plugins(self, sim):
        return [MoonTracks((1, 3))]


class TestRingMaps(Conformance):
    def plugins(self, sim):
        return [RingMaps(4, 4, 0.5, 3)]
