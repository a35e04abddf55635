"""The rarer storm of `criteria.check_return_period`."""

from dataclasses import replace

from ilsd.model.errors import InputError
from ilsd.model.problem import Problem, with_source
from ilsd.model.rain import (
    BlockStorm,
    CurveStorm,
    FormulaStorm,
    Hyetograph,
    IntensityFormula,
    Rain,
    Storm,
    TriangularStorm,
)
from ilsd.model.text import join_words


def in_check_storm(problem: Problem) -> Problem:
    """Return the problem with the check storm as its design storm, and nothing more to check.

    Raises InputError if the rain does not say what that storm is.
    """
    assert problem.criteria.check_return_period
    storm = find_check_storm(problem, problem.criteria.check_return_period)
    assert problem.rain
    criteria = replace(problem.criteria, check_return_period=None, flow_margin=0.0)
    if not criteria.binds_grade_line:
        criteria = replace(criteria, freeboard=0.0)
    rain = replace(problem.rain, storm=storm)
    return with_source(problem, problem.source, rain=rain, criteria=criteria)


def find_check_storm(problem: Problem, years: float) -> Storm:
    """Return the storm of this return period, of the same kind as the design storm.

    Raises InputError, which says what the rain lacks.
    """
    rain, streets = problem.rain, problem.streets
    needs = f"criteria.check_return_period needs the rain of {years:g} years"
    if rain is None:
        raise InputError(
            f"{needs}, but this input has no design rain to take it from; to try heavier "
            "inflows, use flows.factor"
        )
    if rain.check_storm:
        return replace(rain.check_storm, return_period=years)
    storm = rain.storm
    if years == storm.return_period:
        return storm
    if isinstance(storm, Hyetograph | TriangularStorm):
        raise InputError(f"{needs}; give its depth as rain.check_depth")
    if isinstance(storm, FormulaStorm) and storm.period_exponent:
        return replace(storm, return_period=years)
    curves = dict(rain.other_curves)
    if streets and streets.return_period:
        curves.setdefault(streets.return_period, streets.curve)
    curve = curves.get(years) or _scale_formula(rain, years)
    if curve is None and rain.other_curves:
        listed = join_words(f"{each:g}" for each, _ in rain.other_curves)
        raise InputError(f"{needs}, but the rainfall table has only {listed}")
    if curve is None:
        raise InputError(
            f"{needs}, but the rain has one curve only; give that storm's as rain.check_idf, or a "
            "formula with the exponent m, or a rainfall table with a column for each return period"
        )
    if isinstance(storm, CurveStorm | BlockStorm):
        return replace(storm, curve=curve, return_period=years)
    return CurveStorm(curve, peak_ratio=storm.peak_ratio, return_period=years)


def _scale_formula(rain: Rain, years: float) -> IntensityFormula | None:
    """Return the rain's formula for another return period, if it has an exponent on that."""
    curve, design_years = rain.curve, rain.storm.return_period
    if not (isinstance(curve, IntensityFormula) and rain.period_exponent and design_years):
        return None
    return replace(curve, a=curve.a * (years / design_years) ** rain.period_exponent)
