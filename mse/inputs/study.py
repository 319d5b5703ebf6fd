"""An experiment with its files read and checked, ready to run."""

import hashlib
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mse.errors import InputError, InputWarning, located, warn
from mse.inputs.operating_model import build_model
from mse.inputs.schema.experiment import Experiment
from mse.inputs.stocks.reading import load_stock
from mse.inputs.text import read_bytes
from mse.management.procedure import ManagementProcedure
from mse.management.rules import TargetF
from mse.population.future import Horizon
from mse.population.world import OperatingModel
from mse.risk.plan import Plan
from mse.uncertainty.streams import Streams

_DEFAULT_SUMMARY_YEARS = 20


@dataclass(frozen=True, eq=False)
class Study:
    experiment: Experiment
    plan: Plan
    input_hashes: dict[str, str]
    """The SHA-256 of each input, by its path."""
    notes: tuple[str, ...]
    """What was assumed or mended on the way."""


def prepare(experiment: Experiment) -> Study:
    """Read every input and refuse what is wrong, before any long work."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        plan = _plan(experiment)
    notes = dict.fromkeys(str(each.message) for each in caught if each.category is InputWarning)
    for note in notes:
        warn(note)
    for each in caught:
        if each.category is not InputWarning:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    hashes = {str(path): content_hash(path) for path in experiment.input_paths()}
    return Study(experiment, plan, hashes, tuple(notes))


def content_hash(path: Path) -> str:
    """The SHA-256 of a file, or of the names and contents of the files in a folder."""
    if not path.is_dir():
        return hashlib.sha256(read_bytes(path)).hexdigest()
    files = sorted(each for each in path.iterdir() if each.is_file())
    listing = "".join(f"{content_hash(each)} {each.name}\n" for each in files)
    return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()


def _plan(experiment: Experiment) -> Plan:
    model = build_model(experiment, load_stock(experiment.stock))
    model.draw(Streams.between(experiment.seed, 0, 1))  # refuses a region outside its bounds
    measures = tuple(experiment.status.measures or _available_measures(model))
    for measure in measures:
        with located("[status] measures"):
            _check_measure(model, measure)
    procedures = tuple(built for each in experiment.procedure for built in each.build())
    for procedure in procedures:
        with located(f'procedure "{procedure.name}"'):
            _check_procedure(model, procedure)
    return Plan(
        model=model,
        measures=measures,
        procedures=procedures,
        horizon=_horizon(experiment, model),
        seed=experiment.seed,
        replicates=experiment.replicates,
        keep_replicates=experiment.output.keep_replicates,
    )


def _available_measures(model: OperatingModel) -> list[str]:
    at_age, models = model.stock.at_age, model.reproduction
    available = {
        "ssb": True,
        "constant_frequency": models.batch_fecundity or at_age.batch_fecundity is not None,
        "best_estimate": models.spawning,
        "assessment": at_age.reproductive_output is not None,
        "truth": True,
    }
    return [measure for measure, is_there in available.items() if is_there]


def _check_measure(model: OperatingModel, measure: str) -> None:
    view = model.perceived(measure)
    if not view.unfished_per_recruit.all():
        raise InputError(f'"{measure}" is zero at every age of this stock. Choose another measure.')
    # Worked out once here, a manager's view travels to the workers ready-made.
    _ = view.past, view.limit


def _check_procedure(model: OperatingModel, procedure: ManagementProcedure) -> None:
    _check_measure(model, procedure.measure)
    rule = procedure.rule
    if (
        isinstance(rule, TargetF)
        and np.isnan(rule.target(model.perceived(procedure.measure))).any()
    ):
        raise InputError(
            f"an SPR of {rule.spr:g} on {procedure.measure} is not attainable: at any F, enough "
            "fish spawn before they are caught. Choose a higher spr, or give f_target."
        )


def _horizon(experiment: Experiment, model: OperatingModel) -> Horizon:
    settings, has_history = experiment.projection, model.stock.history is not None
    start = settings.start or ("current" if has_history else "unfished")
    if start == "current" and not has_history:
        raise InputError(
            '[projection]: start = "current" needs F by year and age, and this stock has none. '
            'Use "unfished" or "equilibrium".'
        )
    start_f = settings.start_f or 0.0
    if not model.best_estimate.truth.equilibrium(start_f).recruits.all():
        raise InputError(f"[projection]: the stock collapses at start_f = {start_f:g}. Lower it.")
    return Horizon(
        years=settings.years,
        summary_years=settings.summary_years or min(_DEFAULT_SUMMARY_YEARS, settings.years),
        start="current" if start == "current" else "equilibrium",
        start_f=start_f,
        max_f=settings.max_f,
    )
