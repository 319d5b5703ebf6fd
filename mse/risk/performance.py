"""The tally of one procedure's projection."""

import numpy as np

from mse.arrays import ratio
from mse.management.loop import Outcome
from mse.population.future import Future
from mse.risk.status import share_of_years, status, tally_calls
from mse.risk.tally import Tally


def tally_outcome(tally: Tally, future: Future, outcome: Outcome) -> None:
    paths, window = outcome.paths, slice(-future.horizon.summary_years, None)
    truth = status(future.world.truth, outcome.spr, paths.tep)
    called = status(outcome.reference, outcome.perceived_spr, outcome.perceived_output)
    tally_calls(tally, "projection", truth, called, window)

    below_limit = share_of_years(truth.stock_size[window])
    tally.average("/prob1", below_limit)
    tally.count("/prob2", below_limit > 0)
    tally.average("/prob_overfishing", share_of_years(truth.spr[window]))
    tally.count("/prob_rule_failure", outcome.failures > 0)
    tally.average("/mean_rule_failures", outcome.failures)

    catch = paths.catch[window]
    mean_catch = catch.mean(axis=0)
    change = np.abs(np.diff(catch, axis=0)).sum(axis=0) / max(len(catch) - 1, 1)
    tally.average("/mean_catch", mean_catch)
    tally.average("/catch_variability", ratio(change, mean_catch))
    tally.average("/mean_landings", paths.landings[window].mean(axis=0))
    tally.average("/mean_spr", outcome.spr[window].mean(axis=0))
    shortfall = outcome.shortfall
    fell_short = np.zeros(1) if shortfall is None else share_of_years(shortfall[window] > 0)
    tally.average("/prob_shortfall", fell_short)
    if tally.kept:
        _keep_paths(tally, future, outcome)


def _keep_paths(tally: Tally, future: Future, outcome: Outcome) -> None:
    paths = outcome.paths
    for name in ("tep", "ssb", "catch", "fishing_mortality", "recruits"):
        tally.keep(f"projection/{name}", getattr(paths, name))
    tally.keep("projection/spr", outcome.spr)
    if future.world.model.stock.at_age.has_discards:
        tally.keep("projection/landings", paths.landings)
        tally.keep("projection/dead_discards", paths.catch - paths.landings)
    if outcome.catch_limit is not None and outcome.shortfall is not None:
        tally.keep("advice/catch_limit", outcome.catch_limit)
        tally.keep("advice/shortfall", outcome.shortfall)
