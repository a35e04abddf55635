"""The water levels in a user's whole SWMM model, with other pipes in it."""

from collections.abc import Callable, Mapping

from ilsd.model.levels import SampledRun, WaterLevels
from ilsd.model.new_pipes import NewPipe
from ilsd.model.result import Design
from ilsd.model.swmm_model import SwmmModel
from ilsd.swmm.runnable import make_runnable
from ilsd.swmm.sampling import run_sampled
from ilsd.swmm.survey import convert_levels, survey_model
from ilsd.swmm.tailwater import fill_to_tailwater
from ilsd.swmm.text import ModelText
from ilsd.swmm.writer import list_edits, new_pipes


class SwmmLevels:
    """SWMM's run of the whole model. Names are the model's own, and flows are in cfs or m3/s.

    `tailwater` is for the outfalls that have no level of their own.
    """

    def __init__(self, model: SwmmModel, tailwater: float | None) -> None:
        self.model, self._tailwater = model, tailwater
        self._text = ModelText(model.text)

    def find_levels(self, design: Design) -> WaterLevels:
        """Return the peaks and hydrographs with this design's pipes, running SWMM if need be."""
        model, pipes = self.model, new_pipes(design)
        if self._tailwater is None and not list_edits(self._text, model, pipes):
            return model.as_read
        return survey_model(self._write_input(pipes), model.name).collect_levels(model.links)

    def run_trial(
        self, pipes: Mapping[str, NewPipe], until: float, go_on: Callable[[WaterLevels], bool]
    ) -> SampledRun:
        """Run these pipes for `until` seconds, and on to the end if `go_on` says so then."""
        factor = self.model.flow_factor
        sampled = run_sampled(
            self._write_input(pipes),
            self.model.name,
            factor,
            until,
            lambda so_far: go_on(convert_levels(so_far, factor)),
        )
        return sampled._replace(run=convert_levels(sampled.run, factor))

    def _write_input(self, pipes: Mapping[str, NewPipe]) -> str:
        """Return the text that the engine is to be given."""
        model, tailwater = self.model, self._tailwater
        text = ModelText(self._text.apply_edits(list_edits(self._text, model, pipes)))
        if tailwater is not None:
            text = ModelText(text.apply_edits(fill_to_tailwater(text, model, pipes, tailwater)))
        return make_runnable(text, model.name, model.folder, tailwater).text


def simulate_design(design: Design) -> WaterLevels:
    """Return the levels in the model that a design was read from, with its pipes as they are."""
    problem = design.problem
    assert problem.host
    return SwmmLevels(problem.host, problem.criteria.tailwater).find_levels(design)
