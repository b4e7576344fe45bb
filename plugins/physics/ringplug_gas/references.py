from ringplug import Reference

HAYASHI_1981 = Reference(
    "Hayashi, C.",
    1981,
    "Structure of the solar nebula, growth and decay of magnetic fields and effects of magnetic "
    "and turbulent viscosities on the nebula",
    "Progress of Theoretical Physics Supplement 70, 35",
)
WEIDENSCHILLING_1977 = Reference(
    "Weidenschilling, S. J.",
    1977,
    "Aerodynamics of solid bodies in the solar nebula",
    "Monthly Notices of the Royal Astronomical Society 180, 57",
)
CRESSWELL_2008 = Reference(
    "Cresswell, P. & Nelson, R. P.",
    2008,
    "Three-dimensional simulations of multiple protoplanets embedded in a protostellar disc",
    "Astronomy & Astrophysics 482, 677",
)
