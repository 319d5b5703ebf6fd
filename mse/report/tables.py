"""The tables that follow the answers, and `summary.csv`."""

import csv
import io
from typing import NamedTuple

import xarray as xr

from mse.report.procedure_answers import meets_standard, summary_period
from mse.report.wording import CRITERIA, amount, percent, probability


class Table(NamedTuple):
    caption: str
    headers: list[str]
    rows: list[list[str]]


def tables(result: xr.DataTree) -> list[Table]:
    makers = {"history": _measure_table, "projection": _procedure_table}
    return [make(result) for group, make in makers.items() if group in result.children]


def _cell(one: xr.Dataset, name: str) -> str:
    show = probability if one[name].attrs["units"] == "probability" else amount
    return show(one[name].item(), one[f"{name}_se"].item())


def _measure_table(result: xr.DataTree) -> Table:
    history, points = result["history"].to_dataset(), result["reference_points"].to_dataset()
    rows = []
    for measure in history["measure"].values:
        one, f = history.sel(measure=measure), points["perceived_f_spr_target"].loc[measure].item()
        wrong = [_cell(one.sel(criterion=each), "mean_misclassification") for each in CRITERIA]
        spr = f"{100 * one['perceived_spr'].values[-1]:.1f}%"
        rows.append([str(measure), spr, amount(f).replace("n/a", "not attainable"), *wrong])
    headers = [
        "Measure",
        f"SPR in {history['year'].values[-1]}",
        f"F at {percent(result.attrs['spr_target'])} SPR",
        *(f"Wrong on {name}" for name in CRITERIA.values()),
    ]
    return Table("Status on each measure, with the share of years called wrongly", headers, rows)


def _procedure_table(result: xr.DataTree) -> Table:
    metrics, safe = result.to_dataset(), meets_standard(result).values
    risks = list(dict.fromkeys(["prob1", "prob3", result.attrs["risk_metric"]]))
    rows = []
    for index, name in enumerate(metrics["procedure"].values):
        one = metrics.isel(procedure=index)
        cells = [_cell(one, metric) for metric in (*risks, "mean_catch")]
        variability = f"{100 * one['catch_variability'].item():.0f}%"
        rows.append([str(name), *cells, variability, "yes" if safe[index] else "no"])
    caption = (
        f"Procedures over {summary_period(result)}. Catch ({metrics['mean_catch'].attrs['units']}) "
        "counts landings and dead discards; change is its mean yearly change"
    )
    return Table(caption, ["Procedure", *risks, "Catch", "Change", "Safe"], rows)


def summary_csv(result: xr.DataTree) -> str:
    """A row for each procedure; with none, a row for each criterion, measure and year."""
    if "projection" in result.children:
        metrics = result.to_dataset()
        names = [name for name, each in metrics.items() if each.dims == ("procedure",)]
        frame = metrics[names].to_dataframe()
        frame["catch_unit"] = metrics["mean_catch"].attrs["units"]
    elif "history" in result.children:
        history = result["history"].to_dataset().reset_coords(drop=True)
        dims = history["misclassification"].dims
        names = [name for name, each in history.items() if each.dims == dims]
        frame = history[["perceived_spr", *names]].to_dataframe(dim_order=dims)
    else:
        frame = result["reference_points"].to_dataset().drop_dims("replicate").to_dataframe()
    frame = frame.reset_index()
    text = io.StringIO()
    rows = [list(frame.columns), *frame.itertuples(index=False)]
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue()


def _inert(cell: object) -> object:
    """Keep a spreadsheet from taking a name for a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@")
    return f"'{cell}" if is_formula else cell
