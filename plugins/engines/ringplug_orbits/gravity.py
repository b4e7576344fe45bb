"""The check for integrators that compute gravity themselves."""

from ringplug import Context, Gravity, SetupError


def require_plain_gravity(context: Context, integrator: str, heeded: tuple[str, ...] = ()) -> None:
    """Refuse any gravity but the plain direct sum, for an integrator that has that built in.

    ``heeded`` may name softening and testparticle_type. Otherwise they must be 0.
    """
    sim = context.sim
    if other := context.ask(Gravity):
        raise SetupError(
            f"{integrator} brings its own direct gravity, so {other.source} would count it twice. "
            f"Leave {other.source} out and set sim.gravity to 'basic', or use leapfrog."
        )
    # These are what some of REBOUND's own integrators leave behind.
    left_behind = ("jacobi", "custom") if sim.integrator in ("mercurius", "trace") else ("jacobi",)
    if sim.gravity not in ("basic", "compensated", *left_behind):
        raise SetupError(
            f"{integrator} brings its own direct gravity, and would ignore sim.gravity = "
            f"'{sim.gravity}'. Leave it at 'basic'."
        )
    ghosts = ("N_ghost_x", "N_ghost_y", "N_ghost_z") if sim.boundary != "none" else ()
    for name in ("softening", "testparticle_type", *ghosts):
        if getattr(sim, name) and name not in heeded:
            raise SetupError(
                f"{integrator} brings its own direct gravity, which has no sim.{name}. Leave that "
                "at 0, or use one of REBOUND's integrators."
            )
