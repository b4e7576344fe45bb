from ringplug import Reference

YASUI_2014 = Reference(
    "Yasui, Y.",
    2014,
    "Formation and evolution of Saturn's ring-moonlet system",
    "Doctoral thesis, Kobe University",
)
BRIDGES_1984 = Reference(
    "Bridges, F., Hatzes, A. & Lin, D.",
    1984,
    "Structure, stability, and evolution of Saturn's rings",
    "Nature 309, 333",
)
