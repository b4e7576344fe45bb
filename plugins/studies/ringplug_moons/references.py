from ringplug import Reference

GOLDREICH_1978 = Reference(
    "Goldreich, P. & Tremaine, S.",
    1978,
    "The formation of the Cassini division in Saturn's rings",
    "Icarus 34, 240",
)
