"""Running a scenario or a function over many cases."""
