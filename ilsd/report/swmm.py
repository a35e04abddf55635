"""Where programs written for release 1 find the SWMM export."""

from ilsd.swmm.export import swmm_model, swmm_notes

__all__ = ["swmm_model", "swmm_notes"]
