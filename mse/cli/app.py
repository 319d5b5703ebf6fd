"""The entry point: finds the commands, and turns failures into messages and exit statuses."""

import atexit
import gc
import os
import pkgutil
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer

from mse import __version__
from mse.cli import commands
from mse.cli.shared import explained
from mse.errors import InputError, InputWarning


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"fishery-mse {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """How likely is a stock's status call wrong, and which harvest rule is safe anyway?

    To begin: mse example seatrout case, then mse run case/seatrout.toml
    """


def build_app() -> typer.Typer:
    """Each module in `commands` holds a function of its own name, which is that command."""
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        command = import_module(f"{commands.__name__}.{module.name}")
        app.command(hidden=getattr(command, "HIDDEN", False))(getattr(command, module.name))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 when done, 2 for bad input, and 1 for anything else."""
    # HDF5's locks fail on some network disks, and no file that is written here has two writers.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    atexit.register(gc.freeze)  # or the last collection of the libraries' garbage takes a second
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # an old code page may lack some characters
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any, **how: Any) -> None:
            if issubclass(category, InputWarning):
                typer.echo(f"Note: {message}", err=True)
            else:
                show_others(message, category, *where, **how)

        warnings.showwarning = show
        warnings.simplefilter("default", InputWarning)
        try:
            build_app()(arguments, prog_name="mse")
        except InputError as error:
            typer.echo(f"Error: {error}", err=True)
            sys.exit(2)
        except (OSError, MemoryError) as error:
            typer.echo(f"Error: {explained(error)}", err=True)
            sys.exit(1)
