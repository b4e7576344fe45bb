"""Uranus, from French, McGhee-French & Gordon (2020)."""

from ringplug_planets.system import Planet

URANUS = Planet("Uranus", 5_793_951.322, 25_559.0, 3510.561e-6, -34.264e-6, 0.258e-6)
