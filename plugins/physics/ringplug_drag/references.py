from ringplug import Reference

BEAUGE_1994 = Reference(
    "Beaugé, C., Aarseth, S. J. & Ferraz-Mello, S.",
    1994,
    "Resonance capture and the formation of the outer planets",
    "Monthly Notices of the Royal Astronomical Society",
)
