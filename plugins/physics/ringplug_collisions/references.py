from ringplug import Reference

BRIDGES_1984 = Reference(
    "Bridges, F., Hatzes, A. & Lin, D.",
    1984,
    "Structure, stability, and evolution of Saturn's rings",
    "Nature 309, 333",
)
SCHWARTZ_2012 = Reference(
    "Schwartz, S. R., Richardson, D. C. & Michel, P.",
    2012,
    "An implementation of the soft-sphere discrete element method in a high-performance parallel "
    "gravity tree-code",
    "Granular Matter 14, 363",
)
ZHANG_2017 = Reference(
    "Zhang, Y. et al.",
    2017,
    "Creep stability of the proposed AIDA mission target 65803 Didymos: I. Discrete cohesionless "
    "granular physics model",
    "Icarus 294, 98",
)
JOHNSON_1971 = Reference(
    "Johnson, K. L., Kendall, K. & Roberts, A. D.",
    1971,
    "Surface energy and the contact of elastic solids",
    "Proceedings of the Royal Society A 324, 301",
)
