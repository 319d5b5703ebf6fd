"""The share of females that are mature."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mse.arrays import FloatArray, Values
from mse.biology.predictor import Predicted
from mse.uncertainty.parameters import ANY, POSITIVE, Parameters


def logistic(logit: FloatArray) -> FloatArray:
    """As scipy's `expit`, whose import and scalar loop would cost workers more than the draws."""
    return 1 / (1 + np.exp(-np.maximum(logit, -700)))


@dataclass(frozen=True)
class LogisticOgive(Predicted):
    """`scale` is the logistic distribution's scale, not its standard deviation."""

    parameters: ClassVar[Parameters] = {"midpoint": ANY, "scale": POSITIVE}

    def proportion(self, values: Values, size: FloatArray) -> FloatArray:
        return logistic((size / self.unit - values["midpoint"]) / values["scale"])


OGIVES: dict[str, type[LogisticOgive]] = {"logistic": LogisticOgive}
