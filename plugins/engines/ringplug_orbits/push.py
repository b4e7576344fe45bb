"""A force on chunks of particles about the first, which an integrator may take into its kick."""

from dataclasses import dataclass

from ringplug import Call, Plugin

#: The most particles in a chunk, so that the working set stays in the first-level cache.
CHUNK = 128


@dataclass(frozen=True)
class Push:
    """The fact of such a force. Its ``source`` leaves it out if ``context.absorbed("push")``.

    ``kernel(particles, sim, first, count, thread, seen, (ax, ay, az), t, *arguments)`` adds to the
    accelerations of ``count`` particles from the index ``first`` on. Their `State` from the first
    particle is ``seen``, and the places and velocities in ``particles`` are not those of time t.
    """

    source: Plugin
    call: Call
