"""The closed loop: estimate, advise, fish, and let the stock answer."""

from dataclasses import dataclass

from mse.arrays import FloatArray
from mse.management.advice import Adviser
from mse.management.estimators import ErrorModel
from mse.management.implementation import Fleet
from mse.management.procedure import ManagementProcedure
from mse.management.situation import Situation
from mse.population.future import Future
from mse.population.history import spr_under
from mse.population.projection import Paths, Population
from mse.population.view import View


@dataclass(frozen=True, eq=False)
class Outcome:
    """One procedure's projection. Series are shaped (year, replicate)."""

    paths: Paths
    reference: View
    spr: FloatArray
    perceived_spr: FloatArray
    perceived_output: FloatArray
    failures: FloatArray
    catch_limit: FloatArray | None
    shortfall: FloatArray | None


def project(procedure: ManagementProcedure, future: Future, paths: Paths) -> Outcome:
    """Run a procedure in every replicate's world, overwriting `paths`."""
    world = future.world
    knows_truth = procedure.measure == "truth"
    reference = world.truth if knows_truth else world.model.perceived(procedure.measure)
    population = Population(future, reference.output, paths, memory=procedure.data_lag)
    estimator = ErrorModel(procedure, future, reference)
    adviser = Adviser(procedure, reference, future.before(-1))
    fleet = Fleet(procedure, future)

    for year, calendar_year in enumerate(future.calendar):
        if year % procedure.interval == 0:
            data_year, estimate = calendar_year - procedure.data_lag, estimator.estimate(population)
            adviser.advise(Situation(calendar_year, data_year, reference, adviser.advice, estimate))
        population.advance(fleet.fishing(adviser.advice, year))

    fleet.record_shortfall(population)
    errors = estimator.status_errors()
    spr = _spr(world.truth, future, paths.fishing_mortality, paths.tep_per_recruit)
    if errors is None:
        perceived_output = paths.measured
        perceived_spr = _spr(reference, future, paths.fishing_mortality, paths.measured_per_recruit)
    else:
        perceived_output = paths.measured * errors[0]
        perceived_spr = _spr(reference, future, paths.fishing_mortality * errors[1], None)
    return Outcome(
        paths,
        reference,
        spr,
        perceived_spr,
        perceived_output,
        adviser.failures,
        fleet.catch_limit,
        fleet.shortfall,
    )


def _spr(view: View, future: Future, f: FloatArray, per_recruit: FloatArray | None) -> FloatArray:
    """SPR by year. `per_recruit` is the static numerator, if the loop has already found it."""
    is_static = view.standard.spr_type == "static"
    if is_static and per_recruit is not None:
        per_recruit /= view.unfished_per_recruit
        return per_recruit
    years = ((view.stock.at_age, each) for each in f)
    cohorts = None if is_static else future.cohorts
    return spr_under(years, view.output, view.unfished_per_recruit, cohorts)
