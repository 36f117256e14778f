"""Indices, regressions, sensitivities and frontiers, against NumPy, SciPy and statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from helpers import RandomSystem, assert_close, steps, table, write_csv
from scipy import stats

REGRESSORS = ["eri", "size", "nominal", "cosine"]


def leading(matrix):
    return np.abs(np.linalg.eigh(matrix)[1][:, -1])


@pytest.mark.parametrize("banks", [3, 33, 130])
def test_indices(sg, banks):
    system = RandomSystem(banks, seed=7)
    folder = system.write(sg.fresh("system"))
    book = system.holdings[:, :7]
    overlap = book / (system.adv / system.volatility) @ book.T
    unit = book / np.maximum(np.linalg.norm(book, axis=1), 1e-300)[:, None]
    got = sg.csv("indices", folder)
    for name, matrix in {
        "eri": overlap,
        "ici": overlap - np.diag(overlap.diagonal()),
        "nominal": book @ book.T,
        "cosine": unit @ unit.T,
    }.items():
        assert_close(got[name], leading(matrix))
    assert (got.eri[book.sum(1) == 0] == 0).all()
    for row in sg.csv("indices", folder, "--by", "index").itertuples():
        assert_close(
            [row.kendall, row.spearman],
            [stats.kendalltau(got[row[1]], got[row.other])[0], stats.spearmanr(got[row[1]], got[row.other])[0]],
        )
        if row[1] == "eri":
            assert_close(row.first_eigenvalue_share, np.linalg.eigvalsh(overlap)[-1] / overlap.trace())


def test_split_and_tied_networks_are_warned_of(sg):
    write_csv(sg.folder / "banks.csv", [["bank", "equity"], *[[bank, 1] for bank in "ABCD"]])
    write_csv(sg.folder / "assets.csv", [["asset", "marketable", "depth"], ["x", 1, 10], ["y", 1, 10]])
    for amount, tied in [(2, True), (1, False)]:
        write_csv(
            sg.folder / "holdings.csv",
            [["bank", "x", "y"], ["A", 2, 0], ["B", 2, 0], ["C", 0, amount], ["D", 0, amount]],
        )
        warnings = sg("indices", ".").stderr
        assert "2 parts" in warnings and ("for eri is tied" in warnings) == tied
    assert list(sg.csv("indices", ".").eri[2:]) == [0, 0]


def test_leverage_overlap_and_its_bounds(sg):
    system = RandomSystem(9, seed=3)
    folder, equity = system.write(sg.fresh("system")), system.equity
    leverage = system.holdings / equity[:, None]
    pairs = np.minimum(leverage[:, None], leverage[None]) * (1 - np.eye(9))[..., None]
    assert_close(
        sg.csv("indices", folder, "--by", "asset").overlap, np.einsum("i,ijm->m", equity, pairs) / 8 / equity.sum()
    )
    assert_close(sg.csv("indices", folder, "--by", "pair").overlap, pairs.sum(2)[np.triu_indices(9, 1)])
    got = sg.csv("indices", folder, "--by", "community", "--scenario", "mixed", "--shock", 0.1, "--recovery", 0.3)
    rates = np.array([0.05, *[0] * 8, 0.03])
    bound = np.array([min(1, leverage[i % 3 :: 3].min(0) @ rates) for i in range(9)])
    both = np.minimum(1, bound + 0.7 * system.loans @ bound / equity)
    assert_close(got.first_round_bound, [*bound[:3], bound @ equity / equity.sum()])
    assert_close(got.both_rounds_bound.iloc[-1], both @ equity / equity.sum())
    assert (got.first_round >= got.first_round_bound).all() and (got.both_rounds >= got.both_rounds_bound).all()


def assert_fit(row, losses, index):
    used = (losses > 0) & (index > 0)
    fit = stats.linregress(np.log10(index[used]), np.log10(losses[used]))
    assert row.n == used.sum()
    assert_close(
        [row.slope, row.intercept, row.r2, row.slope_se, row.intercept_se],
        [fit.slope, fit.intercept, fit.rvalue**2, fit.stderr, fit.intercept_stderr],
        1e-7,
    )
    expected = [fit.pvalue, 2 * stats.t.sf(abs(fit.intercept / fit.intercept_stderr), row.n - 2)]
    np.testing.assert_allclose([row.slope_p, row.intercept_p], expected, rtol=1e-5)


@pytest.mark.parametrize("regressor", ["eri", "cosine"])
def test_regressions_per_round(sg, regressor):
    sweep = {
        "model": "cascade",
        "scenario": "eba-adverse",
        "details": ["banks", "rounds", "fit"],
        "parameters": {"shock": 0.05, "regressor": regressor, "max_rounds": [1, 2, 100]},
    }
    run, index = sg.run(sweep), sg.csv("indices", "synthetic")[regressor].to_numpy()
    first, second, total = run.banks.fire_sale_loss.to_numpy().reshape(3, -1)
    rounds = run.rounds.query("max_rounds == 100")
    assert_fit(rounds.iloc[0], first, index)
    assert_fit(rounds.iloc[1], second - first, index)
    assert_fit(run.fit.iloc[2], total, index)
    assert_close(rounds.fire_sale_loss.sum(), total.sum())


def stepwise(logs, losses):
    def fit(names):
        return sm.OLS(losses, sm.add_constant(logs[names])).fit()

    chosen = []
    while True:
        entering = {name: fit([*chosen, name]).pvalues[name] for name in REGRESSORS if name not in chosen}
        staying = fit(chosen).pvalues[chosen] if chosen else None
        if entering and min(entering.values()) < 0.05:
            chosen.append(min(entering, key=entering.get))
        elif chosen and staying.max() > 0.1:
            chosen.remove(staying.idxmax())
        else:
            return chosen, fit(chosen), fit(REGRESSORS)


def test_stepwise_regression(sg):
    run = sg.run(
        {
            "model": "cascade",
            "scenario": ["eba-adverse", "south"],
            "details": ["banks", "stepwise"],
            "parameters": {"shock": [0.04, 0.15], "impact_bps": [50, 440, 2000]},
        }
    )
    logs, rows = np.log10(sg.csv("indices", "synthetic")[REGRESSORS]), run.stepwise
    for point, losses in enumerate(run.banks.fire_sale_loss.to_numpy().reshape(12, -1)):
        got = rows[4 * point : 4 * point + 4].set_index("regressor")
        chosen, final, full = stepwise(logs, np.log10(losses))
        assert set(got.index[got.kept == 1]) == set(chosen)
        assert_close(
            [*got.coefficient[chosen], got.r2.iloc[0], got.rmse.iloc[0]],
            [*final.params[chosen], final.rsquared, final.mse_resid**0.5],
            1e-7,
        )
        np.testing.assert_allclose(got.p_with_all, full.pvalues[REGRESSORS], rtol=1e-6)
    assert_close(run.stepwise_shares.query("scenario == 'all'").share, rows.kept.to_numpy().reshape(-1, 4).mean(0))


@pytest.mark.parametrize("shape", [(2, 5, 4, 3), (2, 27, 26, 25)], ids=["in-memory", "shelved"])
def test_sobol_indices(sg, shape):
    axes = {"shock": steps(0.01, 0.3, shape[1]), "recovery": steps(0, 1, shape[2]), "volatility": steps(0, 1, shape[3])}
    run = sg.run({"model": "neva", "scenario": ["south", "brexit"], "parameters": axes})
    results, names = run.results, ["scenario", *axes]
    for row in run.sensitivity.itertuples():
        cube, axis = results[row.output].to_numpy(float).reshape(shape), names.index(row.parameter)
        first = cube.mean(tuple(a for a in range(4) if a != axis)).var() / cube.var()
        assert abs(row.first_order - first) < 1e-9 and abs(row.total - cube.var(axis).mean() / cube.var()) < 1e-9
    cube = results.total_loss.to_numpy().reshape(shape)
    cliff = run.manifest["findings"]["cliff"]
    assert abs(cliff["after"] - cliff["before"]) == max(np.abs(np.diff(cube, axis=axis)).max() for axis in (1, 2, 3))


def test_sobol_indices_are_never_a_false_zero(sg):
    rows = sg.run(
        {"model": "cascade", "scenario": "south", "parameters": {"shock": 0.001, "max_leverage": [20, 90]}}
    ).sensitivity.set_index(["output", "parameter"])
    for output, note in [("initial_loss", "no variance"), ("r2", "undefined at 1 of 2 points")]:
        row = rows.loc[output, "max_leverage"]
        assert np.isnan([row.first_order, row.total]).all() and row.note == note


def test_ranking_and_overlap_correlation(sg):
    run = sg.run({"model": "neva", "scenario": {"each": "asset"}, "parameters": {"recovery": [0, 1]}})
    results, ranking = run.results, run.ranking
    assert_close(ranking.total_loss, results.groupby("scenario").total_loss.mean().sort_values(ascending=False))
    top = ranking.nlargest(30, "overlap")
    for row in run.overlap_correlation.itertuples():
        losses = results[results.recovery == row.recovery].set_index("scenario").total_loss[top.scenario]
        assert_close(row.correlation, stats.pearsonr(top.overlap, losses)[0])


@pytest.mark.parametrize(
    ("model", "axes", "condition"),
    [
        (
            "neva",
            {"shock": steps(0, 0.3, 7), "recovery": [0, 0.5, 1], "seniority": ["equal", "external-first"]},
            "defaults>=1",
        ),
        ("coupled", {"depth": [4, 8], "shock": steps(0.3, 0, 5)}, "equity_loss_share>=0.25"),
    ],
)
def test_frontier_is_where_the_condition_starts(sg, model, axes, condition):
    sweep = {"model": model, "scenario": ["south", "eba-adverse"], "parameters": axes}
    frontier = sg.run(sweep, "--solve", "shock", "--until", condition, command="frontier").frontier
    found = frontier[frontier.status == "ok"]
    assert len(found) >= 3
    for row in found.to_dict("records"):
        point = {name: row[name] for name in axes} | {"shock": [row["shock"] - 1e-6 * 0.3, row["shock"]]}
        assert list(sg.run(sweep | {"scenario": row["scenario"], "parameters": point}).results.eval(condition)) == [
            False,
            True,
        ]


def test_frontier_flags_odd_lines(sg):
    sweep = {"model": "cascade", "scenario": "eba-adverse", "parameters": {"shock": steps(0, 0.6, 31)}}
    peak = sg.run(sweep).results.rounds.max()
    for condition, status in [
        ("defaults>=99", "never"),
        ("defaults>=0", "at-start"),
        (f"rounds>={peak}", "not-monotone"),
    ]:
        row = table(
            sg.run(sweep, "--solve", "shock", "--until", condition, command="frontier").folder / "frontier.csv"
        ).iloc[0]
        assert row.status == status and np.isnan(row.shock) == (status == "never")
    assert (
        "'defaults'" in sg.run(sweep, "--solve", "shock", "--until", "default>=1", command="frontier", status=2).stderr
    )
