"""Spheres in every kind of place, and their pairs by brute force."""

import itertools

import numpy as np
from hypothesis import strategies as st

from benchmarks.scenes import simulation_of
from ringplug.bridge.layout import particle_view
from tests.support import state

BOX = np.array([30.0, 60.0, 30.0])


def _ring(random, n):
    turn, a = random.uniform(0, 2 * np.pi, n), random.uniform(12, 14, n)
    return np.c_[a * np.cos(turn), a * np.sin(turn), random.normal(0, 0.3, n)]


def _clumps(random, n):
    return random.uniform(-1e4, 1e4, (6, 3))[random.integers(0, 6, n)] + random.normal(size=(n, 3))


SHAPES = {
    "sheet": lambda random, n: random.uniform(-0.5, 0.5, (n, 3)) * BOX * [1, 1, 0.05],
    "cube": lambda random, n: random.uniform(-0.5, 0.5, (n, 3)) * BOX,
    "corner": lambda random, n: random.normal(BOX / 2, 3, (n, 3)),
    "ring": _ring,
    "ball": lambda random, n: random.normal(size=(n, 3)) * random.exponential(3, (n, 1)),
    "column": lambda random, n: random.uniform(-0.5, 0.5, (n, 3)) * [1, 1, 300],
    "clumps": _clumps,
    "lattice": lambda random, n: random.integers(-4, 4, (n, 3)) * 2.0,  # touching, or in one place
}
SIZES = {
    "equal": lambda random, n: np.ones(n),
    "wide": lambda random, n: np.minimum(0.2 / np.sqrt(random.random(n)), 6),
    "decades": lambda random, n: 6 * 10 ** random.uniform(-9, 0, n),
    "two sizes": lambda random, n: np.where(np.arange(n) % 9, 0.3, 3.0),
    "one large": lambda random, n: np.r_[6.0, np.full(n - 1, 0.3)],
    "points": lambda random, n: np.where(np.arange(n) % 4, 0.0, 2.0),
}
CROWDS = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10**6),
        "shape": st.sampled_from(list(SHAPES)),
        "sizes": st.sampled_from(list(SIZES)),
        "boundary": st.sampled_from(["none", "shear", "periodic"]),
        "ghosts": st.tuples(*[st.sampled_from([1, 0])] * 3),
    }
)


def crowd(seed=0, shape="sheet", sizes="equal", boundary="shear", ghosts=(1, 1, 0), n=250):
    random = np.random.default_rng(seed)
    places, velocities = SHAPES[shape](random, n), random.normal(size=(n, 3))
    if boundary != "none":
        places -= BOX * np.rint(places / BOX)
    velocities[:, 1] -= 1.5 * places[:, 0] * (boundary == "shear")
    columns = zip(("x", "y", "z", "vx", "vy", "vz"), np.c_[places, velocities].T, strict=True)
    sim = simulation_of(m=1, r=SIZES[sizes](random, n), **dict(columns))
    sim.gravity, sim.dt, sim.t = "none", 1e-3, random.uniform(0, 50)
    if boundary != "none":
        sim.root_size, sim.N_root_y, sim.boundary = 30.0, 2, boundary
        sim.N_ghost_x, sim.N_ghost_y, sim.N_ghost_z = ghosts
    if boundary == "shear":
        sim.integrator, sim.OMEGA = "sei", 1.0
    return sim


def images_of(sim):
    """What each adds to a position and a velocity."""
    speed = -1.5 * sim.OMEGA * BOX[0] * (sim.boundary == "shear")
    spans = (range(-n, n + 1) for n in (sim.N_ghost_x, sim.N_ghost_y, sim.N_ghost_z))
    for x, y, z in itertools.product(*spans):
        shift = speed * sim.t - BOX[1] * np.rint(speed * sim.t / BOX[1])
        yield np.r_[BOX * [x, y, z] + [0, x * shift, 0], 0, x * speed, 0]


def brute_force(sim, radii=None):
    """Rows of i, j, and j's position and velocity from i."""
    radii = particle_view(sim).r if radii is None else np.broadcast_to(radii, sim.N)
    (i, j), now = np.triu_indices(sim.N, 1), state(sim)
    reach, rows = radii[i] + radii[j], []
    for image in images_of(sim):
        apart = now[j] - now[i] + image
        with np.errstate(over="ignore"):
            near = ((apart[:, :3] ** 2).sum(1) <= reach**2) & (reach > 0)
        rows += np.c_[i[near], j[near], apart[near]].tolist()
    return np.reshape(sorted(rows), (-1, 8))
