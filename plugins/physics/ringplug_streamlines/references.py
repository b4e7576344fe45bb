"""The works that this package implements."""

from ringplug import Reference

HAHN_2025 = Reference(
    "Hahn, J. M., Hamilton, D. P., Rimlinger, T. & Lu, Y.",
    2025,
    "N-body simulations of the self-confinement of viscous self-gravitating narrow eccentric "
    "planetary ringlets",
    "Submitted to The Astrophysical Journal",
)
