"""What an experiment will do, in words, before it runs."""

from collections.abc import Iterator

from mse.execution.cost import Cost
from mse.inputs.study import Study


def describe(study: Study, cost: Cost) -> Iterator[str]:
    plan, stock = study.plan, study.plan.model.stock
    yield f"{study.experiment.title}: valid."
    plus = "+" if stock.at_age.plus_group else ""
    years = stock.history.years if stock.history else None
    history = "no history" if years is None else f"history {years[0]}-{years[-1]}"
    yield f"Stock: ages {stock.ages[0]}-{stock.ages[-1]}{plus}, {history}."
    yield f"Reference years: {stock.reference_years}."
    for name, table in plan.model.tables.items():
        if table.region is not None:
            yield f"Drawn from [{name}]: {', '.join(table.region.names)}."
    yield f"Measures: {', '.join(plan.measures)}."
    if plan.procedures:
        horizon = plan.horizon
        yield f"Projection: {horizon.years} years, the last {horizon.summary_years} summarised:"
        yield from (f"  {procedure.name}" for procedure in plan.procedures)
    yield f"Replicates: {plan.replicates:,}, seed {plan.seed}."
    yield f"Likely cost: {duration(cost.cpu_seconds)} of CPU, {size(cost.result_bytes)} of disk."


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 1 else "under 1 s"


def size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{max(count / 1e6, 1):.0f} MB"
