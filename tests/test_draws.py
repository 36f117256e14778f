"""Drawn parameters."""

import numpy as np
import pytest
from helpers import assert_close
from scipy import stats

TINY = {"synthetic": {"banks": 2, "markets": 2}}


def drawn(law, mean, sd):
    return {"distribution": law, "mean": mean, "sd": sd}


def scipy_law(law, mean, sd):
    weight, log_variance = mean * (1 - mean) / sd**2 - 1, np.log1p(sd**2 / mean**2)
    return {
        "beta": lambda: stats.beta(mean * weight, (1 - mean) * weight),
        "gamma": lambda: stats.gamma(mean**2 / sd**2, scale=sd**2 / mean),
        "lognormal": lambda: stats.lognorm(log_variance**0.5, scale=mean * np.exp(-log_variance / 2)),
        "normal": lambda: stats.norm(mean, sd),
        "uniform": lambda: stats.uniform(mean - 3**0.5 * sd, 12**0.5 * sd),
    }[law]()


def neva(parameters, draws, **more):
    return {
        "model": "neva",
        "system": TINY,
        "scenario": "core-corporate",
        "draws": draws,
        "parameters": {"shock": 0.05} | parameters,
        **more,
    }


@pytest.mark.parametrize(
    "law",
    [
        ("beta", 0.001, 0.005),
        ("beta", 0.5, 0.15),
        ("beta", 0.0005, 0.002),
        ("gamma", 0.01, 0.0001),
        ("gamma", 1, 4),
        ("lognormal", 10, 2.62),
        ("normal", 0.1, 0.01),
        ("uniform", 2, 0.5),
    ],
    ids=str,
)
def test_moments_and_shape(sg, law):
    values, expected = sg.run(neva({"volatility": drawn(*law)}, 40000)).results.volatility, scipy_law(*law)
    assert stats.kstest(values, expected.cdf).pvalue > 0.001
    assert abs(values.mean() - law[1]) < 4 * law[2] / 200
    assert abs(values.var() / law[2] ** 2 - 1) < 4 * np.sqrt(expected.stats("k") + 2) / 200


def test_draws_are_the_same_everywhere(sg):
    laws = {"recovery": drawn("beta", 0.5, 0.2), "volatility": drawn("beta", 0.5, 0.2)}
    sweep = neva({"shock": [0.01, 0.1], **laws}, 777)
    one, many = sg.run(sweep, "--threads", 1), sg.run(sweep, "--threads", 3)
    assert one.bytes() == many.bytes()
    first, second = one.results.recovery.to_numpy().reshape(2, -1)
    assert (first == second).all()
    assert (sg.run(sweep, "--backend", "reference").results.recovery[:777] == first).all()
    assert (sg.run(neva({"recovery": laws["recovery"]}, 777), "--isa", "portable").results.recovery == first).all()
    assert abs(np.corrcoef(first, one.results.volatility[:777])[0, 1]) < 0.15
    assert (sg.run(sweep | {"seed": 2}).results.recovery[:777] != first).all()


def test_a_draw_out_of_range_is_invalid(sg):
    run = sg.run(
        neva({"recovery": drawn("normal", 0.9, 0.1), "shock": {"distribution": "uniform", "from": 0, "to": 1.2}}, 500)
    )
    results = run.results
    outside = (results.recovery > 1) | (results.shock > 1)
    assert 50 < outside.sum() == run.manifest["findings"]["invalid"]
    assert ((results.status == "invalid") == outside).all() and (results.total_loss.isna() == outside).all()


def test_drawn_parameters_in_both_stages_of_coupled(sg):
    for laws in [
        {"recovery": drawn("beta", 0.5, 0.2)},
        {"recovery": drawn("beta", 0.5, 0.2), "depth": drawn("lognormal", 1, 0.5)},
    ]:
        assert "passed" in sg.verify(
            {"model": "coupled", "scenario": "south", "draws": 21, "parameters": {"shock": [0.05, 0.1]} | laws}
        )


@pytest.mark.parametrize(
    ("law", "reason"),
    [
        (drawn("beta", 0.5, 0.6), "sd must be below"),
        (drawn("beta", 2, 0.1), "between 0 and 1"),
        (drawn("gamma", -1, 1), "is positive"),
        (drawn("normal", 1, 0), "above 0"),
    ],
)
def test_impossible_laws(sg, law, reason):
    assert reason in sg.refusal(neva({"volatility": law}, 5))


def test_summary_and_correlations(sg):
    run = sg.run(
        neva(
            {
                "seniority": ["equal", "external-first"],
                "shock": drawn("normal", 0.05, 0.025),
                "recovery": drawn("beta", 0.5, 0.2),
            },
            999,
        )
    )
    rows = run.results.query("seniority == 'external-first' and status == 'ok'")
    chosen = "seniority == 'external-first' and output == 'total_loss'"
    got, losses = run.summary.query(chosen).iloc[0], rows.total_loss
    assert got.n == len(rows) < 999
    assert_close(
        got[["mean", "sd", "se", "q05", "median", "max"]],
        [losses.mean(), losses.std(), losses.sem(), *losses.quantile([0.05, 0.5, 1])],
    )
    assert_close(
        run.correlations.query(chosen).spearman,
        [stats.spearmanr(rows[name], losses)[0] for name in ("shock", "recovery")],
    )


def test_first_order_shares_from_draws(sg):
    """The initial loss is the product of the scenario's size and the shock, whose shares are known."""
    sweep = neva({"shock": drawn("uniform", 0.05, 0.02), "recovery": drawn("beta", 0.5, 0.2)}, 20000) | {
        "scenario": ["core-corporate", "trading-book"]
    }
    run = sg.run(sweep)
    sizes = run.results.eval("initial_loss / shock").to_numpy()[[0, -1]]
    shares = run.sensitivity.query("output == 'initial_loss'").set_index("parameter").first_order
    expected = sizes.mean() ** 2 * 0.02**2 / ((sizes**2).mean() * (0.05**2 + 0.02**2) - (sizes.mean() * 0.05) ** 2)
    assert abs(shares["shock"] - expected) < 0.01 and shares["recovery"] < 0.01
