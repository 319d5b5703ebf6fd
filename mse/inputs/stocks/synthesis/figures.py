"""What a Stock Synthesis report says of its recruitment, benchmarks and targets."""

import re

import numpy as np

from mse.errors import warn
from mse.inputs.stocks.synthesis.groups import Population
from mse.inputs.stocks.synthesis.report import Report, figure
from mse.population.stock import AssessedRecruitment

_RICKER, _NO_CURVE, _BEVERTON_HOLT = 2, 4, (3, 6)
_WITH_STEEPNESS = (8, 9)  # Shepherd and Ricker-power


def recruitment_of(population: Population, first_age: int) -> AssessedRecruitment | None:
    report = population.report
    # Unfished numbers, and not R0, since fish that settle within a season are counted before it.
    virgin = population.tables["NUMBERS_AT_AGE"].where("beg/mid", "B").where("era", "VIRG")
    numbers = virgin.array(virgin.at_age(population.ages), population.only("seas", "area", "morph"))
    estimates = {
        "unfished_recruits": float(population.at_new_year(numbers[None])[..., first_age].sum())
    }
    sigma, second = report.value(r"\d+ SR_sigmaR"), _second_parameter(report)
    stated = report.search(r"SPAWN_RECRUIT.*Function: +(\d+)|(\d+) +# +SR_Function")
    if not stated or not (sigma >= 0 and estimates["unfished_recruits"] > 0):
        return None
    function, model = int(stated[1] or stated[2]), "mean"
    if function in _BEVERTON_HOLT:
        model, estimates["steepness"] = "beverton_holt", second
    elif function == _RICKER:
        model, estimates["steepness"] = "ricker", float(0.2 * np.exp(0.8 * second))
    elif function != _NO_CURVE:
        steepness = second if function in _WITH_STEEPNESS else _steepness_of_curve(report)
        estimates["steepness"] = steepness
        model = "ricker" if steepness > 1 else "beverton_holt"
        if steepness > 0.2:
            warn(
                f"its stock-recruit function (number {function}) is taken as {model}, with the "
                "same recruits unfished and at 20% of unfished. Give [recruitment] to change that."
            )
    if not estimates.get("steepness", 1) > 0.2:
        return None
    autocorrelation = float(np.nan_to_num(report.value(r"\d+ SR_autocorr")))
    return AssessedRecruitment(model, estimates, sigma, autocorrelation)


def _second_parameter(report: Report) -> float:
    found = report.search(r"\d+ SR_(?:LN\()?R0\)? .*\n *\d+ SR_\S+ +(\S+)")
    return figure(found[1]) if found else np.nan


def _steepness_of_curve(report: Report) -> float:
    points = []
    for line in report.lines_after("SPAWN_RECR_CURVE"):
        row = [figure(word) for word in line.split()]
        if len(row) == 3 and np.isfinite(row).all():
            points.append(row)
        elif points or not row:
            break
    if not points:
        return np.nan
    depletion, _, recruits = np.transpose(points)
    return float(np.interp(0.2, depletion, recruits) / np.interp(1, depletion, recruits))


def benchmark_years(report: Report, first: int, last: int) -> tuple[int, int] | None:
    """The years of relative F behind its benchmarks, or else those behind its forecast."""
    found = report.search(r"Benchmark_years: +(?:\d+ +){4}(\d{1,6}) +(\d{1,6})")
    found = found or re.search(r"With_MeanSel_From: (\d{1,6}) - (\d{1,6})", report.text)
    if found and first <= int(found[1]) <= int(found[2]) <= last:
        return int(found[1]), int(found[2])
    return None


def benchmarks(report: Report) -> dict[str, float]:
    """Its F values are left out: they are in any of five units, and none is F at one age."""
    stated = {
        "MSY": report.value("Ret_Catch_MSY|RetYield_MSY"),
        "SSBmsy": report.value("SSB_MSY"),
        "SPRmsy": report.value("SPR_MSY"),
    }
    # A model may be told to report its biomass or SPR target under the name of MSY.
    if stated["SSBmsy"] in (report.value("SSB_Btgt"), report.value("SSB_SPR(?:tgt)?")):
        return {}
    return {name: value for name, value in stated.items() if 0 < value < np.inf}


def spr_target(report: Report, recruitment: AssessedRecruitment | None) -> float | None:
    """As stated, or as follows from the equilibrium SSB at the target."""
    if stated := report.search(r"SPR_\w+_basis:.*SPR_(\d\d)%"):
        return int(stated[1]) / 100 or None
    at_target, unfished = report.value("SSB_SPR(?:tgt)?"), report.value("SSB_[uU]nfished")
    if recruitment is None or recruitment.model == "ricker" or not 0 < at_target < unfished:
        return None
    steepness = recruitment.estimates.get("steepness", 1.0)
    spr = round((1 - steepness + (5 * steepness - 1) * at_target / unfished) / (4 * steepness), 2)
    return spr if 0 < spr < 1 else None
