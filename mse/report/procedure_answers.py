"""Which procedures meet the risk standard, and at what catch."""

import numpy as np
import xarray as xr

from mse.arrays import ratio
from mse.report.wording import RISKS, amount, counted, listed, percent, probability, year_ranges


def meets_standard(result: xr.DataTree) -> xr.DataArray:
    return result.dataset["meets_standard"] == 1


def summary_period(result: xr.DataTree) -> str:
    years = result["projection"].dataset["year"].values
    span = year_ranges(years[-int(result.attrs["summary_years"]) :])
    return f"years {span}" if years[0] == 1 else span


def procedure_sentences(result: xr.DataTree) -> list[str]:
    if "projection" not in result.children:
        return []
    return [*_verdict(result), *_too_few(result), *_rebuilding(result)]


def featured_procedures(result: xr.DataTree, most: int = 2) -> list[str]:
    """The safe one with the most catch (or else the safest), then the one with most of all."""
    metrics, safe = result.to_dataset(), meets_standard(result).values
    by_catch = list(np.argsort(-metrics["mean_catch"].values, kind="stable"))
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
    safe = metrics.isel(procedure=meets_standard(result).values).sortby("mean_catch")
    if safe.sizes["procedure"] > 1:
        second, best = safe["procedure"].values[-2:]
        pair = result["comparison"].to_dataset().sel(procedure=best, other=second)
        lead, error = (pair[f"mean_catch_difference{end}"].item() for end in ("", "_se"))
        if lead and not lead > 2 * error:
            sentences.append(
                f'They are too few to tell "{best}" from "{second}" on catch: the paired '
                f"difference is {amount(lead, error)}."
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
    safe = metrics.isel(procedure=meets_standard(result).values)
    names, total = [f'"{name}"' for name in safe["procedure"].values], metrics.sizes["procedure"]
    standard = (
        f"The standard is that {RISKS[metric]} ({metric}) in {summary_period(result)} is at most "
        f"{percent(result.attrs['risk_at_most'])}."
    )
    if not names:
        safest = metrics.isel(procedure=int(metrics[metric].values.argmin()))
        nearest = f"No procedure meets the standard. The nearest is {_described(safest, metric)}."
        return [nearest, standard]
    best, greediest = _most_catch(safe), _most_catch(metrics)
    if total == 1:
        return [f"The standard is met by {_described(best, metric)}.", standard]
    sentences = [
        f"The most catch within the standard comes from {_described(best, metric)}.",
        standard,
    ]
    verb = "meets" if len(names) == 1 else "meet"
    sentences.append(f"{len(names)} of {total} procedures {verb} it: {listed(names, most=6)}.")
    if (most := greediest["mean_catch"].item()) > best["mean_catch"].item():
        cost = percent(1 - best["mean_catch"].item() / most)
        sentences.append(f"Safety costs {cost} of the catch of {_described(greediest, metric)}.")
    else:
        sentences.append("Safety costs nothing here: no riskier procedure catches more.")
    return sentences


def _most_catch(metrics: xr.Dataset) -> xr.Dataset:
    return metrics.isel(procedure=int(metrics["mean_catch"].values.argmax()))


def _described(one: xr.Dataset, metric: str) -> str:
    catch = amount(one["mean_catch"].item(), one["mean_catch_se"].item())
    risk = probability(one[metric].item(), one[f"{metric}_se"].item())
    unit = one["mean_catch"].attrs["units"]
    landed = ratio(one["mean_landings"].item(), one["mean_catch"].item(), 1.0).item()
    basis = unit if landed > 0.9995 else f"{unit}; {percent(landed)} landed, the rest dead discards"
    return f'"{one["procedure"].item()}": a yearly catch of {catch} ({basis}) at a risk of {risk}'
