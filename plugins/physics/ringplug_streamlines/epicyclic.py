"""The reversible epicyclic integrator of Hahn et al., Appendix A."""

import warnings
from typing import Any, Literal

import ringplug
from ringplug import Call, Context, SetupError, parameter
from ringplug_oblateness import Oblateness, absorbable_shape
from ringplug_orbits import require_plain_gravity
from ringplug_streamlines.bulge import Bulge, bulge_of
from ringplug_streamlines.exact_drift import ExactBlock, exact_drift
from ringplug_streamlines.gravity import StreamlineGravity
from ringplug_streamlines.paper_drift import PaperBlock, paper_drift
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.stepping import BLOCK, Drift, epicyclic_step, finish_drift, held_step
from ringplug_streamlines.streamlines import Streamlines, shared_geometry
from ringplug_streamlines.stress import StreamlinePressure, StreamlineViscosity

_DRIFTS: dict[str, tuple[Drift, Any]] = {
    "paper": (paper_drift, PaperBlock),
    "exact": (exact_drift, ExactBlock),
}
_FORCES_OF_THE_PAPER = (StreamlineGravity, StreamlineViscosity, StreamlinePressure)


class Epicyclic(ringplug.Integrator):
    """Drift-kick-drift about the first particle, with the drift of Hahn et al. or an exact one.

        r = a / √(1 + 2e cos M),  θ = (Ω/κ)(M + 2e sin M) + ϖ,  dM/dt = κ

    The drift includes the J2, J4 and J6 of that particle's Oblateness. The kick has every other
    force, and the gravity of massive bodies. Motion must lie in the x-y plane.

    The paper's drift is true to the real motion only to first order in e. Under any radial force
    its periapse then turns at a wrong rate, so it warns of a moon and of any force but the
    streamlines' own. drift="exact" is right for any small force and any bound orbit.
    """

    drift: Literal["paper", "exact"] = parameter("paper", help="that above, or the true one")

    absorbs = ("J2", "J4", "J6")
    heeds = ("softening",)
    undoable = True
    spaces = ("open",)
    needs = ("central body",)
    conserves = ("mass",)
    references = (HAHN_2025,)

    def check(self, context: Context) -> None:
        require_plain_gravity(context, self.title, self.heeds)
        particles, ring = context.particles, context.find(Streamlines)
        if (particles.z != particles.z[0]).any() or (particles.vz != particles.vz[0]).any():
            raise SetupError(
                "Epicyclic needs z = vz = 0 for all particles, as seen from the first. Use whfast "
                "for inclined orbits."
            )
        if ring and context.of(ring).body_index():
            raise SetupError("Epicyclic drifts about the first particle. Make that the planet.")

    def step(self, context: Context) -> Call:
        if self.drift == "paper" and not context.kept.get("warned"):
            self._warn_of_precession(context)
        if _streamlines_alone(context):
            return Call(held_step, *self._arguments(context), shared_geometry(context))
        return Call(epicyclic_step, *self._arguments(context))

    def synchronize(self, context: Context) -> Call:
        return Call(finish_drift, *self._arguments(context))

    def _arguments(self, context: Context) -> tuple[Bulge, Drift, Any]:
        drift, block = _DRIFTS[self.drift]
        rows = ringplug.aligned_zeros(len(block._fields) - len(block._field_defaults), BLOCK)
        return bulge_of(absorbable_shape(context)), drift, block(*rows)

    def _warn_of_precession(self, context: Context) -> None:
        causes = _other_forces(context)
        if causes:
            context.kept["warned"] = True
            warnings.warn(
                f"Under the paper's drift, {' and '.join(causes)} will make orbits precess at a "
                "wrong rate, or even the wrong way. Use Epicyclic(drift='exact').",
                stacklevel=2,
            )


def _other_forces(context: Context) -> list[str]:
    """All that acts beside the planet's pull and the streamlines' on each other."""
    context.follow_particles()  # a moon may yet be added
    names = [
        each.title
        for each in context.find_all(ringplug.Force)
        if not isinstance(each, _FORCES_OF_THE_PAPER) and each is not absorbable_shape(context)
    ]
    names += ["a moon"] * bool(context.particles.m[1 : context.sim.N_active].any())
    names += ["sim.additional_forces"] * context.user_forces
    return names + ["sim.softening"] * bool(context.sim.softening)


def _streamlines_alone(context: Context) -> bool:
    """Whether nothing needs the particles in the middle of a step."""
    if not context.find(Streamlines) or context.sim.N_active != 1 or _other_forces(context):
        return False
    geometry = shared_geometry(context)
    # A subclass may have a kernel of its own.
    acting = [*context.find_all(ringplug.Preparation), *context.find_all(ringplug.Force)]
    known = all(type(each) in (Streamlines, Oblateness, *_FORCES_OF_THE_PAPER) for each in acting)
    return known and geometry.tilt is None and geometry.counts.sum() == context.sim.N - 1
