"""Opening a stored result, and drawing its report again."""

from os import PathLike
from pathlib import Path
from typing import Literal

import xarray as xr

from mse.errors import InputError
from mse.execution.result_file import RESULT, result_attributes
from mse.files import make_folder
from mse.inputs.schema.experiment import FORMAT
from mse.inputs.text import missing_file


def result_path(path: str | PathLike[str]) -> Path:
    return Path(path) / RESULT if Path(path).is_dir() else Path(path)


def open_result(path: str | PathLike[str]) -> xr.DataTree:
    """Load `result.nc`, given itself or its folder, and leave the file closed."""
    file = result_path(path)
    if not file.exists():
        raise missing_file(file)
    attributes = result_attributes(file)
    if not {"format_version", "experiment", "risk_metric"} <= attributes.keys():
        raise InputError(f"{file} is not a result of fishery-mse. Give the {RESULT} of `mse run`.")
    if attributes["format_version"] > FORMAT:
        raise InputError(
            f"{file} is format {attributes['format_version']}, and this version of fishery-mse "
            f"reads up to format {FORMAT}. Upgrade fishery-mse."
        )
    try:
        with xr.open_datatree(file, engine="netcdf4") as stored:
            return stored.load()
    except (OSError, RuntimeError) as error:
        raise InputError(f"{file} is damaged ({error}). Run the experiment again.") from None


def write_report(
    result: xr.DataTree,
    out: str | PathLike[str],
    *,
    figures: Literal["png", "pdf"] | None = None,
) -> None:
    """Write `report.html` and `summary.csv` in `out`; with `figures`, each figure in `figures/`."""
    from mse.report.outputs import save_figures, write_reports

    if figures not in (None, "png", "pdf"):
        raise InputError(f'figures is "{figures}", but must be "png" or "pdf".')
    make_folder(Path(out))
    write_reports(result, Path(out))
    if figures:
        save_figures(result, Path(out) / "figures", figures)
