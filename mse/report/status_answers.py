"""How often the status call was wrong, in which years and which direction."""

import numpy as np
import xarray as xr

from mse.report.wording import CRITERIA, MEASURES, percent, probability, year_ranges

_NOTABLE = 0.05
_DIRECTIONS = {"false_healthy": "falsely healthy", "false_alarm": "a false alarm"}


def tested_measures(history: xr.Dataset) -> list[str]:
    """The measures worth a reader's time: all but the control, unless it stands alone."""
    measures = [str(measure) for measure in history["measure"].values]
    return [measure for measure in measures if measure != "truth"] or measures


def status_sentences(result: xr.DataTree) -> list[str]:
    if "history" not in result.children:
        return []
    history = result["history"].to_dataset()
    first, *others = tested_measures(history)
    target = f"target {percent(result.attrs['spr_target'])}"
    sentences = [_call(history.sel(measure=first, criterion="spr"), f"SPR call ({target})")]
    sentences += _kinds_of_doubt(history, first)
    for measure in others:
        sentences.append(_call(history.sel(measure=measure, criterion="spr"), "SPR call"))
    size = history.sel(measure=first, criterion="stock_size")
    return [*sentences, _call(size, f"{CRITERIA['stock_size']} call")]


def _rate(calls: xr.Dataset, name: str) -> str:
    return probability(calls[name].item(), calls[f"{name}_se"].item())


def _call(calls: xr.Dataset, subject: str) -> str:
    years = calls["year"].values
    opening = f"On {MEASURES[calls['measure'].item()]}, the {subject}"
    if not calls["misclassification"].any():
        bound = _rate(calls.isel(year=0), "misclassification")
        return f"{opening} was right in every year of {year_ranges(years)} (risk {bound})."
    parts = []
    for name, words in _DIRECTIONS.items():
        rate = calls[name].values
        if (rate > 0.5).any():
            parts.append(f"most likely {words} in {year_ranges(years[rate > 0.5])}")
        if (possible := (rate >= _NOTABLE) & (rate <= 0.5)).any():
            parts.append(f"possibly {words} in {year_ranges(years[possible])}")
    worst = calls.isel(year=int(calls["misclassification"].values.argmax()))
    share = _rate(calls, "mean_misclassification")
    detail = f": {'; '.join(parts)}" if parts else ""
    return (
        f"{opening} was wrong in {share} of the {len(years)} years{detail}. The risk was highest "
        f"in {worst['year'].item()}, at {_rate(worst, 'misclassification')}."
    )


def _kinds_of_doubt(history: xr.Dataset, measure: str) -> list[str]:
    """The latest year's SPR, with parameter doubt set apart from the choice of measure."""
    last = history.isel(year=-1)
    low, median, high = 100 * np.quantile(last["spr"].values, [0.05, 0.5, 0.95])
    seen = 100 * last["perceived_spr"].sel(measure=measure).item()
    if high - low < 0.05 and abs(seen - median) < 0.05:
        return []
    return [
        f"In {last['year'].item()} that measure gave an SPR of {seen:.1f}%, and the true SPR was "
        f"{median:.1f}% (90% range {low:.1f}–{high:.1f}). Doubt about the truth moves it by "
        f"{(high - low) / 2:.1f} points either way, and the choice of measure by "
        f"{abs(seen - median):.1f}."
    ]
