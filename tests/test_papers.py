"""The papers' figures and tables: what describes a system, what is marked or greyed out, and the tables as printed."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import RandomSystem, assert_close, steps, table
from test_figures import DARKEST, places, texts

GREY = (173, 173, 173)


@pytest.fixture
def system(sg):
    """Its folder, and its holdings, assets and banks as frames."""
    sg("generate", "banks", "--banks", 14, "--markets", 9, "--version", 2)
    assets, banks = table(sg.folder / "banks/assets.csv").set_index("asset"), table(sg.folder / "banks/banks.csv")
    held = table(sg.folder / "banks/holdings.csv").pivot_table("amount", "bank", "asset", aggfunc="sum", fill_value=0)
    return held.reindex(index=banks.bank, columns=assets.index, fill_value=0), assets, banks.set_index("bank")


def described(sg, name, model="cascade", **parameters):
    sweep = {"model": model, "system": "banks", "scenario": "eba-adverse", "describe": name}
    run = sg.run(sweep | {"parameters": {"shock": 0.1} | parameters}, plots=True)
    return run, table(run.folder / f"{name}.csv")


def cells(run, name):
    """The rows of a LaTeX file's tables."""
    lines = (run.folder / f"figures/{name}.tex").read_text().replace("$-$", "-").splitlines()
    return [[cell.strip() for cell in line.removesuffix(r" \\").split("&")] for line in lines if " & " in line]


def test_overlaps_and_their_eigenvalues(sg, system):
    held, assets, _ = system
    markets = assets[assets.marketable]
    securities = held[markets.index]
    overlaps = securities / (0.3 * markets.adv / markets.volatility * 20**0.5) @ securities.T
    pairs = described(sg, "overlaps")[1]
    assert len(pairs) == 14 * 13 / 2
    assert_close(pairs.weighted_overlap, [overlaps.loc[pair] for pair in zip(pairs.bank, pairs.other, strict=True)])
    values, vectors = np.linalg.eigh(overlaps)
    assert pairs.bank[0] == overlaps.index[abs(vectors[:, -1]).argmax()]
    assert_close(described(sg, "eigenvalues")[1].share_of_trace, values[::-1][:9] / values.sum())


def test_impacts(sg, system):
    run, falls = described(sg, "impacts", impact_bps=[50, 2000], impact_volume=10000)
    assert_close(falls[falls.sale == 10000].groupby("median_bps").fall_bps.median(), [50, 2000])
    # Cont and Schaanning's Table 3 has the same median for a tenth of the sale.
    assert ["Median, all markets", "5.02", "249"] in cells(run, "impacts")


def test_loss_rates_add_up_to_the_initial_loss(sg, system):
    run, rates = described(sg, "loss_rates")
    assert_close(
        [rates.exposure @ rates.loss_rate, rates.exposure.sum()], [run.results.initial_loss[0], system[0].sum().sum()]
    )
    (_, *countries), (home, *shown), *_ = cells(run, "loss-rates")
    sector = (rates.exposure * rates.loss_rate).groupby(rates.sector).sum().idxmax()
    own = rates[(rates.sector == sector) & (rates.bank_country == home)].set_index("asset_country").loss_rate
    assert shown == [f"{100 * own[country]:.1f}" if country in own else "--" for country in countries]


def test_exposures_are_ranked_twice(sg, system):
    held, _, banks = system
    run, exposures = described(sg, "exposures", "neva")
    leverage = (held.sum() / banks.equity.sum())[exposures.asset]
    assert_close(exposures.leverage, leverage)
    ranks = cells(run, "exposures")[1:]
    assert [row[1] for row in ranks] == list(leverage.nlargest(10).index)
    assert [row[3] for row in ranks] == list(exposures.nlargest(10, "overlap").asset)


def test_greenwood_is_the_accounting_model_with_everything_for_sale(sg, system):
    _, assets, _ = system
    theirs = described(sg, "greenwood", "accounting", shock=0.03, impact_volume=10000)[1]
    assets.assign(marketable=True, depth=1e7)[["marketable", "depth"]].to_csv(sg.folder / "banks/assets.csv")
    (sg.folder / "banks/scenarios.csv").unlink()
    sweep = {"model": "accounting", "system": "banks", "scenario": {"name": "all", "assets": list(assets.index)}}
    ours = sg.run(sweep | {"parameters": {"shock": 0.03}, "details": "banks"}).banks
    assert_close(theirs.greenwood_systemicness, ours.systemicness)
    assert_close(theirs.greenwood_vulnerability, ours.indirect_vulnerability)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"describe": "eigenvalue"}, "'eigenvalues'"),
        ({"describe": "eigenvalues", "parameters": {"horizon": [10, 20]}}, "give horizon a single value"),
        ({"describe": "overlaps", "model": "neva"}, "model neva lacks a parameter"),
        ({"describe": "loss_rates", "scenario": ["south", "east"]}, "give one scenario"),
        ({"marks": {"shock": [1, 2]}}, "a mark is a value"),
    ],
)
def test_refusals(sg, more, words):
    assert words in sg.refusal({"model": "cascade", "scenario": "south"} | more)


def test_regression_tables_agree_with_statsmodels(sg):
    run = sg.run(
        "cont-schaanning-regressions", "--set", "liquidation=proportional", "--set", "impact_bps=440", plots=True
    )
    indices = np.log10(pd.read_csv(io.StringIO(sg("indices", "synthetic").stdout)).set_index("bank"))
    losses = np.log10(run.banks.set_index("bank").fire_sale_loss)
    alone, with_size = (sm.OLS(losses, sm.add_constant(indices[names])).fit() for names in (["eri"], ["eri", "size"]))
    _, slope, error, intercept, *_ = cells(run, "regressions")
    assert [slope[-1].partition("$")[0], error[-1]] == [f"{alone.params.eri:.3f}", f"({alone.bse.eri:.3f})"]
    _, eri, _, size, size_p, *_ = cells(run, "rival-indices")
    assert [row[5].partition("$")[0] for row in (eri, size)] == [f"{value:.3f}" for value in with_size.params[1:]]
    assert size_p[5] == f"({with_size.pvalues['size']:.3f})"
    assert f"intercept {alone.params.const:.4g}" in " ".join(texts(run, "losses-on-eri")) and intercept[-1].endswith(
        "$^{***}$"
    )
    assert f"<td>{alone.params.eri:.3f}***</td>" in (run.folder / "report.html").read_text()
    assert f"{run.rounds.n.iloc[-1]:.0f}" in texts(run, "r2-by-round")
    sg.run("four-axis", "--out", run.folder, "--force")
    assert not (run.folder / "figures").exists()


def test_a_bank_that_sells_without_a_shock_is_greyed_out(sg):
    system = RandomSystem(20, seed=4)
    assets = system.holdings.sum(1) + system.loans.sum(1)
    system.equity = assets / np.r_[40, np.linspace(15, 28, 19)]
    sweep = {"model": "cascade", "system": system.write(sg.fresh("system")), "scenario": "mixed"}
    sweep["parameters"] = {"shock": steps(0, 0.3, 31), "depth": steps(20, 200, 10)}
    run = sg.run(sweep, plots=True)
    rows, said = run.results, " ".join(run.manifest["findings"]["further"])
    wide, local = rows[rows.sellers > 10], rows[rows.sellers.between(2, 10)]
    assert re.findall(r"R² is (\S+) and the median slope (\S+)\.", said) == [
        (f"{part.r2.median():.2f}", f"{part.slope.median():.2f}") for part in (wide, local)
    ]
    assert f"leave out {100 * (rows.sellers == 1).mean():.3g}% of" in said and "first eigenvalue is" in said
    assert (
        len(places(run.folder / "figures/r2-heatmap.png", GREY))
        > 9000
        > len(places(run.folder / "figures/fire_sale_loss-heatmap.png", GREY))
    )
    assert any("starts above the leverage limit" in text for text in texts(run, "slope-surface"))
    assert "set_aside" not in sg.run(sweep, "--set", "opening_breach=tolerate").manifest["findings"]


def test_a_caption_states_what_is_true_of_the_surface(sg):
    said = " ".join(texts(sg.run("cont-schaanning-surfaces", "--set", "scenario=south", plots=True), "slope-surface"))
    assert (
        "market depth" not in said
        and "basis points per" in said
        and re.search(r"Dashes mark .* 440 .* and slope 1\.", said)
    )


def test_a_dark_map_is_stretched_and_its_corners_are_named(sg):
    plots = [
        {"name": "usual", "output": "amplification"},
        {"name": "plain", "output": "amplification", "scale": "linear"},
    ]
    run = sg.run("roncoroni-heatmaps", "--set", "scenario=south", "--set", f"plots={plots}", plots=True)
    assert {"DebtRank", "Eisenberg–Noe"} <= set(texts(run, "usual"))
    assert ["not linear" in " ".join(texts(run, name)) for name in ("usual", "plain")] == [True, False]
    assert len(places(run.folder / "figures/usual.png", DARKEST)) < len(
        places(run.folder / "figures/plain.png", DARKEST)
    )


def test_both_correlations(sg):
    run = sg.run("roncoroni-overlap", "--set", "recovery=1", "--set", "volatility=1")
    top, found = run.ranking.nlargest(30, "overlap"), table(run.folder / "overlap_correlation.csv")
    assert_close(
        found.loc[0, ["correlation", "own_correlation"]],
        [top.overlap.corr(top[name]) for name in ("total_loss", "equity_loss_share")],
    )


def test_a_density_takes_in_all_seeds_and_a_title_all_outputs(sg):
    plots = [
        {"name": "spread", "kind": "density", "output": "total_loss"},
        {"name": "three", "kind": "lines", "output": ["initial_loss", "amplification", "total_loss"]},
    ]
    parameters = {"shock": 0.1, "network": "halaj-kok", "network_seed": steps(1, 12, 12)}
    run = sg.run({"model": "neva", "scenario": "south", "parameters": parameters, "plots": plots}, plots=True)
    assert list(table(run.folder / "figures/spread.csv").total_loss) == list(run.results.total_loss)
    assert "Initial loss, amplification and total loss" in texts(run, "three")


def test_bars_over_another_column_are_ranked_by_their_shares(sg):
    run = sg.run("cont-schaanning-overlaps", plots=True)
    banks = run.banks.query("impact_bps == 440").set_index("bank")
    assert list(table(run.folder / "figures/initial-losses.csv").bank) == list(
        (banks.initial_loss / banks.equity_before).nlargest(25).index
    )
