"""Pareto fronts for fixed flows: both optimizers' first design, and the exact one's sweep."""
