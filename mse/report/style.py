"""What all figures share: their size, and colours that colour-blind readers can tell apart."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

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


def legend_below(ax: Axes, columns: int = 2) -> None:
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=columns, frameon=False)


def plain(text: object) -> str:
    """Keep matplotlib from reading the user's text as mathematics."""
    return str(text).replace("$", r"\$")
