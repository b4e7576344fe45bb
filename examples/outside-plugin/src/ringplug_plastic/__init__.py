"""A contact law from outside: spheres that are dented for good, after Walton & Braun (1986)."""

import ringplug
from ringplug import MASS, TIME, Array, Call, Context, parameter
from ringplug_collisions import ContactLaw, Response, Touch, spring


class WaltonBraun(ContactLaw):
    """A spring that unloads along a steeper line than it was loaded on.

    F = min(k δ, k (δ − δ₀) / ε²),  with the dent δ₀ = (1 − ε²) times the greatest δ so far
    """

    stiffness: float = parameter(help="k, of the first loading", dimension=MASS / TIME**2, gt=0)
    restitution: float = parameter(0.5, help="ε, at any speed", gt=0, le=1)

    memory_size = 1
    references = (
        ringplug.Reference(
            "Walton, O. R. & Braun, R. L.",
            1986,
            "Viscosity, granular-temperature, and stress calculations for shearing assemblies of "
            "inelastic, frictional disks",
            "Journal of Rheology 30, 949",
        ),
    )

    def press(self, context: Context) -> Call:
        return Call(plastic_force, self.stiffness, self.restitution)


@ringplug.jit
def plastic_force(touch: Touch, memory: Array, stiffness: float, restitution: float) -> Response:
    memory[0] = deepest = max(memory[0], touch.overlap)
    unloading = stiffness / restitution**2
    squeezed = max(touch.overlap - (1 - restitution**2) * deepest, 0.0)
    return spring(touch, unloading * squeezed, unloading * squeezed**2 / 2, unloading)


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [WaltonBraun]
