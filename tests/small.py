"""Settings with which each scenario runs in a moment."""

import re
import sys

from ringplug.cli import main

SMALL = {
    "co-orbitals": {"years": 0.02, "n": 20},
    "core-formation": {"n": 20, "years": 20},
    "daphnis": {"cell": 4, "length": 400, "width": 100, "orbits": 0.5},
    "density-wave": {"streamlines": 60, "crossings": 0.002},
    "dust-ring": {"n": 20, "years": 0.02},
    "huygens-gap": {"n": 100, "years": 0.002},
    "libration": {"periods": 0.001, "particles": 31},
    "moonlet": {"size_ratio": 0.3, "width": 10, "orbits": 0.02},
    "overstability": {"width": 40, "orbits": 0.3},
    "pebble-accretion": {"n": 20, "stokes": 0.5, "eta": 0.005},
    "runaway": {"n": 60, "years": 3},
    "propeller": {"resolution": 2, "orbits": 2},
    "resonances": {"years": 0.001, "n": 100},
    "ringlet": {"duration": 5, "particles": 31},
    "sheet": {"n": 100, "settle": 0, "orbits": 0.02},
    "small-body-ring": {"tau": 0.001, "rotations": 0.05},
    "moon-disc": {"n": 150, "orbits": 3},
    "pebble-cloud": {"n": 60, "years": 30},
    "spin-up": {"n": 40, "slowness": 50},
    "tidal-encounter": {"n": 100, "hours": 40},
    "trapping": {"years": 20, "bodies": 2},
}


def shrunk(arguments):
    """Those of the command, with a scenario's sizes replaced, and two values in a range."""
    if arguments[0] not in ("run", "sweep"):
        return arguments
    small = SMALL[arguments[1]]
    kept = [re.sub(r"(=log:.*:)\d+$", r"\g<1>2", each) for each in arguments]
    kept = [each for each in kept if each.partition("=")[0] not in small]
    return kept + [f"{name}={value}" for name, value in small.items()]


if __name__ == "__main__":
    sys.exit(main(shrunk(sys.argv[1:])))
