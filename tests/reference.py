"""The model written plainly, one fish class and one year at a time, to test the fast one."""

import math

from scipy.optimize import brentq

from tests.support import COLUMNS, SPAWN_TIME

M, SELECTIVITY = COLUMNS["natural_mortality"], COLUMNS["selectivity"]
SSB = [
    female * mature * weight
    for female, mature, weight in zip(
        COLUMNS["proportion_female"], COLUMNS["maturity"], COLUMNS["stock_weight"], strict=True
    )
]


def mortality(f):
    return [m + f * selected for m, selected in zip(M, SELECTIVITY, strict=True)]


def spawning(numbers, f, output):
    terms = zip(numbers, mortality(f), output, strict=True)
    return sum(n * math.exp(-z * SPAWN_TIME) * each for n, z, each in terms)


def catch(numbers, f):
    terms = zip(numbers, mortality(f), SELECTIVITY, COLUMNS["catch_weight"], strict=True)
    return sum(n * f * selected / z * (1 - math.exp(-z)) * w for n, z, selected, w in terms)


def aged(numbers, f, plus_group=True):
    survivors = [n * math.exp(-z) for n, z in zip(numbers, mortality(f), strict=True)]
    older = [0.0, *survivors[:-1]]
    older[-1] += survivors[-1] * plus_group
    return older


def per_recruit_numbers(f, plus_group=True):
    """By following one recruit for 300 years: the plus group's closed form is not used."""
    cohort, total = [1.0, 0, 0, 0, 0, 0], [0.0] * 6
    for _ in range(300):
        total = [a + b for a, b in zip(total, cohort, strict=True)]
        cohort = aged(cohort, f, plus_group)
    return total


def spr(f, output=SSB):
    return spawning(per_recruit_numbers(f), f, output) / spawning(per_recruit_numbers(0), 0, output)


def project(first_age, eggs, multipliers, choose_f, steepness=0.75, unfished_recruits=1000):
    """From an unfished stock. `choose_f(year, numbers)` gives F; returns one dictionary a year."""
    numbers = [unfished_recruits * each for each in per_recruit_numbers(0)]
    unfished = spawning(numbers, 0, eggs)
    slope = 4 * steepness * unfished_recruits
    teps, years = [unfished] * first_age, []
    for year, multiplier in enumerate(multipliers):

        def recruits_from(tep, multiplier=multiplier):
            return (
                multiplier * slope * tep / (unfished * (1 - steepness) + (5 * steepness - 1) * tep)
            )

        def mismatch(recruits, year=year, older=numbers[1:]):
            trial = [recruits, *older]
            return recruits_from(spawning(trial, choose_f(year, trial), eggs)) - recruits

        numbers[0] = recruits_from(teps[year]) if first_age else brentq(mismatch, 1e-9, 1e6)
        f = choose_f(year, numbers)
        teps.append(spawning(numbers, f, eggs))
        years.append(
            {
                "tep": teps[-1],
                "ssb": spawning(numbers, f, SSB),
                "spr": spr(f, eggs),
                "catch": catch(numbers, f),
                "fishing_mortality": f,
                "recruits": numbers[0],
            }
        )
        numbers = aged(numbers, f)
    return years


def f_for_catch(numbers, wanted):
    return brentq(lambda f: catch(numbers, f) - wanted, 0, 10, xtol=1e-14)
