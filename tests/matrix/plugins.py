"""Every built-in plugin: how it is set up in a scene, where it works, and what it must do there.

Values are in m, s and kg. ``pull`` is the acceleration that it adds to a sphere, and ``records``
are some of its last measurements. Both are worked out here, from the scene's start.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations, product

import astropy.units as u
import numpy as np

import ringplug
from ringplug import plugins
from ringplug_fragmentation import Result
from ringplug_streamlines import add_streamlines
from tests.matrix.scenes import (
    BODY,
    BOXES,
    CELL,
    DISTANCE,
    ECCENTRIC,
    GRAVITIES,
    OMEGA,
    OPEN,
    RESTITUTION,
    SHEET,
    SIDE,
    SPACES,
    SPEED,
    SPHERES,
    STEP,
    TIME,
    TURNING,
    G,
    Q,
    contacts_in,
)

SPHERICAL = ("REBOUND's search", "hard", "soft")
_STOCK_GRAVITY = ("basic", "test particles")
_WITH_GRAVITY = (*_STOCK_GRAVITY, "tree", "TreeGravity", "SheetGravity", "CellGravity")
_RATE, _J2, _LIGHT, _SPIN_UP = 1e-5, 0.072, 20.0, 1e-8
_GAS, _ASPECT, _DRAG_COEFFICIENT = 5e4, 0.2, 0.01
_FLUX, _STAR, _VOLTS, _TESLA = 1e5, 1e11, 1e7, 1.0
_FAR = {OPEN: 21.6, BODY: DISTANCE + 6.6, CELL: 21.0}
_MOON = {"mass": 1e11, "mean_motion": OMEGA / 8}
_SCATTERS = (
    "collision_target",
    "collision_projectile",
    "collision_x",
    "collision_y",
    "collision_z",
    *(f"collision_{kind}{axis}" for kind in "vl" for axis in "xyz"),
    *(f"event_{each}" for each in ("id", "partner", "x", "y", "z", "vx", "vy", "vz")),
)


@dataclass(frozen=True)
class Entry:
    make: Callable  # of the scene: the plugin, and after it any that it needs
    spaces: tuple = SPACES
    gravities: tuple | None = None  # the only ones that it works with
    contacts: tuple | None = None
    replaces: tuple = ()  # the parts of the scene's surroundings whose role it takes
    pull: Callable | None = None
    records: Callable | None = None
    anchored: bool = False
    flat: bool = False
    moved: tuple = ()  # records that are not the same in the twin: places, and ids

    def works_in(self, space, gravity, contacts):
        return (
            space in self.spaces
            and gravity in (self.gravities or [gravity])
            and contacts in (self.contacts or [contacts])
        )


def just(kind, *values, **named):
    return lambda scene: [getattr(plugins, kind)(*values, **named)]


def newton(scene, name):
    """With the nearest image of each, as the others are far off."""
    ways = {other: scene.apart(name, other) for other in scene.start if other != name}
    return sum(G * scene.start[k][2] * way / np.linalg.norm(way) ** 3 for k, way in ways.items())


def size_of_body(scene):
    return 1000.0 if scene.space == BODY else 3.0


def flattened(scene, name):
    way, gm = scene.apart("body", name), G * scene.start["body"][2]
    r = np.linalg.norm(way)
    factor = 5 * way[2] ** 2 / r**2 - np.array([1, 1, 3])
    return 1.5 * _J2 * gm * size_of_body(scene) ** 2 / r**5 * factor * way


def spheroid(scene):
    a = size_of_body(scene)
    return [plugins.RotatingBody((a, a, 0.8 * a), period=1e4)]


def headwind(scene, name):
    way, velocity = scene.apart("body", name), scene.start[name][1]
    rate = OMEGA * (DISTANCE / np.linalg.norm(way)) ** 1.5
    return -_RATE * (velocity - 0.5 * rate * np.cross([0, 0, 1], way))


def gas_disc():
    return plugins.GasDisc(_GAS, radius=DISTANCE, aspect_ratio=_ASPECT)


def mean_velocity(scene, name):
    """Without the body's gravity a sphere goes straight on, and so rises from its orbit."""
    rising = (scene.space, scene.gravity) == (BODY, "none")
    return scene.start[name][1] + [rising * OMEGA**2 * DISTANCE * TIME / 2, 0, 0]


def quadratic_drag(scene, name):
    """The gas lags by η = 1.625 (H/r)², and in a frame is the same everywhere."""
    (place, _, mass, _), r = scene.start[name], DISTANCE
    gas = np.array([0, -1.625 * _ASPECT**2 * OMEGA * r, 0])
    if scene.space == BODY:
        r = np.hypot(*place[:2])
        speed = OMEGA * np.sqrt(DISTANCE**3 / r - 3.25 * _ASPECT**2 * DISTANCE**2.5 / r**0.5)
        gas = speed / r * np.cross([0, 0, 1], place)
    density = _GAS / (np.sqrt(2 * np.pi) * _ASPECT * DISTANCE) * (r / DISTANCE) ** -2.75
    wind = gas - mean_velocity(scene, name)
    return _DRAG_COEFFICIENT * np.pi * density * np.linalg.norm(wind) * wind / (2 * mass)


def migration(scene, name):
    """That of a circular orbit, which the spheres' nearly are, and the damping of the rest."""
    mass, star = scene.start[name][2], scene.start["body"][2]
    rate = mass * _GAS * DISTANCE**2 * OMEGA / (star * _ASPECT**2) ** 2
    velocity, outward = mean_velocity(scene, name), scene.apart("body", name) / DISTANCE
    damping = 2 * 0.78 * (velocity @ outward) * outward
    return -rate * ((2.7 + 1.1 * 1.5) / 2 * _ASPECT**2 * velocity + damping)


def sunlight(scene, name):
    """From a star on the x axis, on a sphere of radius 1."""
    return np.array([-_FLUX * np.pi / (299_792_458 * scene.start[name][2]), 0, 0])


def magnetic(scene, name):
    way, (_, velocity, mass, _) = scene.apart("body", name), scene.start[name]
    field = np.array([0, 0, -_TESLA * (DISTANCE / np.linalg.norm(way)) ** 3])
    wind = velocity - np.cross([0, 0, 3 * OMEGA], way)
    return 4 * np.pi * 8.854e-12 * _VOLTS / mass * np.cross(wind, field)


def dust(**options):
    return plugins.Source(1e-3, 900, count=3, ring=(2 * DISTANCE, 3 * DISTANCE), **options)


def relativity(scene, name):
    way, v, gm = scene.apart("body", name), scene.start[name][1], G * scene.start["body"][2]
    r = np.linalg.norm(way)
    return gm / (_LIGHT**2 * r**3) * ((4 * gm / r - v @ v) * way + 4 * (way @ v) * v)


def tide_of_the_moon(scene, name):
    gm = G * (scene.start["body"][2] + _MOON["mass"])
    moon = np.array([(gm / _MOON["mean_motion"] ** 2) ** (1 / 3), 0, 0])
    way = moon - scene.apart("body", name)
    return G * _MOON["mass"] * (way / np.linalg.norm(way) ** 3 - moon / moon[0] ** 3)


def spun_up(scene, name):
    places, _, masses, _ = zip(*scene.start.values(), strict=True)
    way = scene.start[name][0] - np.average(places, axis=0, weights=masses)
    return _SPIN_UP * np.cross([0, 0, 1], way)


def nothing(scene, name):
    return np.zeros(3)


@ringplug.jit
def rebound_always(impact, masses):
    masses[0], masses[1] = impact.target_mass, impact.projectile_mass
    return Result.REBOUND, RESTITUTION


def one_impact(scene):
    return {"collision_speed": SPEED, "collision_target_before": SPHERES["striker"][1]}


def beyond(scene):
    far = [k for k in scene.start if np.linalg.norm(scene.apart("body", k)) > _FAR[scene.space]]
    return {"mass_ejected": sum(scene.start[name][2] for name in far)}


def eulers_error(scene, name):
    """It takes the pull at the start of each step, which on a circle is half a step behind."""
    return np.array([0, STEP / 2 * OMEGA**3 * DISTANCE, 0]) * (scene.space == BODY)


def count_of_spheres(scene):
    return len(SPHERES) - (scene.contacts == "merging")


def bound_clumps(scene):
    pulled = scene.gravity not in ("none", "test particles")
    three = sum(mass for name, (_, mass) in SPHERES.items() if "three" in name)
    return {"mass_in_clumps": three * pulled}


def statistics(scene):
    masses = {name: each[2] for name, each in scene.start.items()}
    stress = sum(
        -G * masses[a] * masses[b] * way[0] * way[1] / np.linalg.norm(way) ** 3
        for a, b in combinations(masses, 2)
        for way in [scene.apart(a, b)]
    )
    if scene.gravity == "none":
        return {"toomre_q": np.inf} | ({} if scene.space == ECCENTRIC else {"viscosity_gravity": 0})
    if scene.contacts == "merging" or scene.space == ECCENTRIC:  # the pairs do not stay as they are
        return {}
    return {"viscosity_gravity": stress / (1.5 * OMEGA * sum(masses.values()))}


def covered(scene, without="resting"):
    radii = np.array([each[3] for name, each in scene.start.items() if name != without])
    lost = (2 - 2 ** (2 / 3)) * (scene.contacts == "merging")
    return np.pi * (radii @ radii - lost) / (scene.width * SIDE)


def shadow(scene):
    if scene.space == BODY:
        return {}
    return {"apparent_optical_depth": -math.log(1 - covered(scene))}


def full_moons(scene):
    """A sphere of Lambert's has a geometric albedo of two thirds of its own."""
    return {"brightness": 0.5 * 2 / 3 * covered(scene)} if scene.space in TURNING else {}


def occultation(scene):
    radii = {"inner": DISTANCE - 10, "outer": DISTANCE + 10} if scene.space == BODY else {}
    return [plugins.Occultation(rays=200_000, bins=4, **radii)]


def with_frame(plugin):
    return lambda scene: [plugin, plugins.MoonletFrame(free=True)]


def on_streamlines(*physics):
    def make(scene):
        scene.sim.root_size *= 1000  # or REBOUND would not add the tracers
        axes = DISTANCE * np.array([1.5, 1.52, 1.54]) * u.m
        ring = add_streamlines(
            scene.sim,
            axes,
            1e8 * u.kg,
            e=[0.01, 0.012, 0.015],
            tracers=9,
            orbits="exact",
            self_gravity=False,
        )
        return [*physics, ring.model_copy(update={"masses": (1e8 / 3,) * 3})]

    return Entry(make, (BODY,))


def grid(scene):
    moons = (scene.names.index("loner"),) if scene.space == BODY else ()
    return [plugins.FluidGrid(40, 20, 2, moons=moons, viscosity=1e-4, gap=(-3, 3), maps="density")]


def integrator(kind, spaces, gravities=_STOCK_GRAVITY, **options):
    contacts = ("none", "REBOUND's search", "hard", "merging")
    return Entry(
        just(kind, **options), spaces, gravities, contacts, pull=nothing, flat=kind == "Epicyclic"
    )


def gravity(kind, *spaces):
    return Entry(just(kind), spaces, replaces=("gravity",), pull=newton)


def outcome(kind, *values):
    return Entry(
        just(kind, *values),
        replaces=("contacts",),
        contacts=("REBOUND's search", "hard"),
        records=one_impact,
        moved=_SCATTERS,
    )


ENTRIES = {
    # Engines.
    "EccentricBox": Entry(just("EccentricBox", Q), (ECCENTRIC,), replaces=("boundary",)),
    "OpenCell": Entry(just("OpenCell", 1e-12, 1, 900, 1), (CELL,), replaces=("boundary",)),
    "MoonletFrame": Entry(
        just("MoonletFrame", free=True), TURNING, replaces=("frame",), anchored=True
    ),
    "RemoveDistant": Entry(
        lambda scene: [plugins.RemoveDistant(_FAR.get(scene.space, 1.0))],
        (OPEN, BODY, CELL),
        records=beyond,
    ),
    "EventLog": Entry(just("EventLog")),
    "CellSearch": Entry(
        just("CellSearch", swept=True), contacts=("hard", "merging"), replaces=("search",)
    ),
    "TreeGravity": gravity("TreeGravity", OPEN, BODY),
    "SheetGravity": gravity("SheetGravity", SHEET, ECCENTRIC),
    "CellGravity": gravity("CellGravity", CELL),
    "Euler": replace(integrator("Euler", (OPEN, BODY)), pull=eulers_error),
    "VelocityVerlet": integrator("VelocityVerlet", (OPEN, BODY)),
    "Encke": integrator("Encke", (BODY,)),
    "WisdomHolman": integrator("WisdomHolman", (BODY,), (*_STOCK_GRAVITY, "TreeGravity")),
    "Hybrid": Entry(
        just("Hybrid"),
        (BODY,),
        (*_STOCK_GRAVITY, "TreeGravity"),
        ("hard", "merging"),
        ("search",),
        pull=nothing,
    ),
    "OrbitalElements": Entry(just("OrbitalElements"), (BODY,)),
    "Grains": Entry(just("Grains", 1e-3, 900), pull=nothing),
    # Physics.
    "HardSpheres": Entry(
        just("HardSpheres", RESTITUTION, 0.5), contacts=SPHERICAL[:2], replaces=("contacts",)
    ),
    "SoftSpheres": Entry(
        just("SoftSpheres", contact_time=20 * STEP, eps_n=RESTITUTION, friction=0.5),
        contacts=("soft",),
        replaces=("contacts",),
    ),
    "Merge": outcome("Merge"),
    "BeaugeAarseth": outcome("BeaugeAarseth", 600.0),
    "LeinhardtStewart": outcome("LeinhardtStewart", 600.0),
    "CustomOutcome": outcome("CustomOutcome", rebound_always),
    "Oblateness": Entry(
        lambda scene: [plugins.Oblateness(_J2, radius=size_of_body(scene))],
        (BODY, CELL),
        pull=flattened,
    ),
    "RotatingBody": Entry(spheroid, (BODY, CELL), pull=flattened),
    "StokesDrag": Entry(just("StokesDrag", _RATE, 0.5), (BODY,), pull=headwind),
    "GasDisc": Entry(lambda scene: [gas_disc()], (BODY, SHEET, CELL), pull=nothing),
    "GasDrag": Entry(
        lambda scene: [plugins.GasDrag(_DRAG_COEFFICIENT), gas_disc()],
        (BODY, SHEET, CELL),
        pull=quadratic_drag,
    ),
    "DiscTides": Entry(lambda scene: [plugins.DiscTides(), gas_disc()], (BODY,), pull=migration),
    "Radiation": Entry(
        just("Radiation", distance=_STAR, luminosity=4 * np.pi * _STAR**2 * _FLUX / 3.828e26),
        (BODY,),
        pull=sunlight,
    ),
    "Lorentz": Entry(
        just("Lorentz", _VOLTS, _TESLA, DISTANCE, 2 * np.pi / (3 * OMEGA)), (BODY,), pull=magnetic
    ),
    "Source": Entry(lambda scene: [dust()], (BODY,)),
    "RemoveOld": Entry(lambda scene: [plugins.RemoveOld(TIME / 2), dust()], (BODY,)),
    "RemoveLanded": Entry(just("RemoveLanded"), (BODY,), pull=nothing),
    "Apsides": Entry(just("Apsides"), (OPEN, BODY), pull=nothing),
    "PrescribedMoons": Entry(just("PrescribedMoons", **_MOON), (BODY,), pull=tide_of_the_moon),
    "AccumulatedForcing": Entry(
        lambda scene: [plugins.AccumulatedForcing(1500, 2500, 3), plugins.PrescribedMoons(**_MOON)],
        (BODY,),
    ),
    "ReboundxEffect": Entry(
        lambda scene: [plugins.ReboundxEffect("gr", {"c": _LIGHT * scene.metre / scene.second})],
        (BODY,),
        pull=relativity,
    ),
    "Streamlines": on_streamlines(),
    "StreamlineGravity": on_streamlines(plugins.StreamlineGravity()),
    "StreamlineViscosity": on_streamlines(plugins.StreamlineViscosity(shear=1e-2)),
    "StreamlinePressure": on_streamlines(plugins.StreamlinePressure(dispersion=1e-2)),
    "StreamlineElements": on_streamlines(plugins.StreamlineElements()),
    "StreamlineShapes": on_streamlines(plugins.StreamlineShapes(1)),
    "StreamlineFluxes": on_streamlines(plugins.StreamlineFluxes(8), plugins.StreamlineGravity()),
    "DynamicalTimes": on_streamlines(plugins.DynamicalTimes(1000), plugins.StreamlineGravity()),
    "EvenTracers": on_streamlines(plugins.EvenTracers()),
    "Epicyclic": integrator("Epicyclic", (BODY,), drift="exact"),
    "FluidGrid": Entry(grid, (BODY, SHEET, CELL), moved=("mass_error",)),
    # Analysis.
    "Clumps": Entry(just("Clumps", kept=1), records=bound_clumps, moved=("clump_position",)),
    "BoundPairs": Entry(
        just("BoundPairs"), gravities=_WITH_GRAVITY, moved=("pair_primary", "pair_secondary")
    ),
    "RadialProfiles": Entry(
        just("RadialProfiles", 1900, 2100, 1),
        (BODY,),
        records=lambda scene: {"annulus_count": count_of_spheres(scene)},
    ),
    "RingProfile": Entry(
        just("RingProfile", 1900, 2100, 1),
        (BODY,),
        records=lambda scene: {"ring_count": count_of_spheres(scene)},
    ),
    "RingMaps": Entry(
        lambda scene: [plugins.RingMaps(1, 1, *(1900, 2100) * (scene.space == BODY), lags=0)],
        (BODY, *BOXES),
        records=lambda scene: {} if scene.space == BODY else {"map_tau": covered(scene, "body")},
        anchored=True,
    ),
    "MoonTracks": Entry(
        lambda scene: [plugins.MoonTracks((scene.names.index("loner"),))],
        (BODY,),
        records=lambda scene: {"moon_distance": DISTANCE - 4},
    ),
    "SheetStatistics": Entry(
        just("SheetStatistics", 1),
        (SHEET, ECCENTRIC),
        contacts=(*SPHERICAL, "merging"),
        records=statistics,
        moved=("pitch_angle", "tau_physical"),
    ),
    "PhaseFlux": Entry(just("PhaseFlux", 1), (SHEET, ECCENTRIC), contacts=(*SPHERICAL, "merging")),
    "RadialWaves": Entry(
        just("RadialWaves", 1, 2),
        BOXES[:3],
        records=lambda scene: {"strip_tau": covered(scene)},
        anchored=True,
    ),
    "Occultation": Entry(occultation, (BODY, *TURNING), records=shadow, anchored=True),
    "ReflectedLight": Entry(
        just("ReflectedLight", 90, 0, 90, pixels=1, rays=200_000, width=SIDE),
        (OPEN, BODY, *TURNING),
        records=full_moons,
        anchored=True,
    ),
    # Studies.
    "Aggregate": Entry(
        with_frame(plugins.Aggregate()),
        TURNING,
        replaces=("frame",),
        anchored=True,
        records=lambda scene: {"mass_ratio": 1.003} if scene.space == CELL else {},
    ),
    "Impacts": Entry(with_frame(plugins.Impacts()), TURNING, replaces=("frame",), anchored=True),
    "SpinRamp": Entry(just("SpinRamp", _SPIN_UP), (OPEN,), contacts=SPHERICAL, pull=spun_up),
    "SwarmCensus": Entry(
        just("SwarmCensus", 1000, 100, first=1),
        (BODY,),
        records=lambda scene: {"bodies": count_of_spheres(scene)},
    ),
}


def cells_of(name, space):
    """Return the settings that can meet a plugin. One that takes a role meets no other in it."""
    replaces, contacts = ENTRIES[name].replaces, contacts_in(space)
    gravities = ["none"] if "gravity" in replaces else GRAVITIES[space]
    if {"search", "contacts"} & set(replaces):
        contacts = [each for each in contacts if each in ENTRIES[name].contacts]
    return [(space, *each) for each in product(gravities, contacts)]


def conditions_of(name):
    """Return in words the gravity and contacts that a plugin is limited to."""
    entry, words = ENTRIES[name], []
    if entry.gravities:
        tree = " or `TreeGravity`" * ("TreeGravity" in entry.gravities)
        words.append(f"REBOUND's direct gravity{tree}")
    if entry.contacts == SPHERICAL:
        words.append("hard or soft spheres")
    elif entry.contacts and "soft" not in entry.contacts:
        words.append("no `SoftSpheres`")
    return "; ".join(words)
