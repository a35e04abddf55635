"""The least-cost design whose grade line passes, and the least-cost upgrade of one that exists."""
