"""Against ICES's EqSim (the R package msy 0.1.19), 4,000 simulations."""

import numpy as np
import pandas as pd

import mse


def test_saithe_agrees_with_eqsim(shared):
    experiment = mse.read_experiment(shared / "experiments" / "saithe_eqsim.toml")
    result = mse.run(experiment)
    cases = [(each.trigger or 0, f) for each in experiment.procedure for f in each.f_target]
    eqsim = pd.read_csv(shared / "data" / "eqsim" / "equilibrium.csv", index_col=[0, 1]).loc[cases]
    for name in ("ssb", "catch"):
        median = result["projection"][name][..., -50:].median(["replicate", "year"])
        np.testing.assert_allclose(median, eqsim[f"{name}_p50"], rtol=0.015)
    combined = np.hypot(result["prob1_se"].values, eqsim["p_below_blim_se"])
    gap = np.abs(result["prob1"].values - eqsim["p_below_blim"])
    assert (gap <= np.maximum(0.001, 4 * combined)).all()
