"""From an experiment's model tables to the operating model."""

from dataclasses import replace

import numpy as np

from mse.errors import InputError, located, warn
from mse.inputs.estimates import estimated
from mse.inputs.reproduction import build_reproduction
from mse.inputs.schema.experiment import Experiment, RecruitmentTable
from mse.population.recruitment import CURVES, Curve, HockeyStick
from mse.population.stock import Stock, Units
from mse.population.view import Standard
from mse.population.world import OperatingModel
from mse.uncertainty.autocorrelation import LognormalError
from mse.uncertainty.regions import Estimated
from mse.units import GRAMS, total_unit


def build_model(experiment: Experiment, stock: Stock) -> OperatingModel:
    with located("[recruitment]"):
        table = experiment.recruitment or _assessed_recruitment(stock, bool(experiment.procedure))
        curve, stock = _curve(table, stock)
        deviations = _deviations(table, stock, bool(experiment.procedure))
    standard = Standard(**experiment.status.model_dump(exclude={"measures"}))
    model = OperatingModel(stock, build_reproduction(experiment), curve, deviations, standard)
    _check_best_estimate(model)
    return model


def _assessed_recruitment(stock: Stock, projects: bool) -> RecruitmentTable:
    assessed = stock.recruitment
    if assessed is not None:
        return RecruitmentTable.model_validate(vars(assessed))
    if projects:
        raise InputError(
            "a projection needs recruitment, and the stock gives none. Add this table, with "
            'for example model = "beverton_holt", estimates = { steepness = 0.8 }, sigma = 0.6.'
        )
    return RecruitmentTable(model="mean")


def _curve(table: RecruitmentTable, stock: Stock) -> tuple[Estimated[type[Curve]], Stock]:
    """The curve, and the stock relabelled if nothing gives its numbers a scale."""
    curve, defaults = CURVES[table.model], {}
    if "unfished_recruits" in curve.parameters and "unfished_recruits" not in table.estimates:
        history = stock.history
        if stock.recruitment is not None and "unfished_recruits" in stock.recruitment.estimates:
            recruits = stock.recruitment.estimates["unfished_recruits"]
        elif history is not None and history.numbers is not None:
            recruits = float(history.numbers[: len(history.years), 0].mean())
            warn(
                "[recruitment] has no unfished_recruits, so the mean of the assessed years, "
                f"{recruits:.6g}, is used."
            )
        else:
            recruits = 1.0
            if table.draws is None:
                stock = replace(stock, units=_per_unfished_recruit(stock.units))
        defaults["unfished_recruits"] = recruits
    return estimated("recruitment", table, curve, curve.parameters, defaults), stock


def _per_unfished_recruit(units: Units) -> Units:
    names = {grams: name for name, grams in GRAMS.items()}
    biomass = total_unit(names.get(units.grams_per_weight or 0, "weight unit"), "recruit")
    batch = total_unit("eggs", "recruit")
    return replace(units, numbers="recruit", biomass=biomass, catch=biomass, batch=batch)


def _deviations(table: RecruitmentTable, stock: Stock, projects: bool) -> LognormalError:
    sigma = table.sigma
    if sigma is None and stock.recruitment is not None:
        sigma = stock.recruitment.sigma
    if sigma is None and projects:
        raise InputError("add sigma, the log-scale spread of recruitment; 0 makes it constant.")
    return LognormalError(sigma or 0.0, table.autocorrelation, 1.0, table.bias_correction)


def _check_best_estimate(model: OperatingModel) -> None:
    """Refuse a stock whose point estimate makes no sense."""
    truth, standard = model.best_estimate.truth, model.standard
    if not (np.isfinite(truth.output).all() and truth.unfished_per_recruit.all()):
        raise InputError(
            "the stock produces no eggs, or infinitely many. Check maturity, weights and the "
            "reproduction tables, and their units."
        )
    if isinstance(truth.curve, HockeyStick) and truth.curve.breakpoint_depletion.max() > 1:
        raise InputError(
            "[recruitment]: with this slope even the unfished stock cannot replace itself. It "
            f"must be above {1 / truth.unfished_per_recruit.item():.4g} recruits per unit of true "
            "spawning output; check the units."
        )
    if standard.limit is not None:
        return
    if standard.limit_basis == "msy" and np.isnan(truth.msy.output).any():
        raise InputError(
            "[status]: MSY is not attainable, since landings never stop rising with F. "
            'Use limit_basis = "spr_target".'
        )
    if not truth.limit.all():
        raise InputError(
            f"[status]: at an SPR of {standard.spr_target:g} this stock cannot replace itself, so "
            'a limit based on it is zero. Raise spr_target, or set limit_basis = "msy" or '
            '"unfished".'
        )
