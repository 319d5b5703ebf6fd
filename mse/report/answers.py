"""A result's answers in plain sentences, for the terminal and the page alike."""

import json
from typing import NamedTuple

import xarray as xr

from mse.report.procedure_answers import procedure_sentences
from mse.report.status_answers import status_sentences
from mse.report.wording import counted, percent, probability


class Answer(NamedTuple):
    question: str
    sentences: list[str]


def answers(result: xr.DataTree) -> list[Answer]:
    found = [
        Answer("How likely is the status call wrong?", status_sentences(result)),
        Answer("Which harvest rule is safe?", procedure_sentences(result)),
    ]
    return [answer for answer in found if answer.sentences]


def scope(result: xr.DataTree) -> str:
    return (
        f"{counted(int(result.attrs['replicates']), 'replicate')}, seed {result.attrs['seed']}. "
        "± is one Monte Carlo standard error; < and > are 95% bounds."
    )


def cautions(result: xr.DataTree) -> list[str]:
    """What was assumed or mended, and what went wrong in some replicates."""
    found, draws = list(json.loads(result.attrs["warnings"])), result["draws"]
    if (redrawn := draws["redrawn_share"].item()) > 0:
        found.append(f"{percent(redrawn)} of draws fell outside a bound and were redrawn.")
    if (collapse := draws["collapse_at_target"].item()) > 0:
        found.append(
            f"In {percent(collapse)} of replicates the stock cannot replace itself at the SPR "
            "target. A limit based on that target is zero there, and understates the risk."
        )
    problems = {
        "prob_rule_failure": "the rule failed, and the last advice stood, in {} of replicates",
        "prob_shortfall": "the catch limit could not be taken in {} of the summary years",
    }
    for name, problem in problems.items():
        for procedure in result.dataset["procedure"].values if name in result else ():
            value, error = (result[key].loc[procedure].item() for key in (name, f"{name}_se"))
            if value > 0:
                found.append(f'Under "{procedure}" {problem.format(probability(value, error))}.')
    return found
