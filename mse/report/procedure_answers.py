"""Which procedures meet the risk standard, and at what catch."""

import xarray as xr

from mse.report.wording import RISKS, amount, listed, percent, probability, year_ranges


def meets_standard(result: xr.DataTree) -> xr.DataArray:
    return result.dataset["meets_standard"] == 1


def summary_period(result: xr.DataTree) -> str:
    years = result["projection"].dataset["year"].values
    span = year_ranges(years[-int(result.attrs["summary_years"]) :])
    return f"years {span}" if years[0] == 1 else span


def procedure_sentences(result: xr.DataTree) -> list[str]:
    if "projection" not in result.children:
        return []
    metrics, metric = result.to_dataset(), result.attrs["risk_metric"]
    safe = metrics.isel(procedure=meets_standard(result).values)
    names, total = [f'"{name}"' for name in safe["procedure"].values], metrics.sizes["procedure"]
    standard = (
        f"The standard is that {RISKS[metric]} ({metric}) in {summary_period(result)} is at most "
        f"{percent(result.attrs['risk_at_most'])}."
    )
    if not names:
        safest = metrics.isel(procedure=int(metrics[metric].values.argmin()))
        return [standard, f"No procedure meets it. The nearest is {_described(safest, metric)}."]
    best, greediest = _most_catch(safe), _most_catch(metrics)
    sentences = [standard]
    if total == 1:
        return [*sentences, f"It is met by {_described(best, metric)}."]
    verb = "meets" if len(names) == 1 else "meet"
    sentences.append(f"{len(names)} of {total} procedures {verb} it: {listed(names, most=6)}.")
    sentences.append(f"The most catch within the standard comes from {_described(best, metric)}.")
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
    return f'"{one["procedure"].item()}": a yearly catch of {catch} ({unit}) at a risk of {risk}'
