from ringplug.plugins import ReboundxEffect
from ringplug.testing import Conformance


class TestAForce(Conformance):
    def plugins(self, sim):
        return [ReboundxEffect("gr", {"c": 100.0})]


class TestAnOperator(Conformance):
    def plugins(self, sim):
        return [ReboundxEffect("modify_orbits_direct", particles={1: {"tau_a": -1e3}})]
