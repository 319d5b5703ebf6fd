"""The whole job in one call."""

from os import PathLike
from pathlib import Path

import xarray as xr

from mse.execution.result import assemble
from mse.execution.result_file import write_result
from mse.execution.runner import run_blocks
from mse.files import make_folder
from mse.inputs.experiment_file import read_experiment, with_overrides
from mse.inputs.schema.experiment import Experiment
from mse.inputs.study import Study, prepare
from mse.report.progress import progress_bar


def load_study(
    experiment: str | PathLike[str] | Experiment,
    replicates: int | None = None,
    seed: int | None = None,
) -> Study:
    if not isinstance(experiment, Experiment):
        experiment = read_experiment(experiment)
    return prepare(with_overrides(experiment, replicates=replicates, seed=seed))


def run(
    experiment: str | PathLike[str] | Experiment,
    *,
    out: str | PathLike[str] | None = None,
    replicates: int | None = None,
    workers: int | None = None,
    seed: int | None = None,
    progress: bool = False,
) -> xr.DataTree:
    """Run an experiment, given as a file or an `Experiment`, and return its result.

    With `out`, also write `result.nc`, `summary.csv` and `report.html` in that folder.
    `replicates` and `seed` override the experiment's. `workers` defaults to every core that this
    process may use, and never changes the result. Bad input raises `InputError`.
    """
    study = load_study(experiment, replicates, seed)
    if out is not None:
        make_folder(Path(out))
    with progress_bar(study.plan.replicates, visible=progress) as show:
        result = assemble(study, run_blocks(study.plan, workers, show))
    if out is not None:
        from mse.report.outputs import write_reports

        write_result(result, Path(out) / "result.nc")
        write_reports(result, Path(out))
    return result
