"""The one reader of tables that people type or save: for sweeps, particles and profiles."""
