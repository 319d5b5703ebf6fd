"""What a run is likely to cost, from timing one block on this machine."""

import time
from typing import NamedTuple

from mse.risk.plan import Plan


class Cost(NamedTuple):
    cpu_seconds: float
    result_bytes: float


def estimate_cost(plan: Plan) -> Cost:
    one = plan.simulate(range(1))  # also compiles the kernels, which must not be timed
    span = plan.span(0)
    started = time.process_time()
    plan.simulate(span)
    seconds = (time.process_time() - started) * plan.replicates / len(span)
    kept = min(plan.keep_replicates, plan.replicates)
    paths = kept * sum(values.nbytes for values in one.paths.values())
    summaries = 2 * sum(values.nbytes for values in (*one.counts.values(), *one.sums.values()))
    return Cost(seconds, paths + summaries)
