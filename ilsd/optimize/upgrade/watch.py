"""A sampled run of a user's model, with its flows in cfs or cms."""

from collections.abc import Callable

from ilsd.model.host import HostModel
from ilsd.swmm.engine import Run
from ilsd.swmm.hosted import converted
from ilsd.swmm.sampling import SampledRun, SustainedPeaks, run_sampled

Lasting = SustainedPeaks


def watched(host: HostModel, model: str, until: float, go_on: Callable[[Run], bool]) -> SampledRun:
    """Sample for `until` seconds, and run the rest if `go_on` says so of the run so far."""
    sampled = run_sampled(
        model, host.name, host.flow_factor, until, lambda run: go_on(converted(host, run))
    )
    return sampled._replace(run=converted(host, sampled.run))
