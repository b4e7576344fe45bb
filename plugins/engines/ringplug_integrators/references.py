from ringplug import Reference

JAYAGODA_2022 = Reference(
    "Jayagoda, D.",
    2022,
    "Modelling the rings of Saturn",
    "Final year project, University of Warwick",
)
WISDOM_1991 = Reference(
    "Wisdom, J. & Holman, M.",
    1991,
    "Symplectic maps for the n-body problem",
    "The Astronomical Journal 102, 1528",
)
