"""The report's figures. Each takes a result and optional axes, and returns the axes."""

from mse.report.figures.biology import (
    drawn_parameters,
    eggs_at_age,
    spawning,
    tep_by_age,
    yield_map,
)
from mse.report.figures.guidance import convergence, sources_of_doubt, value_of_samples
from mse.report.figures.projection import kobe_matrix, kobe_plot, projection_fan, risk_against_catch
from mse.report.figures.status import (
    misclassification_against_f,
    misclassification_by_year,
    spr_by_year,
    stock_size_by_year,
)

__all__ = [
    "convergence",
    "drawn_parameters",
    "eggs_at_age",
    "kobe_matrix",
    "kobe_plot",
    "misclassification_against_f",
    "misclassification_by_year",
    "projection_fan",
    "risk_against_catch",
    "sources_of_doubt",
    "spawning",
    "spr_by_year",
    "stock_size_by_year",
    "tep_by_age",
    "value_of_samples",
    "yield_map",
]
