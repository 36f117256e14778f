"""Legal but unusual inputs: at random against the reference, and the corners that short cuts are likeliest to cut."""

import numpy as np
import pytest
from helpers import MODELS, assert_close, steps, write_csv, write_system
from odd_systems import odd_sweep
from test_models import BACKENDS


@pytest.mark.parametrize("model", MODELS)
def test_back_ends_agree(sg, model):
    for seed in range(3 if sg.sanitized else 24):
        assert "passed" in sg.verify(odd_sweep(model, seed, sg.fresh("system")))


def first_optimal_sales(sg, backend, held, loan, equity, parameters):
    """Of a lone bank, in markets whose depths follow its holdings."""
    system = write_system(
        sg,
        [["bank", "equity"], ["A", equity]],
        [["asset", "marketable"], *[[m, 1] for m in range(len(held))], ["loan", 0]],
        [*[["A", m, amount] for m, amount in enumerate(held)], ["A", "loan", loan]],
    )
    rules = {"shock": 0, "liquidation": "optimal", "impact": "linear", "depth_rule": "holdings", "max_rounds": 1}
    sweep = {"model": "cascade", "system": system, "scenario": {"name": "s", "assets": "loan"}, "details": "assets"}
    return sg.run(sweep | {"parameters": rules | parameters}, "--backend", backend).assets.sold.to_numpy()


@BACKENDS
def test_assets_tied_but_for_rounding_are_sold_in_file_order(sg, backend):
    held = np.random.default_rng(0).uniform(1, 9, 40)
    sold = first_optimal_sales(sg, backend, held, 400 - held.sum(), 10, {"depth": 77, "max_leverage": 35, "buffer": 1})
    needed = (400 - 35 * 10) / (1 - 34 / 77)
    assert_close(sold, np.clip(needed - (held.cumsum() - held), 0, held))


@BACKENDS
def test_below_a_target_of_one_a_sale_closes_more_than_its_value(sg, backend):
    sold = first_optimal_sales(sg, backend, [100, 100], 200, 20, {"depth": 0.2, "max_leverage": 1, "buffer": 0.5})
    gap, relief = 400 - 0.5 * 20, 100 + 0.5 * 100 / 0.2
    assert_close(sold, [100, 100 * (gap - relief) / relief])


@BACKENDS
def test_a_perfect_fit_has_no_standard_error(sg, backend):
    """With one market, both the index and the first round's loss are proportional to the holding."""
    held = np.random.default_rng(0).uniform(10, 900, 9)
    system = write_system(
        sg,
        [["bank", "equity"], *enumerate(held / 32)],
        [["asset", "marketable", "depth"], ["bond", 1, 1e5]],
        [[i, "bond", amount] for i, amount in enumerate(held)],
    )
    sweep = {"model": "cascade", "system": system, "scenario": {"name": "s", "assets": "bond"}, "details": "fit"}
    sweep["parameters"] = {"shock": steps(0.002, 0.02, 30), "max_rounds": 1}
    fit = sg.run(sweep, "--backend", backend).fit
    assert_close(fit.slope, np.ones(30))
    assert (fit.slope_se < 1e-13).all() and (fit.intercept_se < 1e-13).all()


@BACKENDS
def test_a_lender_loses_no_more_than_its_loan(sg, backend):
    """The debtor sells bonds on which it has taken a credit loss, which leaves its external assets negative."""
    system = write_system(
        sg,
        [["bank", "equity"], ["debtor", 5], ["lender", 50]],
        [["asset", "marketable", "depth"], ["bond", 1, 1250], ["loan", 0, ""]],
        [["debtor", "bond", 100], ["lender", "loan", 100]],
        [["lender", "debtor", 10]],
    )
    write_csv(system / "scenarios.csv", [["scenario", "bank", "asset", "weight"], ["s", "debtor", "bond", 0.5]])
    parameters = {"impact": "linear", "valuation": "merton", "recovery": 1}
    run = sg.run(
        {"model": "coupled", "system": system, "scenario": "s", "parameters": parameters}, "--backend", backend
    )
    assert_close(run.results.second_round_loss, [10])


def test_a_bail_in_of_negative_risk_weighted_assets(sg):
    """The amount is then negative over a range of shocks, and reaches the creditors all the same."""
    system = write_system(
        sg,
        [["bank", "equity", "rwa", "expected_loss"], ["debtor", 9, 10, 1], ["lender", 11, 60, 0]],
        [
            ["asset", "marketable", "adv", "volatility", "risk_weight"],
            ["bond", 1, 9, 0.01, 0.1],
            ["loan", 0, "", "", ""],
        ],
        [["debtor", "loan", 100], ["lender", "loan", 100], ["lender", "bond", 10]],
        [["lender", "debtor", 10]],
    )
    parameters = {"shock": steps(0.45, 0.55, 21), "loss_risk_weight": 2, "random_share": 0, "max_rounds": 9}
    sweep = {"model": "bail-in", "system": system, "parameters": parameters, "details": "banks"}
    plain, quick = (sg.run(sweep, "--backend", backend).banks for backend in ("reference", "cpu"))
    assert (plain.recapitalised < 0).any()
    assert_close(quick.equity_after, plain.equity_after)
