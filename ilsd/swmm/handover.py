"""Chooses what `ilsd swmm` writes: the user's own model with the new pipes, or an export."""

from pathlib import Path

from ilsd.criteria.grade_line import backwater
from ilsd.model.result import Design
from ilsd.swmm import writer
from ilsd.swmm.export import swmm_model, swmm_notes
from ilsd.swmm.export.storms import find_storm, storm_notes


def write_model(
    design: Design, storm: str | None, with_losses: bool, output_folder: Path | None
) -> tuple[str | bytes, list[str]]:
    """Return the model, and what someone who runs it should know."""
    if design.problem.host:
        notes = writer.notes(design, output_folder)
        if with_losses or storm is not None:
            notes.append("--losses and --storm do nothing here: a SWMM model keeps its own")
        return writer.given_back(design), notes
    duration = None if storm is None else find_storm(design, storm)
    line = backwater(design) if with_losses else None
    model = swmm_model(design, losses_from=line, duration=duration)
    return model, [*storm_notes(design, duration), *swmm_notes(design, with_losses)]
