"""What a biological relationship depends on, and in which unit it was fitted."""

from dataclasses import dataclass
from typing import Literal

PredictorName = Literal["age", "length", "weight"]


@dataclass(frozen=True)
class Predicted:
    """The base of every model of age, length or weight.

    Methods take sizes in years, cm or grams, shaped (size, 1), and give (size, replicate).
    """

    predictor: PredictorName = "age"
    unit: float = 1.0
    """The fitted unit in years, cm or grams: 0.1 for a model of length in mm."""
