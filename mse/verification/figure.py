"""One published figure beside ours, and the verdict on the pair."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

Use = Literal["test", "fit", "check", "show"]
"""`fit` was tuned to. `check` is against a separate calculation. `show` rests on a guess."""
Verdict = Literal["ok", "known", "shown", "MISS"]


class Disagreement(NamedTuple):
    """A difference that is understood. It excuses one value only, so a new error still misses."""

    value: str
    reason: str


@dataclass(frozen=True)
class Figure:
    name: str
    published: str
    """As printed, so that its rounding is known. A bound starts with < or >."""
    computed: float
    relative: float = 0.0
    """The tolerance is the largest of this share, `absolute`, and the figure's own rounding."""
    absolute: float = 0.0
    use: Use = "test"
    known: Disagreement | None = None

    @property
    def value(self) -> float:
        return float(self.published.lstrip("<>"))

    @property
    def difference(self) -> float:
        return self.computed - self.value

    @property
    def tolerance(self) -> float | None:
        if self.use == "show" or self.published[0] in "<>":
            return None
        return max(self.relative * abs(self.value), self.absolute, rounding(self.published))

    @property
    def verdict(self) -> Verdict:
        if not np.isfinite(self.computed):
            return "MISS"
        if self.use == "show":
            return "shown"
        if self._agrees():
            return "ok"
        known = self.known
        if known and abs(self.computed - float(known.value)) <= 2 * rounding(known.value):
            return "known"
        return "MISS"

    def _agrees(self) -> bool:
        if self.tolerance is None:
            return self.difference < 0 if self.published[0] == "<" else self.difference > 0
        return abs(self.difference) <= self.tolerance


def decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


def rounding(printed: str) -> float:
    """Half a unit of the last digit."""
    return 0.5 * 10.0 ** -decimals(printed)


def worst_row(
    name: str,
    labels: Sequence[str],
    published: Sequence[str],
    computed: ArrayLike,
    relative: float = 0.0,
    absolute: ArrayLike = 0.0,
    use: Use = "test",
) -> Figure:
    """A whole column of a table, shown by the row that uses most of its tolerance."""
    margins = np.broadcast_to(absolute, len(labels)).tolist()
    rows = zip(labels, published, np.ravel(computed).tolist(), margins, strict=True)
    figures = [
        Figure(f"{name}: worst of {len(labels)}, {label}", printed, ours, relative, margin, use)
        for label, printed, ours, margin in rows
    ]
    # argmax, unlike max, picks a NaN.
    return figures[np.argmax([abs(each.difference) / (each.tolerance or 1) for each in figures])]


def column(
    name: str,
    labels: Sequence[str],
    published: Sequence[str],
    computed: ArrayLike,
    relative: float,
    known: Mapping[str, Disagreement],
) -> Iterator[Figure]:
    """As `worst_row`, with each known disagreement on its own, so that it hides no other row."""
    rows = dict(zip(labels, zip(published, np.ravel(computed).tolist(), strict=True), strict=True))
    apart = {label: rows.pop(label) for label in known}
    printed, ours = zip(*rows.values(), strict=True)
    yield worst_row(name, list(rows), printed, ours, relative)
    for label, row in apart.items():
        yield Figure(f"{name}: {label}", *row, relative, known=known[label])
