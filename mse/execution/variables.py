"""The catalogue of result variables: each one's dimensions, unit and meaning.

A unit in braces is filled in from the stock. Dimensions are in the order that the tally has them.
"""

from typing import NamedTuple

PROBABILITY = "probability"


class Variable(NamedTuple):
    dims: tuple[str, ...]
    units: str
    long_name: str


def _group(group: str, dims: str, **variables: tuple[str, str]) -> dict[str, Variable]:
    return {
        f"{group}/{name}": Variable(tuple(dims.split()), units, long_name)
        for name, (units, long_name) in variables.items()
    }


def _calls(group: str, by: str) -> dict[str, Variable]:
    return {
        **_group(
            group,
            f"{by} criterion year",
            unhealthy=(PROBABILITY, "truly unhealthy"),
            false_healthy=(PROBABILITY, "called healthy and truly not"),
            false_alarm=(PROBABILITY, "called unhealthy and truly healthy"),
            misclassification=(PROBABILITY, "status call is wrong"),
            false_healthy_given_unhealthy=(PROBABILITY, "called healthy, if truly not"),
            false_alarm_given_healthy=(PROBABILITY, "called unhealthy, if truly healthy"),
        ),
        **_group(
            group,
            f"{by} criterion",
            mean_misclassification=(PROBABILITY, "share of years in which the call is wrong"),
        ),
    }


VARIABLES: dict[str, Variable] = {
    **_group(
        "",
        "procedure",
        prob1=(PROBABILITY, "mean yearly risk of true spawning output under its limit"),
        prob2=(PROBABILITY, "risk of true spawning output under its limit at least once"),
        prob3=(PROBABILITY, "highest yearly risk of true spawning output under its limit"),
        prob_overfishing=(PROBABILITY, "mean yearly risk of true SPR under its target"),
        prob_shortfall=(PROBABILITY, "share of years in which the catch limit cannot be taken"),
        prob_rule_failure=(PROBABILITY, "the rule failed at least once, and the last advice stood"),
        mean_rule_failures=("1", "times that the rule failed in one replicate"),
        mean_catch=("{catch}", "mean yearly catch (landings and dead discards)"),
        mean_landings=("{catch}", "mean yearly landings"),
        catch_variability=("1", "mean yearly change in catch, over mean catch"),
        mean_spr=("1", "mean true SPR"),
    ),
    **_group(
        "draws",
        "",
        mean_redraws=("1", "draws outside a bound for each one kept"),
        redrawn_share=(PROBABILITY, "share of draws that fell outside a bound and were redrawn"),
        collapse_at_target=(PROBABILITY, "the stock cannot replace itself at the SPR target"),
    ),
    **_group("draws", "age replicate", eggs_at_age=("{eggs}", "true spawning output per fish")),
    **_group("draws", "age", mean_eggs_at_age=("{eggs}", "mean true spawning output per fish")),
    **_group(
        "draws",
        "measure age",
        perceived_output_at_age=("{measure} per fish", "spawning output per fish on each measure"),
    ),
    **_group(
        "reference_points",
        "replicate",
        f_spr_target=("per year", "true F at the SPR target; NaN if not attainable"),
        f_msy=("per year", "true F at MSY; NaN if not attainable"),
        msy=("{catch}", "true maximum sustainable landings"),
        tep_msy=("{tep}", "true spawning output at MSY"),
        tep_unfished=("{tep}", "true unfished spawning output"),
        tep_limit=("{tep}", "true limit of spawning output"),
    ),
    **_group(
        "reference_points",
        "measure",
        perceived_f_spr_target=("per year", "F at the SPR target; NaN if not attainable"),
        perceived_f_msy=("per year", "F at MSY; NaN if not attainable"),
        perceived_unfished_output=("{measure}", "unfished spawning output"),
        perceived_limit=("{measure}", "limit of spawning output"),
    ),
    **_group(
        "history",
        "year replicate",
        spr=("1", "true spawning potential ratio"),
        tep=("{tep}", "true spawning output (total egg production)"),
    ),
    **_group(
        "history",
        "year",
        mean_spr=("1", "mean true spawning potential ratio"),
        mean_tep=("{tep}", "mean true spawning output"),
        fishing_mortality=("per year", "assessed F on the most fished age"),
    ),
    **_group(
        "history",
        "measure year",
        perceived_spr=("1", "spawning potential ratio on each measure"),
        perceived_output=("{measure}", "spawning output on each measure"),
    ),
    **_calls("history", "measure"),
    **_group(
        "projection",
        "procedure year replicate",
        tep=("{tep}", "true spawning output (total egg production)"),
        ssb=("{biomass}", "true spawning biomass of females"),
        spr=("1", "true spawning potential ratio"),
        catch=("{catch}", "catch (landings and dead discards)"),
        landings=("{catch}", "landings"),
        dead_discards=("{catch}", "dead discards"),
        fishing_mortality=("per year", "F at a selectivity of 1"),
        recruits=("{numbers}", "recruits at the first age"),
    ),
    **_calls("projection", "procedure"),
    **_group(
        "advice",
        "procedure year replicate",
        catch_limit=("{catch}", "catch limit in force; NaN under control by F"),
        shortfall=("{catch}", "catch sought but not taken at max_f; NaN under control by F"),
    ),
}

DIMENSION_ORDER = ("criterion", "measure", "procedure", "replicate", "year", "age")
COORDINATES = {
    "criterion": ("1", "status criterion"),
    "measure": ("1", "measure of spawning output"),
    "procedure": ("1", "management procedure"),
    "replicate": ("1", "replicate"),
    "year": ("year", "year"),
    "age": ("year", "age"),
}


def variable(name: str) -> Variable:
    """Any name in `draws` that the catalogue lacks is a drawn parameter."""
    if name not in VARIABLES and name.startswith("draws/"):
        words = name.removeprefix("draws/").replace("_", " ")
        return Variable(("replicate",), "as in the experiment", f"drawn {words}")
    return VARIABLES[name]
