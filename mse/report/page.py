"""`report.html`: one file that needs no network."""

import base64
import io
import json
from collections.abc import Callable
from typing import NamedTuple

import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib import rc_context
from matplotlib.axes import Axes

from mse.report import figures
from mse.report.answers import answers, cautions, scope
from mse.report.tables import tables


class Panel(NamedTuple):
    draw: Callable[[xr.DataTree], Axes]
    needs: str
    """The group that the result must have."""
    title: str
    caption: str


PANELS = (
    Panel(
        figures.eggs_at_age,
        "draws",
        "Eggs at age",
        "What a fish of each age produces, relative to the most productive age. A measure that "
        "lies above the true eggs at young ages flatters a stock that has lost its old fish.",
    ),
    Panel(
        figures.spr_by_year,
        "history",
        "True and perceived SPR",
        "The band is doubt about the truth; a line's distance from it is the cost of that "
        "measure. A call is wrong where a line and the truth lie on opposite sides of the target.",
    ),
    Panel(
        figures.misclassification_by_year,
        "history",
        "Wrong calls on SPR",
        "Above the axis, the share of replicates in which a measure calls the stock healthy when "
        "it is not. Below it, the share in which it raises a false alarm.",
    ),
    Panel(
        figures.risk_against_catch,
        "projection",
        "Risk against catch",
        "Each point is a procedure, numbered as in the table; bars span two standard errors. "
        "The best lie low and to the right.",
    ),
)


def render_page(result: xr.DataTree) -> str:
    environment = Environment(
        loader=PackageLoader("mse.report", "."), autoescape=True, undefined=StrictUndefined
    )
    panels = [panel for panel in PANELS if panel.needs in result.children]
    return environment.get_template("page.html").render(
        attrs=result.attrs,
        answers=answers(result),
        scope=scope(result),
        cautions=cautions(result),
        tables=tables(result),
        figures=[(panel, _image(panel.draw(result))) for panel in panels],
        versions=json.loads(result.attrs["package_versions"]),
        hashes=json.loads(result.attrs["input_hashes"]),
    )


def _image(ax: Axes) -> str:
    svg, figure = io.BytesIO(), ax.get_figure(root=True)
    assert figure is not None
    with rc_context({"svg.hashsalt": "mse"}):
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
