"""A few spheres of ice in each space, with each kind of gravity and of contact.

Every scene has a twin that must do the same. It is in other units, its spheres are in the reverse
order, and it is boosted, or shifted so that the walls of its box run between the spheres.
"""

import math
from dataclasses import dataclass

import numpy as np
import rebound

from ringplug.plugins import (
    CellGravity,
    CellSearch,
    EccentricBox,
    HardSpheres,
    Merge,
    MoonletFrame,
    OpenCell,
    SheetGravity,
    SoftSpheres,
    TreeGravity,
)

OPEN, BODY, CUBE, SHEET, ECCENTRIC, CELL = SPACES = (
    "open", "about a body", "periodic cube", "sheet", "eccentric box", "open cell",
)  # fmt: skip
TURNING, BOXES = (SHEET, ECCENTRIC, CELL), (CUBE, SHEET, ECCENTRIC, CELL)
#: Under "test particles" only the first body pulls.
GRAVITIES = {
    OPEN: ("none", "basic", "tree", "TreeGravity"),
    BODY: ("none", "basic", "test particles", "TreeGravity"),
    CUBE: ("none", "basic", "tree"),
    SHEET: ("none", "basic", "tree", "SheetGravity"),
    ECCENTRIC: ("none", "SheetGravity"),
    CELL: ("none", "basic", "test particles", "tree", "CellGravity"),
}
CONTACTS = ("none", "REBOUND's search", "hard", "soft", "merging")

# In m, s and kg.
OMEGA, SIDE, Q, DISTANCE = 2e-4, 60.0, 0.25, 2000.0
STEP, STEPS, SPEED, RESTITUTION = 2.0, 40, 1e-3, 0.5
TIME = STEP * STEPS
G = rebound.units.G_SI
#: The first two meet after 5.5 s. The next three are at rest, and all but touch.
SPHERES = {
    "striker": ((-0.8022, -0.60165, 0.0), 5000.0),
    "struck": ((0.8022, 0.60165, 0.0), 2500.0),
    "first of three": ((5.0, 4.0, 0.3), 4000.0),
    "second of three": ((7.1, 4.0, 0.3), 3500.0),
    "third of three": ((6.05, 5.82, 0.3), 3000.0),
    "loner": ((-4.0, 3.0, -0.8), 4500.0),
    "farthest": ((-3.0, -7.0, 0.5), 3800.0),
}
NORMAL = np.array([0.8, 0.6, 0.0])
_ASIDE = np.array([0.0, 0.0, 0.1])  # so that the impact has a plane
_CELL_OFFSET = np.array([0.0, -15.0, 0.0])  # clear of the moonlet


def contacts_in(space):
    return [each for each in CONTACTS if (space, each) != (ECCENTRIC, "REBOUND's search")]


@dataclass
class Scene:
    space: str
    gravity: str
    contacts: str
    twin: bool = False
    anchored: bool = False  # whether the plugin holds on to the first sphere, or to the origin
    flat: bool = False

    def __post_init__(self):
        self.metre, self.second, self.kilogram = (100, 1 / 3600, 1000) if self.twin else (1, 1, 1)
        self.width = SIDE * (1 - Q * (self.space == ECCENTRIC))
        q = Q * (self.space == ECCENTRIC)
        self.shear = (2 * q - 1.5) / (1 - q) * OMEGA * (self.space in TURNING)
        self.start = dict(self._bodies())
        self.names = list(self.start)
        if self.twin:
            fixed = int(self.names[0] == "body" or self.anchored)
            self.names[fixed:] = self.names[fixed:][::-1]
        self.sim = self._simulation()

    def __str__(self):
        return f"{self.space}, gravity {self.gravity}, contacts {self.contacts}"

    def surroundings(self):
        """Return the plugins for the boundary, gravity and contacts, by those names."""
        hard = HardSpheres(RESTITUTION)
        soft = SoftSpheres(contact_time=20 * STEP, eps_n=RESTITUTION)
        gravities = {
            "TreeGravity": TreeGravity,
            "SheetGravity": SheetGravity,
            "CellGravity": CellGravity,
        }
        return {
            "boundary": {ECCENTRIC: [EccentricBox(Q)], CELL: [OpenCell(1e-12, 1, 900, 1)]}.get(
                self.space, []
            ),
            "frame": [MoonletFrame()] * (self.space == CELL),
            "gravity": [gravities[self.gravity]()] if self.gravity in gravities else [],
            "search": [CellSearch()] * (self.contacts in ("hard", "merging")),
            "contacts": {"none": [], "soft": [soft], "merging": [Merge()]}.get(
                self.contacts, [hard]
            ),
        }

    def ends(self, ids):
        """Return each body's velocity, mass and radius now, as the plain scene would have them."""
        found = {}
        for p, number in zip(self.sim.particles, ids, strict=True):
            name = self.names[number] if number < len(self.names) else number
            velocity = np.array(p.vxyz) * self.second / self.metre - self._boost()
            # Relative to the flow, which is the same on both sides of a wall.
            velocity -= self._flow(p.x / self.metre)
            found[name] = np.array([*velocity, p.m / self.kilogram, p.r / self.metre])
        return found

    def apart(self, name, other):
        """Return the way from one body to the nearest image of another, at the start."""
        way = self.start[other][0] - self.start[name][0]
        periods = np.array([self.width, SIDE, SIDE])
        wraps = [self.space in BOXES, self.space in BOXES[:3], self.space == CUBE]
        return way - wraps * periods * np.rint(way / periods)

    def _bodies(self):
        """Yield the name, and the place, velocity relative to the flow, mass and radius of each."""
        rest, origin, drift = np.zeros((3, 3))
        if self.space == OPEN:  # a first particle without mass is no central body
            yield "body", (np.array([0, 0, 20.0]) * (not self.flat), rest, 0.0, 0.0)
        if self.space == BODY:
            yield "body", (rest, rest, OMEGA**2 * DISTANCE**3 / G, 800.0)
            origin, drift = np.array([DISTANCE, 0, 0]), np.array([0, OMEGA * DISTANCE, 0])
        if self.space == CELL:
            yield "body", (rest, rest, 1e6, 2.4)
            yield "resting", (np.array([0, 0, 3.45]), rest, 3000.0, 1.0)
            origin = _CELL_OFFSET
        for name, (place, mass) in SPHERES.items():
            place = origin + np.multiply(place, [1, 1, not self.flat])
            closing = (
                {"striker": 1 / 3, "struck": -2 / 3}.get(name, 0)
                * SPEED
                * (NORMAL + _ASIDE * (not self.flat))
            )
            # The two close at that speed in spite of the shear.
            closing = closing - [0, self.shear * place[0], 0] * np.array(closing.any())
            yield name, (place, drift + closing, mass, 1.0)

    def _boost(self):
        free = self.twin and self.space in (OPEN, BODY, CUBE) and not self.anchored
        return np.array([1e-3, -2e-3, 3e-3 * (not self.flat)]) * free

    def _flow(self, x):
        q, phase = Q * (self.space == ECCENTRIC), OMEGA * self.sim.t / self.second
        rates = np.array([q * math.sin(phase), 2 * q * math.cos(phase) - 1.5, 0]) * OMEGA
        return rates / (1 - q * math.cos(phase)) * x * (self.space in TURNING)

    def _simulation(self):
        self.sim = sim = rebound.Simulation()
        sim.units = ("cm", "hr", "g") if self.twin else ("m", "s", "kg")
        sim.integrator, sim.dt, sim.rand_seed = "leapfrog", STEP * self.second, 1
        sim.root_size, sim.opening_angle2 = SIDE * self.metre, 0.01
        if self.space in TURNING:
            sim.integrator, sim.OMEGA = "sei", OMEGA / self.second
        if self.space in BOXES:
            sim.boundary = {CUBE: "periodic", ECCENTRIC: "none"}.get(self.space, "shear")
            sim.N_ghost_x, sim.N_ghost_y = 1, int(self.space != CELL)
            sim.N_ghost_z = int(self.space == CUBE)
        stock = {"basic": "basic", "test particles": "basic", "tree": "tree"}
        sim.gravity = stock.get(self.gravity, "none")
        sim.collision = "direct" if self.contacts == "REBOUND's search" else "none"
        for name in self.names:
            place, velocity, mass, radius = self.start[name]
            if self.twin and self.space in BOXES[:3] and not self.anchored:
                place = place - np.sign(place) * [self.width / 2, SIDE / 2, 0]
            elif self.twin and self.space in (OPEN, BODY) and not self.anchored:
                place = place + np.array([3.0, -2.0, 1.0 * (not self.flat)])
            velocity = velocity + self._boost() + self._flow(place[0])
            p = rebound.Particle(m=mass * self.kilogram, r=radius * self.metre)
            p.xyz, p.vxyz = place * self.metre, velocity * self.metre / self.second
            sim.add(p)
        if self.gravity == "test particles":
            sim.N_active = 1
        return sim
