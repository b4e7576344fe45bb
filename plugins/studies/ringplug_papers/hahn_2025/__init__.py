"""Hahn, Hamilton, Rimlinger & Lu (2025): the self-confinement of narrow eccentric ringlets."""

from ringplug import Paper
from ringplug_papers.hahn_2025 import (
    appendices,
    flux_reversal,
    late_crossings,
    nominal,
    reversal_in_wakes,
    variations,
)
from ringplug_streamlines import HAHN_2025

PAPER = Paper(
    "hahn-2025",
    HAHN_2025,
    [
        *nominal.EXHIBITS,
        *variations.EXHIBITS,
        *appendices.EXHIBITS,
        late_crossings.EXHIBIT,
        flux_reversal.EXHIBIT,
        reversal_in_wakes.EXHIBIT,
    ],
)
