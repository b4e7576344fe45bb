"""Saturn and fifteen of its moons.

GM is from NAIF's gm_de440, but for Pan and Daphnis, whose masses are uncertain by 10% or more. The
harmonics are those of Iess et al. (2019). The other columns are from public compilations, with the
mean motion of Janus and Epimetheus averaged over their swaps. The three distances are those of
Jayagoda (2022), so that the spherical Saturn is that report's.
"""

from ringplug_planets.system import Moon, Planet

SATURN = Planet(
    "Saturn",
    gm=37_931_206.234,
    radius=60_330.0,
    j2=16_290.573e-6,
    j4=-935.314e-6,
    j6=86.340e-6,
    moons=(
        # GM (km³/s²), mean motion (°/day), e, radius (km)
        Moon("Pan", 0.00028, 626.031737, 0.0000144, 14.1),
        Moon("Daphnis", 0.0000052, 605.979197, 0.0000331, 3.8),
        Moon("Atlas", 0.00037189, 598.309985, 0.0012, 15.1),
        Moon("Prometheus", 0.0107521, 587.285237, 0.0022, 43.1),
        Moon("Pandora", 0.0092903, 572.788523, 0.0042, 40.7),
        Moon("Epimetheus", 0.0351233, 518.2920, 0.0098, 58.1, distance=151_410),
        Moon("Janus", 0.1265765, 518.2920, 0.0068, 89.5, distance=151_460),
        Moon("Mimas", 2.503489, 381.994493, 0.0193, 198.2, distance=185_539),
        Moon("Enceladus", 7.210367, 262.731894, 0.0047, 252.1),
        Moon("Tethys", 41.213529, 190.697910, 0, 531.1),
        Moon("Dione", 73.116072, 131.534931, 0.0022, 561.4),
        Moon("Rhea", 153.941752, 79.690046, 0.0010, 763.5),
        Moon("Titan", 8978.137096, 22.576971, 0.0288, 2574.8),
        Moon("Hyperion", 0.370491, 16.919989, 0.104, 135),
        Moon("Iapetus", 120.515106, 4.537983, 0.0285, 734.3),
    ),
)
