"""The progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn


@contextmanager
def progress_bar(total: int, *, visible: bool) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to tell the replicates done and their total. Log files get no bar."""
    console = Console(stderr=True)
    columns = ("Replicates", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    shown = visible and (console.is_terminal or console.is_jupyter)
    with Progress(*columns, console=console, transient=True, disable=not shown) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, total: bar.update(task, completed=done, total=total)
