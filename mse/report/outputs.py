"""The files that are drawn from a result."""

from pathlib import Path

import xarray as xr

from mse.files import write_text
from mse.report.page import render_page
from mse.report.tables import summary_csv


def write_reports(result: xr.DataTree, folder: Path) -> None:
    summary = summary_csv(result)
    # Excel needs the byte-order mark to read anything but ASCII.
    write_text(folder / "summary.csv", summary, "utf-8" if summary.isascii() else "utf-8-sig")
    write_text(folder / "report.html", render_page(result))
