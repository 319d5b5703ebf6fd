"""Arguments and output that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rich.console import Console

ExperimentFile = Annotated[Path, typer.Argument(help="The experiment's TOML file.")]
Replicates = Annotated[int | None, typer.Option(help="Override the experiment's replicates.")]
Seed = Annotated[int | None, typer.Option(help="Override the experiment's seed.")]
Workers = Annotated[
    int | None, typer.Option(help="Processes to use. By default every core that is allowed.")
]


def console() -> "Console":
    """Standard output, on which the user's text stays text."""
    from rich.console import Console

    plain = Console(markup=False, emoji=False, highlight=False)
    plain.width = min(plain.width, 100) if plain.is_terminal else 100
    return plain
