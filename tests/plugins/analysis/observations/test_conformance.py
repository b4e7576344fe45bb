from ringplug.plugins import Occultation, ReflectedLight
from ringplug.testing import Conformance


class TestOccultation(Conformance):
    def plugins(self, sim):
        return [Occultation(30, rays=400, bins=5, inner=0.8, outer=3)]


class TestReflectedLight(Conformance):
    def plugins(self, sim):
        return [ReflectedLight(30, pixels=5, rays=400)]
