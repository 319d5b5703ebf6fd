"""Status calls, and how they go wrong."""

from typing import NamedTuple

import numpy as np

from mse.arrays import BoolArray, FloatArray
from mse.population.view import View
from mse.risk.tally import Tally

CRITERIA = ("spr", "stock_size")

# A rule that aims at a threshold lands on it only to rounding, and that counts as healthy.
_JUST_UNDER = 1 - 1e-9


class Unhealthy(NamedTuple):
    """Shaped (year, replicate), on each criterion."""

    spr: BoolArray
    stock_size: BoolArray


def is_below(values: FloatArray, threshold: FloatArray | float) -> BoolArray:
    return values < threshold * _JUST_UNDER


def status(view: View, spr: FloatArray, output: FloatArray) -> Unhealthy:
    return Unhealthy(is_below(spr, view.standard.spr_target), is_below(output, view.limit))


def tally_calls(
    tally: Tally, group: str, truth: Unhealthy, called: Unhealthy, window: slice
) -> None:
    """Count the wrong calls by (criterion, year), and each replicate's share in a window."""
    criteria = []
    for truly, said in zip(truth, called, strict=True):
        criteria.append(each := tally.blank())
        if said is truly:
            wrong = falsely_healthy = np.zeros((len(truly), 1), dtype=bool)
        else:
            wrong = truly ^ said
            falsely_healthy = wrong & truly
        each.count(f"{group}/unhealthy", truly)
        each.count(f"{group}/false_healthy", falsely_healthy)
        each.count(f"{group}/misclassification", wrong)
        each.counts[f"{group}/false_alarm"] = (
            each.counts[f"{group}/misclassification"] - each.counts[f"{group}/false_healthy"]
        )
        each.average(f"{group}/mean_misclassification", share_of_years(wrong[window]))
    tally.include(criteria)


def share_of_years(events: BoolArray) -> FloatArray:
    """For each replicate, from events shaped (year, replicate)."""
    return events.view(np.uint8).sum(axis=0, dtype=np.uint16) / len(events)
