"""What writes parts of the manual, and checks the packages' imports. It is not installed."""
