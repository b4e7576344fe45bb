from ringplug import Reference

HOLSAPPLE_2006 = Reference(
    "Holsapple, K. A. & Michel, P.",
    2006,
    "Tidal disruptions: a continuum theory for solid bodies",
    "Icarus 183, 331",
)
ASPHAUG_1996 = Reference(
    "Asphaug, E. & Benz, W.",
    1996,
    "Size, density, and structure of comet Shoemaker-Levy 9 inferred from the physics of tidal "
    "breakup",
    "Icarus 121, 225",
)
