"""A stock under each of Cooper's scenarios of size-dependent spawning."""

from dataclasses import replace

from mse.biology.scenarios import spawning_scenarios
from mse.population.world import OperatingModel, World


def scenario_worlds(model: OperatingModel, bend: float | None = None) -> dict[str, World]:
    """Each scenario's world, with everything but spawning at its point estimate."""
    return {
        name: replace(model, reproduction=replace(model.reproduction, spawning=table)).best_estimate
        for name, table in spawning_scenarios(model.best_estimate.eggs, bend).items()
    }
