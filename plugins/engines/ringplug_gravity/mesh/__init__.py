"""The gravity of a periodic sheet: a Fourier mesh for the far part, and pairs for the near."""
