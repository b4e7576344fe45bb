"""A paper's figures and tables, from one sweep of all the runs that they need."""
