"""`mse verify`."""

from typing import TYPE_CHECKING, Annotated

import typer

from mse.cli.shared import console

if TYPE_CHECKING:
    from mse.verification.comparison import Comparison

_STYLES = {"known": "yellow", "MISS": "bold red"}


def verify(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print a Markdown table.")] = False,
) -> None:
    """Compute the published figures, and show each beside the paper's.

    Exits with 1 if any misses its tolerance for no known reason.
    """
    from mse.verification.comparison import Comparison

    comparison = Comparison.compute()
    if markdown:
        typer.echo(comparison.markdown())
    else:
        _print_tables(comparison)
    if not comparison.passed:
        raise typer.Exit(1)


def _print_tables(comparison: "Comparison") -> None:
    from rich import box
    from rich.table import Table

    from mse.verification.comparison import COLUMNS, USES

    terminal = console()
    for source, figures in comparison.by_source.items():
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, expand=True)
        table.add_column(COLUMNS[0], ratio=1)
        for column in COLUMNS[1:]:
            table.add_column(column, justify="right", no_wrap=True)
        for figure in figures:
            table.add_row(*comparison.cells(figure), style=_STYLES.get(figure.verdict))
        terminal.print(source, style="bold")
        terminal.print(table)
    for number, reason in enumerate(comparison.reasons, 1):
        terminal.print(f"({number}) {reason}")
    terminal.print(f"\n{USES}\n\n{comparison.summary}")
