"""The least-cost sweep for fixed flows. It finds each first design and drives the exact search."""
