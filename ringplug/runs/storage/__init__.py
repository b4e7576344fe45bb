"""A run's folder. docs/stored-runs.md gives the format."""
