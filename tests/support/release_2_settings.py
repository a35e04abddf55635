"""The one place that says which settings give the numbers of release 2.

When a default changes, its earlier value goes here. The stored numbers themselves never change.
"""

RELEASE_2_SETTINGS = {
    "criteria.level_step": "none",
    "criteria.flow_margin": 0,
    "flows.partial_area": "none",
    "ponds.method": "volume",
}


def release_2_flags():
    """Return the same settings as arguments of the command line."""
    return [
        word for key, value in RELEASE_2_SETTINGS.items() for word in ("--set", f"{key}={value}")
    ]
