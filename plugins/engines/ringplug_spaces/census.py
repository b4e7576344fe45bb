"""Keeping count of the particles that come and go."""

import ringplug
from ringplug import Context, Measurement


class EventLog(ringplug.Diagnostic):
    """Logs every particle that ends or is made, and records how many there are.

    The log is in the variables event_*, with each one's time, cause, id, place, velocity, mass and
    radius. A model has it without this if a plugin ends particles as a matter of course, as Merge,
    RemoveDistant and RotatingBody do. Places count from the central body if one dominates open
    space, and otherwise from the origin.
    """

    headline = ("particle_count", "event_cause")
    exclusive = True
    logged_as = "log"

    def measure(self, context: Context) -> dict[str, Measurement]:
        return {"particle_count": Measurement(context.sim.N, "particles that there are")}
