"""What writes parts of the manual. It is not installed."""
