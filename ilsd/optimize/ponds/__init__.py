"""The search for ponds that have a shape and an outlet, and for releases that meet a permit."""
