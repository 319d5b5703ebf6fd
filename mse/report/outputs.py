"""The files that are drawn from a result."""

from pathlib import Path

import xarray as xr

from mse.files import make_folder, replacing, write_csv, write_text
from mse.report.page import render_page
from mse.report.panels import panels
from mse.report.tables import summary_csv


def write_reports(result: xr.DataTree, folder: Path) -> None:
    write_csv(folder / "summary.csv", summary_csv(result))
    write_text(folder / "report.html", render_page(result))


def save_figures(result: xr.DataTree, folder: Path, format: str) -> None:
    """Each of the report's figures as a file of its own, numbered in the page's order."""
    make_folder(folder)
    for number, panel in enumerate(panels(result), start=1):
        with replacing(folder / f"{number:02}_{panel.name}.{format}") as temporary:
            panel.save(result, temporary, format)
