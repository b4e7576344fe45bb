"""What an outcome rule is told, and what it may answer."""

from enum import IntEnum
from typing import NamedTuple

from ringplug import Array, jit
from ringplug.vectors import Vector

USUAL_FRAGMENTS = 40  # of one collision, unless a rule asks for more room
#: Places in the array of products. The fragments follow.
TARGET, PROJECTILE, FRAGMENTS = 0, 1, 2


class Impact(NamedTuple):
    """In the simulation's units. The target is the heavier body."""

    target_mass: float
    projectile_mass: float
    target_radius: float
    projectile_radius: float
    speed: float
    normal_speed: float  # along the line of centres
    escape_speed: float  # mutual, from contact
    G: float
    angle: float = 0.0  # between the velocity and the line of centres, in radians; 0 is head on
    place: Vector = (0.0, 0.0, 0.0)  # of the pair's centre, from the central body or the origin
    velocity: Vector = (0.0, 0.0, 0.0)  # of that centre, likewise
    time: float = 0.0


class Result(IntEnum):
    """The kinds of outcome. The log has their names in lower case."""

    MERGE = 0
    REBOUND = 1
    CRATER = 2
    SHATTER = 3
    HIT_AND_RUN = 4
    ACCRETE = 5
    ERODE = 6
    SUPERCATASTROPHIC = 7
    GRAZE_AND_MERGE = 8


#: What an outcome rule returns to leave the pair as it is, for the next rule.
PASS = (Result.REBOUND, -1.0)


@jit
def merged(impact: Impact, masses: Array) -> tuple[Result, float]:
    masses[:] = 0
    masses[TARGET] = impact.target_mass + impact.projectile_mass
    return Result.MERGE, 0.0
