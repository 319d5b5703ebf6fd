"""From a finished tally to named values, each probability and mean with its error."""

import numpy as np

from mse.arrays import FloatArray
from mse.execution.variables import PROBABILITY, variable
from mse.risk import monte_carlo
from mse.risk.monte_carlo import Summary
from mse.risk.plan import Plan
from mse.risk.status import CRITERIA
from mse.risk.tally import Tally


def summarise(plan: Plan, tally: Tally) -> dict[str, Summary]:
    replicates, counts = tally.replicates, tally.counts
    found = {name: monte_carlo.probability(count, replicates) for name, count in counts.items()}
    for name, total in tally.sums.items():
        is_share = variable(name).units == PROBABILITY
        average = monte_carlo.mean_share if is_share else monte_carlo.mean
        found[name] = average(total, tally.squares[name], replicates)

    redraws = tally.sums["draws/mean_redraws"]
    found["draws/redrawn_share"] = monte_carlo.probability(redraws, redraws + replicates)
    del found["draws/mean_redraws"]
    for group in ("history", "projection"):
        if (unhealthy := counts.get(f"{group}/unhealthy")) is not None:
            found[f"{group}/false_healthy_given_unhealthy"] = monte_carlo.probability(
                counts[f"{group}/false_healthy"], unhealthy
            )
            found[f"{group}/false_alarm_given_healthy"] = monte_carlo.probability(
                counts[f"{group}/false_alarm"], replicates - unhealthy
            )
    if plan.procedures:
        below_limit = counts["projection/unhealthy"][:, CRITERIA.index("stock_size")]
        worst_year = below_limit[:, -plan.horizon.summary_years :].max(axis=1)
        found["/prob3"] = monte_carlo.probability(worst_year, replicates)
    return found


def perceptions(plan: Plan, summaries: dict[str, Summary]) -> dict[str, FloatArray]:
    """What the manager sees on each measure. On `truth`, the history is the replicates' mean."""
    by_measure = []
    for measure in plan.measures:
        view = plan.model.perceived(measure)
        seen = {
            "draws/perceived_output_at_age": view.output,
            "reference_points/perceived_f_spr_target": view.f_at_spr(view.standard.spr_target),
            "reference_points/perceived_f_msy": view.msy.fishing_mortality,
            "reference_points/perceived_unfished_output": view.unfished_output,
            "reference_points/perceived_limit": view.limit,
        }
        if view.past is not None:
            seen["history/perceived_spr"] = view.past.spr
            seen["history/perceived_output"] = view.past.output
        seen = {name: values[..., 0] for name, values in seen.items()}
        if view.past is not None and measure == "truth":
            seen["history/perceived_spr"] = summaries["history/mean_spr"].value
            seen["history/perceived_output"] = summaries["history/mean_tep"].value
        by_measure.append(seen)
    found = {name: np.array([seen[name] for seen in by_measure]) for name in by_measure[0]}
    if (history := plan.model.stock.history) is not None:
        found["history/fishing_mortality"] = history.fishing_mortality[..., 0].max(axis=1)
    return found
