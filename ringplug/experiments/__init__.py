"""Scenarios: a model, a plan, a summary and figures."""
