"""Monte Carlo uncertainty and management strategy evaluation for fisheries."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from mse.api.running import run
    from mse.errors import InputError, InputWarning
    from mse.inputs.experiment_file import read_experiment
    from mse.inputs.schema.experiment import Experiment
    from mse.inputs.schema.procedure import Procedure

__all__ = ["Experiment", "InputError", "InputWarning", "Procedure", "read_experiment", "run"]

# Imported on first use, so that `mse --help` loads no numerical library.
_MODULES = {
    "Experiment": "mse.inputs.schema.experiment",
    "InputError": "mse.errors",
    "InputWarning": "mse.errors",
    "Procedure": "mse.inputs.schema.procedure",
    "read_experiment": "mse.inputs.experiment_file",
    "run": "mse.api.running",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'mse' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
