"""The shape that every model's table has: estimates, and the doubt about them."""

from typing import Self

from pydantic import Field, model_validator

from mse.inputs.schema.base import Amount, InnerFraction, InputPath, Number, Settings
from mse.uncertainty.regions import Sampling


class Matrix(Settings):
    """A square matrix over some parameters."""

    order: list[str]
    """The parameter of each row and column."""
    matrix: list[list[Number]]
    """Its rows: whole, or the lower triangle as papers print it."""

    @model_validator(mode="after")
    def _square(self) -> Self:
        size, lengths = len(self.order), [len(row) for row in self.matrix]
        if not size or len(set(self.order)) != size:
            raise ValueError("order must name each parameter once.")
        if lengths not in ([size] * size, list(range(1, size + 1))):
            raise ValueError(
                f"order names {size} parameters, but the rows have {lengths} values. "
                f"Give {size} rows of {size}, or the lower triangle."
            )
        return self

    @property
    def whole(self) -> list[list[float]]:
        rows, size = self.matrix, range(len(self.order))
        return [[rows[i][j] if j < len(rows[i]) else rows[j][i] for j in size] for i in size]


class ModelTable(Settings):
    model: str
    """Which model."""
    estimates: dict[str, Number] = Field(default_factory=dict)
    """Each parameter's point estimate."""
    standard_errors: dict[str, Amount] = Field(default_factory=dict)
    """For the parameters to draw; the others stay fixed."""
    correlation: Matrix | None = None
    """Between drawn parameters. Any that it leaves out are independent."""
    covariance: Matrix | None = None
    """In place of standard_errors and correlation."""
    draws: InputPath | None = None
    """A table of your own draws (bootstrap or MCMC), with a column for each parameter."""
    sampling: Sampling = "normal"
    """The whole normal, the part inside the confidence ellipsoid, or uniform inside it."""
    confidence_level: InnerFraction = 0.95
    """Of that ellipsoid."""

    @model_validator(mode="after")
    def _one_kind_of_doubt(self) -> Self:
        self.refuse_together("standard_errors", "covariance", "draws")
        self.refuse_together("draws", "sampling")
        if self.correlation and not self.standard_errors:
            raise ValueError("correlation needs standard_errors. Add them.")
        if "confidence_level" in self.given and self.sampling == "normal":
            raise ValueError('confidence_level needs sampling = "truncated" or "uniform".')
        return self
