"""The report's figures. Each takes a result and optional axes, and returns the axes."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mse.report import style
from mse.report.procedure_answers import meets_standard
from mse.report.status_answers import tested_measures
from mse.report.wording import MEASURES, percent


def _band(ax: Axes, paths: xr.DataArray, along: str, label: str) -> None:
    low, median, high = paths.quantile([0.05, 0.5, 0.95], "replicate")
    ax.fill_between(paths[along], low, high, color="#cccccc", lw=0, label=f"{label}, 90% band")
    ax.plot(paths[along], median, color=style.TRUTH, lw=2, label=f"{label}, median")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def _measure_line(ax: Axes, measure: str, x: xr.DataArray, y: xr.DataArray) -> None:
    colour, dashes = style.MEASURE_LINES[measure]
    label = MEASURES[measure].removeprefix("the ").capitalize()
    ax.plot(x, y, color=colour, ls=dashes, lw=1.8, label=label)


def eggs_at_age(result: xr.DataTree, ax: Axes | None = None) -> Axes:
    """True output at age with its band, against each measure, each relative to its peak."""
    ax, draws = style.axes(ax), result["draws"].to_dataset()
    eggs = draws["eggs_at_age"]
    _band(ax, eggs / eggs.median("replicate").max(), "age", "True eggs")
    for measure in tested_measures(draws):
        output = draws["perceived_output_at_age"].sel(measure=measure)
        _measure_line(ax, measure, draws["age"], output / output.max())
    ax.set(xlabel="Age (years)", ylabel="Output per fish (% of the peak age)", ylim=(0, None))
    style.in_percent(ax)
    style.legend_below(ax)
    return ax


def spr_by_year(result: xr.DataTree, ax: Axes | None = None) -> Axes:
    """True SPR with its band, and SPR on each measure."""
    ax, history = style.axes(ax), result["history"].to_dataset()
    _band(ax, history["spr"], "year", "True SPR")
    for measure in tested_measures(history):
        _measure_line(ax, measure, history["year"], history["perceived_spr"].sel(measure=measure))
    target = result.attrs["spr_target"]
    ax.axhline(target, color=style.GREY, lw=1, label=f"Target, {percent(target)}")
    ax.set(xlabel="Year", ylabel="Spawning potential ratio (%)", ylim=(0, None))
    style.in_percent(ax)
    style.legend_below(ax)
    return ax


def misclassification_by_year(
    result: xr.DataTree, ax: Axes | None = None, *, criterion: str = "spr"
) -> Axes:
    """The chance of a falsely healthy call above the axis, and of a false alarm below it."""
    ax, history = style.axes(ax), result["history"].to_dataset().sel(criterion=criterion)
    for measure in tested_measures(history):
        calls, (colour, dashes) = history.sel(measure=measure), style.MEASURE_LINES[measure]
        _measure_line(ax, measure, history["year"], calls["false_healthy"])
        ax.plot(history["year"], -calls["false_alarm"], color=colour, ls=dashes, lw=1.8)
    ax.axhline(0, color=style.GREY, lw=1)
    lowest = min(-1.1 * history["false_alarm"].max().item(), -0.3)
    ax.set(xlabel="Year", ylabel="Chance of a wrong call (%)", ylim=(lowest, 1.12))
    ax.yaxis.set_major_formatter(lambda value, _: f"{abs(value):.0%}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    for words, height, align in (("Falsely healthy", 0.98, "top"), ("False alarm", 0.02, "bottom")):
        ax.text(0.01, height, words, transform=ax.transAxes, va=align, color=style.GREY)
    style.legend_below(ax)
    return ax


def risk_against_catch(result: xr.DataTree, ax: Axes | None = None) -> Axes:
    """Each procedure's risk and mean catch, numbered as in the table of procedures."""
    ax, metrics, metric = style.axes(ax), result.to_dataset(), result.attrs["risk_metric"]
    safe = meets_standard(result).values
    kinds = ((safe, style.BLUE, "o", "Meets"), (~safe, style.VERMILION, "X", "Fails"))
    for chosen, colour, marker, verb in kinds:
        if chosen.any():
            some = metrics.isel(procedure=chosen)
            ax.errorbar(
                some["mean_catch"].values,
                some[metric].values,
                xerr=2 * np.nan_to_num(some["mean_catch_se"].values),
                yerr=2 * np.nan_to_num(some[f"{metric}_se"].values),
                fmt=marker,
                color=colour,
                clip_on=False,
                label=f"{verb} the standard",
            )
    points = zip(metrics["mean_catch"].values, metrics[metric].values, strict=True)
    for number, point in enumerate(points, start=1):
        ax.annotate(str(number), point, xytext=(5, 4), textcoords="offset points", fontsize=9)
    at_most = result.attrs["risk_at_most"]
    ax.axhline(at_most, color=style.GREY, lw=1, ls="--", label=f"Standard, {percent(at_most)}")
    unit = style.plain(metrics["mean_catch"].attrs["units"])
    ax.set(xlabel=f"Mean yearly catch ({unit})", ylabel=f"Risk, {metric} (%)")
    ax.set_ylim(0, max(1.1 * metrics[metric].max().item(), 2 * at_most))
    style.in_percent(ax)
    style.legend_below(ax, columns=3)
    return ax
