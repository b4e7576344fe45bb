"""Spheres that overlap a little, and push each other for as long as they do."""
