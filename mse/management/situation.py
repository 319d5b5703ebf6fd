"""What a manager knows when advice is due."""

from dataclasses import dataclass

from mse.arrays import FloatArray
from mse.population.view import View


@dataclass(frozen=True, slots=True)
class Estimate:
    """An assessment's account of its last year of data. Values are shaped (replicate,)."""

    spawning_output: FloatArray
    """On the procedure's measure."""
    fishing_mortality: FloatArray
    numbers: FloatArray
    """At the start of that year, shaped (age, replicate)."""


@dataclass(slots=True)
class Situation:
    """All that a rule may use. Nothing in it is later than `data_year`."""

    year: int
    """The first year that the advice applies to."""
    data_year: int
    reference: View
    """Reference points on the procedure's measure."""
    last_advice: FloatArray
    estimate: Estimate

    @property
    def spawning_output(self) -> FloatArray:
        return self.estimate.spawning_output

    @property
    def depletion(self) -> FloatArray:
        """Estimated spawning output over its unfished equilibrium."""
        return self.estimate.spawning_output / self.reference.unfished_output
