"""The closed loop: observe, estimate, advise, fish, and let the stock answer."""

from dataclasses import dataclass, replace
from typing import Any

from mse.arrays import BoolArray, FloatArray
from mse.management.advice import Adviser
from mse.management.estimators import ErrorModel, FromObservations
from mse.management.implementation import Fleet
from mse.management.observations import Observer
from mse.management.procedure import ManagementProcedure
from mse.management.situation import Situation
from mse.population.future import Future
from mse.population.history import spr_under
from mse.population.life_history import MID_YEAR
from mse.population.projection import Paths, Population
from mse.population.view import View
from mse.population.world import World


@dataclass(frozen=True, eq=False)
class Outcome:
    """One procedure's projection. Series are shaped (year, replicate)."""

    paths: Paths
    spr: FloatArray
    perceived_spr: FloatArray
    perceived_output: FloatArray
    rule_failed: BoolArray
    shortfall: FloatArray | None
    """None under control by F."""
    estimator_failed: BoolArray | None
    """None, like the next, unless an estimator works from observations."""
    estimation_error: FloatArray | None


def project(procedure: ManagementProcedure, future: Future, paths: Paths) -> Outcome:
    """Run a procedure in every replicate's world, overwriting `paths`."""
    world, lag = future.world, procedure.data_lag
    truth = regulated(world.truth, world, procedure)
    reference = truth if procedure.measure == "truth" else reference_for(procedure, world)
    population = Population(future, truth.stock.at_age, reference, paths, max(lag, 1))
    observer = Observer(procedure.monitoring, future, lag) if procedure.monitoring else None
    kind = ErrorModel if procedure.estimator is None else FromObservations
    estimator = kind(procedure, future, reference)
    adviser, fleet = Adviser(procedure, future, reference, paths), Fleet(procedure, future, paths)
    needs_estimate, interval = _schedule(procedure, future)
    memory: dict[str, Any] = {}

    for year, date in enumerate(future.calendar):
        if year % interval == 0:
            data = observer.up_to(year - lag) if observer else None
            situation = Situation(date, date - lag, reference, adviser.last_advice, memory, data)
            estimate = None
            if needs_estimate:
                situation.estimate = estimate = estimator.estimate(situation, population)
            adviser.assess(situation, year, estimate)
        population.advance(fleet.fishing(adviser.advice_for(year), year))
        if observer:
            observer.record(year, population.as_of(year))

    f, errors = paths.fishing_mortality, estimator.errors()
    shares_rates = reference.stock.at_age.rates is truth.stock.at_age.rates and errors is None
    measured, measured_spr = paths.tep, paths.static_spr
    if population.measures_apart:
        measured, measured_spr = paths.measured, paths.measured_spr
    return Outcome(
        paths=paths,
        spr=_spr(truth, future, f, paths.static_spr),
        perceived_spr=_spr(
            reference,
            future,
            f if errors is None else f * errors.fishing_mortality,
            measured_spr if shares_rates else None,
        ),
        perceived_output=measured if errors is None else measured * errors.output,
        rule_failed=adviser.failed,
        shortfall=fleet.shortfall(),
        estimator_failed=estimator.failed,
        estimation_error=errors.output if errors and procedure.estimator else None,
    )


def reference_for(procedure: ManagementProcedure, world: World) -> View:
    """The manager's view, who knows what the size limit does to fish of the believed sizes."""
    return regulated(world.model.perceived(procedure.measure), world.model.believed, procedure)


def regulated(view: View, world: World, procedure: ManagementProcedure) -> View:
    if procedure.size_limit is None:
        return view
    at_age = procedure.size_limit.applied_to(view.stock.at_age, world.eggs.lengths_at(MID_YEAR))
    return replace(view, stock=replace(view.stock, at_age=at_age))


def _schedule(procedure: ManagementProcedure, future: Future) -> tuple[bool, int]:
    """Whether advice needs an estimate, and how often it can change."""
    rule = procedure.rule
    if rule.uses == "estimate" or rule.advises != procedure.control or procedure.estimator:
        return True, procedure.interval
    is_fixed = rule.uses == "nothing" and procedure.buffer is None
    return False, future.horizon.years if is_fixed else procedure.interval


def _spr(view: View, future: Future, f: FloatArray, static: FloatArray | None) -> FloatArray:
    """SPR by year. `static` is its static form, if the loop has already found it.

    An episode of natural mortality is not fishing, and so is left out.
    """
    is_static = view.standard.spr_type == "static"
    if is_static and static is not None and future.added_mortality is None:
        return static
    cohorts = None if is_static else future.cohorts_as_seen_by(view)
    return spr_under(view.stock.at_age, f, view.output, view.unfished_per_recruit, cohorts)
