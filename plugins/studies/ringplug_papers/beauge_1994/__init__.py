"""Beaugé, Aarseth & Ferraz-Mello (1994): resonance capture and the outer planets."""

from ringplug import Paper
from ringplug_drag import BEAUGE_1994
from ringplug_papers.beauge_1994 import growth, trapping

PAPER = Paper("beauge-1994", BEAUGE_1994, [*trapping.EXHIBITS, *growth.EXHIBITS])
