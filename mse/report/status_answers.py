"""How often the status call was wrong, in which years and which direction."""

import numpy as np
import xarray as xr

from mse.report.wording import CRITERIA, MEASURES, listed, probability, year_ranges
from mse.units import percent

_NOTABLE = 0.05
_DIRECTIONS = {"false_healthy": "falsely healthy", "false_alarm": "a false alarm"}


def tested_measures(history: xr.Dataset) -> list[str]:
    """The measures worth a reader's time: all but the control, unless it stands alone."""
    measures = [str(measure) for measure in history["measure"].values]
    return [measure for measure in measures if measure != "truth"] or measures


def status_sentences(result: xr.DataTree) -> list[str]:
    if "history" not in result.children:
        return _without_history(result)
    history = result["history"].to_dataset()
    first, *others = tested_measures(history)
    target = f"target {percent(result.attrs['spr_target'])}"
    sentences = [_call(history.sel(measure=first, criterion="spr"), f"SPR call ({target})")]
    sentences += _kinds_of_doubt(history, first)
    for measure in others:
        sentences.append(_call(history.sel(measure=measure, criterion="spr"), "SPR call"))
    size = history.sel(measure=first, criterion="stock_size")
    sentences.append(_call(size, f"{CRITERIA['stock_size']} call"))
    return sentences + _by_alternative(history.sel(measure=first, criterion="spr"))


def _by_alternative(calls: xr.Dataset) -> list[str]:
    if "alternative" not in calls.dims:
        return []
    rate = "mean_misclassification_by_alternative"
    names = calls["alternative"].values
    rates = [f'{_rate(calls.sel(alternative=name), rate)} under "{name}"' for name in names]
    measure = MEASURES[calls["measure"].item()]
    return [f"By alternative, the SPR call on {measure} was wrong in {listed(rates)}."]


def _without_history(result: xr.DataTree) -> list[str]:
    """With no assessed years, the range of constant F over which a call would go wrong."""
    if "equilibrium" not in result.children:
        return []
    curves, sentences = result["equilibrium"].to_dataset(), []
    for measure in tested_measures(curves):
        for name, words in _DIRECTIONS.items():
            rate = curves.sel(measure=measure)
            if (risky := rate["constant_f"].values[rate[name].values >= _NOTABLE]).size:
                worst = rate.isel(constant_f=int(rate[name].values.argmax()))
                span = " to ".join(dict.fromkeys(f"{f:.2g}" for f in risky[[0, -1]]))
                sentences.append(
                    f"On {MEASURES[measure]}, the SPR call could be {words} at an F of about "
                    f"{span}, with a risk of up to {_rate(worst, name)}."
                )
    none = "No measure has a risk of 5% or more of a wrong SPR call at any F that was tried."
    return [
        "The stock has no assessed years, so calls are tested at constant F.",
        *(sentences or [none]),
    ]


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
    on_eggs = 100 * last["point_estimate_spr"].item()
    if high - low < 0.05 and abs(seen - median) < 0.05:
        return []
    doubt = f"Parameter doubt moves it by {(high - low) / 2:.1f} points either way"
    if "spr_structural_variance" in last:
        parameters, structure = (
            100 * np.sqrt(last[f"spr_{kind}_variance"].item())
            for kind in ("parameter", "structural")
        )
        doubt = (
            f"Parameter doubt moves it by {parameters:.1f} points (one standard deviation), the "
            f"alternatives by {structure:.1f}"
        )
    return [
        f"In {last['year'].item()} that measure gave an SPR of {seen:.1f}%, and the true SPR was "
        f"{median:.1f}% (90% range {low:.1f}–{high:.1f}). {doubt}, and the choice of "
        f"measure by {abs(seen - on_eggs):.1f}."
    ]
