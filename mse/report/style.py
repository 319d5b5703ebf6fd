"""What all figures share: their size, and colours that colour-blind readers can tell apart."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from numpy.typing import ArrayLike

from mse.report.wording import measure_label

# Okabe and Ito's palette.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
TRUTH, GREY = "#222222", "#777777"
MEASURE_LINES = {
    "ssb": (VERMILION, "-"),
    "ssb_both_sexes": (ORANGE, "--"),
    "ssb_males": (SKY, ":"),
    "constant_frequency": (GREEN, "-."),
    "best_estimate": (BLUE, "--"),
    "assessment": (PURPLE, ":"),
    "truth": (TRUTH, "-"),
}


def axes(ax: Axes | None) -> Axes:
    """The caller's axes, or new ones on a figure that needs no display."""
    if ax is None:
        ax = Figure(figsize=(7.2, 4.2), layout="constrained").subplots()
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="#e6e6e6")
    ax.set_axisbelow(True)
    return ax


def in_percent(ax: Axes) -> None:
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def report_axes(ax: Axes | None, left: float = 0.14, right: float = 0.97) -> Axes:
    """As `axes`, with fixed margins: laying a figure out would double the time to draw it."""
    if ax is None:
        ax = Figure(figsize=(6.0, 4.2)).add_axes((left, 0.12, right - left, 0.7))
    return axes(ax)


def legend_above(ax: Axes, columns: int = 2) -> None:
    ax.legend(
        loc="lower left", bbox_to_anchor=(-0.02, 1.0), ncols=columns, frameon=False, fontsize=9
    )


def whole_numbers(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))


def band(ax: Axes, x: ArrayLike, quantiles: ArrayLike, label: str, colour: str = TRUTH) -> None:
    """The 5%, 50% and 95% quantiles, in that order."""
    low, median, high = np.asarray(quantiles)
    ax.fill_between(x, low, high, color=colour, alpha=0.2, lw=0)
    ax.plot(x, median, color=colour, lw=2, label=f"{label}: median, 90% band")


def measure_line(ax: Axes, measure: str, x: ArrayLike, y: ArrayLike, named: bool = True) -> None:
    colour, dashes = MEASURE_LINES[measure]
    ax.plot(x, y, color=colour, ls=dashes, lw=1.8, label=measure_label(measure) if named else None)


def shortened(name: object, most: int) -> str:
    """A long name loses its middle, since lists of values differ at the end."""
    text = " ".join(str(name).split())
    return plain(text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}")


def plain(text: object) -> str:
    """Keep matplotlib from reading the user's text as mathematics."""
    return str(text).replace("$", r"\$")
