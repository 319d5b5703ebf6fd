"""Which procedures meet the risk standard, and at what catch."""

import numpy as np
import xarray as xr

from mse.report.wording import RISKS, amount, counted, listed, probability, year_ranges
from mse.units import percent


def meets_standard(result: xr.DataTree) -> xr.DataArray:
    return result.dataset["meets_standard"] == 1


def yield_word(result: xr.DataTree) -> str:
    """Procedures are ranked by what is landed, which is the whole catch if none is discarded."""
    return "landings" if "landings" in result["projection"].dataset else "catch"


def summary_period(result: xr.DataTree) -> str:
    years = result["projection"].dataset["year"].values
    span = year_ranges(years[-int(result.attrs["summary_years"]) :])
    return f"years {span}" if years[0] == 1 else span


def procedure_sentences(result: xr.DataTree) -> list[str]:
    if "projection" not in result.children:
        return []
    return [*_verdict(result), *_too_few(result), *_estimation(result), *_rebuilding(result)]


def featured_procedures(result: xr.DataTree, most: int = 2) -> list[str]:
    """The safe one with the most catch (or else the safest), then the one with most of all."""
    metrics, safe = result.to_dataset(), meets_standard(result).values
    by_catch = list(np.argsort(-metrics["mean_landings"].values, kind="stable"))
    by_risk = list(np.argsort(metrics[result.attrs["risk_metric"]].values, kind="stable"))
    first = next((index for index in by_catch if safe[index]), by_risk[0])
    order = dict.fromkeys([first, by_catch[0], by_risk[-1]])
    return [str(metrics["procedure"].values[index]) for index in order][:most]


def _too_few(result: xr.DataTree) -> list[str]:
    metrics, sentences = result.to_dataset(), []
    close = metrics["procedure"].values[metrics["too_close_to_call"].values == 1]
    if close.size:
        names = listed([f'"{name}"' for name in close], most=4)
        sentences.append(
            f"The replicates are too few to tell on which side of the standard lies {names}."
        )
    safe = metrics.isel(procedure=meets_standard(result).values).sortby("mean_landings")
    if safe.sizes["procedure"] > 1:
        second, best = safe["procedure"].values[-2:]
        pair = result["comparison"].to_dataset().sel(procedure=best, other=second)
        lead, error = (pair[f"mean_landings_difference{end}"].item() for end in ("", "_se"))
        if lead and not lead > 2 * error:
            sentences.append(
                f'The replicates are too few to tell "{best}" from "{second}" on '
                f"{yield_word(result)}: the paired difference is {amount(lead, error)}."
            )
    return sentences


def _estimation(result: xr.DataTree) -> list[str]:
    """How well each estimator that works from observations did, over the summary years."""
    if "advice" not in result.children or "estimation_error" not in result["advice"].dataset:
        return []
    advice = (
        result["advice"].to_dataset().isel(year=slice(-int(result.attrs["summary_years"]), None))
    )
    sentences = []
    for name in advice["procedure"].values:
        one = advice.sel(procedure=name)
        if one["estimation_error"].notnull().all():
            low, median, high = np.quantile(one["estimation_error"], [0.05, 0.5, 0.95])
            sentences.append(
                f'Under "{name}", in {summary_period(result)}, the estimate of spawning output was '
                f"off by a median of {median:+.0%} (90% range {low:+.0%} to {high:+.0%}), and "
                f"{percent(one['estimator_failure'].mean().item())} of assessments failed."
            )
    return sentences


def _rebuilding(result: xr.DataTree) -> list[str]:
    if "rebuilding" not in result.children:
        return []
    times, name = result["rebuilding"].to_dataset(), featured_procedures(result)[0]

    def years(value: xr.DataArray) -> str:
        time = value.item()
        return (
            f"more than {times.sizes['year']} years"
            if np.isnan(time)
            else counted(round(time), "year")
        )

    allowed = times["t_max"].isel(method=0)
    limit = "" if np.isnan(allowed.item()) else f", so US guidelines would allow {years(allowed)}"
    return [
        f"The stock starts below its target. With no fishing it rebuilds in a median of "
        f'{years(times["t_min"])}{limit}; under "{name}" it takes '
        f"{years(times['rebuilding_time'].sel(procedure=name))}."
    ]


def _verdict(result: xr.DataTree) -> list[str]:
    metrics, metric = result.to_dataset(), result.attrs["risk_metric"]
    word = yield_word(result)
    come = "comes" if word == "catch" else "come"
    safe = metrics.isel(procedure=meets_standard(result).values)
    names, total = [f'"{name}"' for name in safe["procedure"].values], metrics.sizes["procedure"]
    standard = (
        f"The standard is that {RISKS[metric]} ({metric}) in {summary_period(result)} is at most "
        f"{percent(result.attrs['risk_at_most'])}."
    )
    if not names:
        safest = metrics.isel(procedure=int(metrics[metric].values.argmin()))
        nearest = (
            f"No procedure meets the standard. The nearest is {_described(safest, metric, word)}."
        )
        return [nearest, standard]
    best, greediest = _most_catch(safe), _most_catch(metrics)
    if total == 1:
        return [f"The standard is met by {_described(best, metric, word)}.", standard]
    sentences = [
        f"Within the standard, the highest {word} {come} from {_described(best, metric, word)}.",
        standard,
    ]
    verb = "meets" if len(names) == 1 else "meet"
    sentences.append(f"{len(names)} of {total} procedures {verb} it: {listed(names, most=6)}.")
    if (most := greediest["mean_landings"].item()) > best["mean_landings"].item():
        cost = f"{100 * (1 - best['mean_landings'].item() / most):.2g}%"
        sentences.append(
            f"Safety costs {cost} of the {word} of {_described(greediest, metric, word)}."
        )
    else:
        sentences.append("Safety costs nothing here: no riskier procedure catches more.")
    return sentences


def _most_catch(metrics: xr.Dataset) -> xr.Dataset:
    return metrics.isel(procedure=int(metrics["mean_landings"].values.argmax()))


def _described(one: xr.Dataset, metric: str, word: str) -> str:
    landed = amount(one["mean_landings"].item(), one["mean_landings_se"].item())
    risk = probability(one[metric].item(), one[f"{metric}_se"].item())
    unit = one["mean_landings"].attrs["units"]
    return f'"{one["procedure"].item()}": yearly {word} of {landed} ({unit}) at a risk of {risk}'
