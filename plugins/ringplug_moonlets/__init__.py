"""Moonlets."""
