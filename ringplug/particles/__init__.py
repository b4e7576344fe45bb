"""Getting particles into a simulation from tables."""
