"""Plugins at work on a simulation: their roles, their contexts, and the calls of a step."""
