"""Figures of the drawn biology, and of what it means per recruit."""

from itertools import combinations

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from mse.errors import InputError, suggestion
from mse.report import style
from mse.report.figures.reading import group_with, has, parameter_names, quantiles
from mse.report.status_answers import tested_measures
from mse.units import percent

_MOST_POINTS = 600
_CHI_SQUARE_95 = 5.991  # with two degrees of freedom


def spawning(result: xr.DataTree, ax: Axes | None = None) -> Axes:
    """Spawns per year by age or length, with its band."""
    size = "length" if has(result, "draws/spawns_at_length") else "age"
    spawns = group_with(result, f"draws/spawns_at_{size}")[f"spawns_at_{size}"]
    ax = style.report_axes(ax)
    style.band(ax, spawns[size], spawns, "True spawning")
    ax.set(xlabel="Length (cm)" if size == "length" else "Age (years)", ylim=(0, None))
    ax.set_ylabel("Spawns per female (per year)")
    style.whole_numbers(ax)
    style.legend_above(ax)
    return ax


def drawn_parameters(
    result: xr.DataTree, ax: Axes | None = None, *, names: tuple[str, ...] | None = None
) -> Axes:
    """Two parameters' draws with their 95% ellipse, or one's histogram.

    `names` are variables of the `draws` group; by default the most strongly correlated pair. A
    name may mean something else in another alternative, so only one alternative's are shown.
    """
    draws, drawn = result["draws"].to_dataset(), parameter_names(result)
    if not drawn:
        raise InputError("this figure needs a drawn parameter, and the experiment has none.")
    ax, frame = style.report_axes(ax), draws[drawn].to_dataframe()
    if "alternative_index" in draws:
        members = draws["alternative_index"].to_series()
        index = int(members[frame.filter(names or drawn).notna().any(axis=1)].mode().get(0, 0))
        frame = frame[members == index].dropna(axis=1, how="all")
        drawn = list(frame.columns)
        name = style.shortened(result.dataset["alternative"].values[index], 40)
        ax.set_title(f'Under "{name}"', loc="left", fontsize=10, y=1.12)
    if unknown := [each for each in names or () if each not in drawn]:
        raise InputError(f'"{unknown[0]}" is not drawn here. {suggestion(unknown[0], drawn)}')
    if names is None:
        strength = frame.corr().abs().fillna(0)
        names = max(
            combinations(drawn, 2), key=lambda pair: strength.loc[pair], default=(drawn[0],)
        )
    names = names if len(frame) > 2 else names[:1]  # an ellipse needs three points
    values = frame[list(names)].to_numpy().T
    labels = [f"{name.replace('_', ' ').capitalize()} (as in the experiment)" for name in names]
    if len(names) == 1:
        ax.hist(values[0], bins=30, color=style.SKY, histtype="stepfilled", label="Draws")
        ax.axvspan(*np.quantile(values, [0.025, 0.975]), color=style.GREY, alpha=0.15, label="95%")
        ax.set(xlabel=labels[0], ylabel="Replicates (number)")
    else:
        ax.plot(*values[:, :_MOST_POINTS], ".", color=style.BLUE, ms=3, alpha=0.5, label="Draws")
        spreads, directions = np.linalg.eigh(np.cov(values))
        angle = np.linspace(0, 2 * np.pi, 100)
        radii = np.sqrt(_CHI_SQUARE_95 * np.maximum(spreads, 0))[:, None]
        ellipse = values.mean(axis=1, keepdims=True) + directions @ (
            radii * [np.cos(angle), np.sin(angle)]
        )
        ax.plot(*ellipse, color=style.TRUTH, label="95% ellipse of the draws")
        ax.set(xlabel=labels[0], ylabel=labels[1])
    style.legend_above(ax)
    return ax


def eggs_at_age(result: xr.DataTree, ax: Axes | None = None) -> Axes:
    """True output at age with its band, against each measure, each relative to its own peak."""
    ax, draws = style.report_axes(ax), result["draws"].to_dataset()
    eggs = draws["eggs_at_age"]
    style.band(ax, draws["age"], quantiles(eggs / eggs.max("age")), "True eggs")
    for measure in tested_measures(draws):
        output = draws["perceived_output_at_age"].sel(measure=measure)
        style.measure_line(ax, measure, draws["age"], output / output.max())
    ax.set(xlabel="Age (years)", ylabel="Output per fish (% of the peak age)", ylim=(0, 1.05))
    style.whole_numbers(ax)
    style.in_percent(ax)
    style.legend_above(ax)
    return ax


def tep_by_age(result: xr.DataTree, ax: Axes | None = None) -> Axes:
    """Each age's share of the true eggs, unfished and fished."""
    shares = group_with(result, "equilibrium/tep_share")["tep_share"]
    ax = style.report_axes(ax)
    for state, colour, side in zip(
        shares["state"].values, (style.BLUE, style.ORANGE), (-1, 1), strict=True
    ):
        low, median, high = shares.sel(state=state).values
        ages = shares["age"].values + 0.2 * side
        ax.bar(ages, median, 0.4, color=colour, label=str(state)[0].upper() + str(state)[1:])
        ax.vlines(ages, low, high, color=style.TRUTH, lw=0.8)
    ax.set(xlabel="Age (years)", ylabel="Share of egg production (%)")
    style.whole_numbers(ax)
    style.in_percent(ax)
    style.legend_above(ax)
    return ax


def yield_map(result: xr.DataTree, ax: Axes | None = None) -> Axes:
    """Landings per recruit as shading and SPR as lines, over F and age at selection."""
    maps = group_with(result, "equilibrium/spr_map")
    ax, target = style.report_axes(ax, right=0.95), result.attrs["spr_target"]
    f, ages, landings = maps["constant_f"], maps["half_selection"], maps["landings_map"]
    shading = ax.contourf(
        f, ages, 100 * landings / landings.max(), np.arange(0, 101, 10), cmap="Blues", vmax=140
    )
    ax.figure.colorbar(shading, ax=ax, label="Landings per recruit (% of the most)")
    others = [level for level in (0.1, 0.2, 0.4, 0.6, 0.8) if abs(level - target) > 0.04]
    for levels, colour, width in ((others, style.TRUTH, 0.7), ([target], style.VERMILION, 2.2)):
        lines = ax.contour(f, ages, maps["spr_map"], levels, colors=colour, linewidths=width)
        ax.clabel(lines, fmt=percent, fontsize=9)
    ax.plot([], [], color=style.VERMILION, lw=2.2, label="True SPR at its target")
    ax.axhline(
        maps["current_half_selection"].item(), color=style.TRUTH, ls=":", label="The fishery now"
    )
    ax.set(xlabel="F (per year)", ylabel="Age at 50% selection (years)")
    ax.grid(False)
    style.legend_above(ax)
    return ax
