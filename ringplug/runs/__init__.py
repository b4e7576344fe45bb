"""A model over time: schedules, records, progress, and their storage."""
