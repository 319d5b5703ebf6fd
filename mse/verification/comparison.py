"""Every source's figures, and the table that shows them."""

from collections import Counter
from typing import NamedTuple

from mse.verification import cooper, fitzhugh, gamboa_salazar, lecture, porch
from mse.verification.figure import Figure, decimals

COLUMNS = ("Figure", "Use", "Paper", "Ours", "Difference", "Tolerance", "Result")
USES = (
    "test: nothing was tuned to it. fit: something was, so it proves little. check: the value "
    "under Paper is from a separate calculation. show: ours rests on a guess, and is not judged."
)


class Comparison(NamedTuple):
    by_source: dict[str, list[Figure]]

    @classmethod
    def compute(cls) -> "Comparison":
        sources = (cooper, porch, fitzhugh, gamboa_salazar, lecture)
        return cls({source.SOURCE: list(source.figures()) for source in sources})

    @property
    def figures(self) -> list[Figure]:
        return [figure for figures in self.by_source.values() for figure in figures]

    @property
    def passed(self) -> bool:
        return all(figure.verdict != "MISS" for figure in self.figures)

    @property
    def reasons(self) -> list[str]:
        """Of the known disagreements, in the order in which the table numbers them."""
        known = [each.known for each in self.figures if each.verdict == "known"]
        return list(dict.fromkeys(each.reason for each in known if each))

    @property
    def summary(self) -> str:
        count = Counter(figure.verdict for figure in self.figures)
        return (
            f"{count.total()} figures: {count['ok']} agree, {count['known']} disagree for a known "
            f"reason, {count['shown']} are only shown, and {count['MISS']} miss."
        )

    def cells(self, figure: Figure) -> tuple[str, ...]:
        """A row under `COLUMNS`, with one more digit than was printed."""
        digits, result = decimals(figure.published) + 1, str(figure.verdict)
        if figure.known and result == "known":
            result += f" ({self.reasons.index(figure.known.reason) + 1})"
        numbers = (f"{figure.computed:z.{digits}f}", f"{figure.difference:+z.{digits}f}")
        tolerance = "" if figure.tolerance is None else f"{figure.tolerance:.{digits}f}"
        return figure.name, figure.use, figure.published, *numbers, tolerance, result

    def markdown(self) -> str:
        rows = [COLUMNS, ("---", "---", *["---:"] * 4, "---")]
        for source, figures in self.by_source.items():
            rows += [(f"**{source}**", *[""] * 6), *map(self.cells, figures)]
        table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        reasons = "\n".join(f"{n}. {reason}" for n, reason in enumerate(self.reasons, 1))
        return "\n\n".join([self.summary, table, reasons])
