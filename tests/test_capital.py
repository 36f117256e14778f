"""Capital ratios, policies, paths, networks as draws, and shares of contagion."""

import itertools
import math
import re

import numpy as np
import pytest
from helpers import CAPITAL_SWEEPS, RandomSystem, assert_close, capital_sweep, check_cases, steps, table, write_system

CHANNELS = ["initial", "fire_sale", "interbank", "realised"]
SEEDS = range(3)


@pytest.mark.parametrize("backend", ["cpu", "reference"])
def test_shared_cases(sg, shared, backend):
    check_cases(sg, shared, *sorted((shared / "cases-capital").glob("*/")), "--", "--backend", backend)


@pytest.mark.parametrize("precision", ["f64", "f32", "mixed"])
@pytest.mark.parametrize("name", CAPITAL_SWEEPS)
def test_agrees_with_the_reference(sg, name, precision):
    printed = sg.verify(capital_sweep(sg, name), "--precision", precision)
    assert "passed" in printed and "groups.equity_after" in printed


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", CAPITAL_SWEEPS)
def test_channels_add_up(sg, name, seed):
    run = sg.run(capital_sweep(sg, name, seed))
    rows, results = run.groups, run.results
    lost = rows.filter(CHANNELS).sum(axis=1) - rows.get("income", 0)
    assert_close(rows.equity_before - lost, rows.equity_after)
    lost = rows.filter([f"{name}_pp" for name in CHANNELS]).sum(axis=1) - rows.get("income_pp", 0)
    assert_close(rows.ratio_before - lost, rows.ratio_after)
    whole = rows[rows.by == "all"]
    for column in ["defaults", "ratio_after", "below_hurdle", "capital_shortfall"]:
        assert_close(whole[column], results[column])
    assert_close(1 - whole.equity_after / whole.equity_before, results.equity_loss_share)
    for by in ["country", "bank"]:
        parts = rows[rows.by == by].equity_after.to_numpy().reshape(len(whole), -1)
        assert_close(parts.sum(1), whole.equity_after)


def two_banks(sg):
    """Ash has lent Birch 6, and has no rwa."""
    banks = [["bank", "name", "equity", "rwa", "income"], ["A", "Ash", 10, "", 1], ["B", "Birch", 4, 40, 3]]
    return write_system(
        sg, banks, [["asset", "marketable"], ["x", 0]], [["A", "x", 50], ["B", "x", 100]], [["A", "B", 6]]
    )


ALL = {"name": "all", "assets": ["x"]}


def test_accounts_by_hand(sg):
    parameters = {"shock": 0.06, "recovery": 0, "volatility": 0, "hurdle": 0.05}
    run = sg.run(
        {"model": "neva", "system": two_banks(sg), "scenario": ALL, "by": ["bank", "all"], "parameters": parameters}
    )
    rows = run.groups
    assert list(rows.name[:2]) == ["Ash", "Birch"] and "1 of 2 banks have no rwa" in run.stderr
    assert_close(
        rows[["initial", "interbank", "equity_after", "beyond_equity"]], [[3, 6, 1, 0], [4, 0, 0, 2], [7, 6, 1, 2]]
    )
    assert list(rows.ratio_before.isna()) == [True, False, True] and rows.ratio_before[1] == 10
    assert list(rows.below_hurdle) == [0, 1, 1] and run.results.capital_shortfall[0] == pytest.approx(4)


def test_a_path_by_hand(sg):
    """Birch has 4, 1 and -2, and earns nothing in the third period. Ash's loss on it is valued, but not booked."""
    parameters = {"shock": 0.06, "recovery": 0, "volatility": 0}
    run = sg.run(
        {"model": "neva", "system": two_banks(sg), "path": [ALL] * 3, "details": "banks", "parameters": parameters}
    )
    assert_close(run.results[["initial_loss", "income", "defaults"]], [[9, 4, 0], [18, 8, 2], [27, 9, 2]])
    assert_close(run.banks.equity_after, [8, 1, 0, -2, -2, -8])
    assert list(run.trajectory[run.trajectory.group == "All banks"].equity_after) == pytest.approx(
        [14, 9, 0, 0], abs=1e-9
    )


def plain_sweep(model, folder, **parameters):
    more = {} if model in ("cascade", "equilibrium") else {"recovery": 0.4, "volatility": 0.5}
    return {
        "model": model,
        "system": folder,
        "scenario": "mixed",
        "parameters": {"shock": [0.01, 0.05, 0.2]} | more | parameters,
    }


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("model", ["cascade", "coupled", "equilibrium"])
def test_a_policy_is_the_edited_system(sg, model, seed):
    system = RandomSystem(13, seed)
    sweep = plain_sweep(model, system.write(sg.fresh("system")))
    policy = {
        "capital": {"countries": ["X", "Y"], "of_rwa": 0.01},
        "markets": {"sectors": ["bonds"], "depth": 3},
        "max_leverage": 28,
    }
    run = sg.run(sweep | {"policies": {"none": {}, "all": policy}})
    before = sg.run(sweep).results
    added = 0.01 * system.rwa * (np.arange(13) % 3 < 2)
    system.equity += added
    system.adv[::3] *= 3
    after = sg.run(plain_sweep(model, system.write(sg.fresh("system")), max_leverage=28)).results
    for column in before.columns[2:-1]:
        assert_close(run.results[column], [*before[column], *after[column]])
        assert_close(run.differences[column], run.results[column][3:].to_numpy() - before[column])
    assert_close(run.differences.capital_spent, [added.sum()] * 3)
    assert "Against none, on average over 3 points, policy all" in run.stderr


def test_policies_have_the_same_draws_on_each_system(sg):
    systems = [RandomSystem(banks, banks).write(sg.fresh("system")) for banks in (5, 8)]
    sweep = plain_sweep("neva", systems, recovery={"distribution": "beta", "mean": 0.4, "sd": 0.2})
    run = sg.run(sweep | {"draws": 20, "policies": {"one": {}, "same": {}, "more": {"capital": {"amount": 50}}}})
    rows = run.differences
    assert (rows[rows.policy == "same"].total_loss == 0).all() and (rows[rows.policy == "more"].total_loss != 0).any()
    assert_close(rows[rows.policy == "more"].capital_spent, [50] * 120)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("model", ["cascade", "neva", "coupled"])
def test_a_path_of_one_period_is_its_scenario(sg, model, seed):
    sweep = plain_sweep(model, RandomSystem(13, seed).write(sg.fresh("system")))
    plain, path = sg.run(sweep).results, sg.run(sweep, "--set", "path=[mixed]").results
    assert (path.income == 0).all() and (path.period == 1).all()
    for column in plain.columns[1:-1]:
        assert_close(path[column], plain[column])


def test_each_period_has_its_own_rounds(sg):
    sweep = plain_sweep("cascade", RandomSystem(13, 1).write(sg.fresh("system")), shock=0.04, max_rounds=1)
    run = sg.run(sweep, "--set", "path=[prices, prices, prices]", "--set", "details=rounds")
    assert list(run.results.rounds) == [1, 2, 3] and len(run.rounds) == 6
    assert set(run.results.status) == {"not-converged"}


@pytest.mark.parametrize("liquidation", ["proportional", "optimal"])
def test_a_tolerated_breach_sells_nothing_before_a_loss(sg, liquidation):
    folder = RandomSystem(13, 2).write(sg.fresh("system"))
    run = sg.run(
        plain_sweep(
            "cascade",
            folder,
            opening_breach=["sell", "tolerate"],
            shock=[0, 0.05],
            max_leverage=15,
            liquidation=liquidation,
        )
    )
    assert list(run.results.sold > 0) == [True, False, True, True] and "`opening_breach: tolerate`" in run.stderr


def test_networks_as_draws(sg):
    sweep = plain_sweep(
        "coupled", RandomSystem(9, 1).write(sg.fresh("system")), shock=[0.03, 0.06, 0.15], network="halaj-kok"
    ) | {"by": "bank"}
    drawn = sg.run(sweep | {"draws": 30}, "--set", "network_seed=draw", plots=True)
    listed = sg.run(sweep, "--set", f"network_seed={list(range(1, 31))}")
    assert list(drawn.results.total_loss) == list(listed.results.total_loss) and drawn.results.total_loss.nunique() > 10
    assert not (drawn.folder / "groups.csv").exists()
    groups = listed.groups.groupby(["shock", "group"], sort=False)
    for output, rows in drawn.group_summary.groupby("output"):
        assert_close(rows.failed_share, groups.defaults.mean())
        assert_close(rows["mean"], groups[output].mean())
        assert_close(rows.q05, groups[output].quantile(0.05))
    assert {"q05", "q95"} < set(table(drawn.folder / "figures/total_loss-mean.csv"))
    shown = table(drawn.folder / "figures/chance-of-failing.csv").failed_share
    assert_close(sorted(shown), sorted(groups.defaults.mean()[0.15]))
    assert shown.sum() > groups.defaults.mean()[0.06].sum()


def contributions(sg, sweep, *words):
    return sg.run(sweep, *words, command="contributions").contributions


def contagion(sg, sweep):
    banks = sg.run(sweep | {"details": "banks"}).banks
    return banks.filter(["fire_sale_loss", "interbank_loss"]).sum().sum()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "model, options",
    [
        ("cascade", {"liquidation": "optimal", "failure_ratio": 0.02}),
        ("cascade", {"min_capital_ratio": 0.14}),
        ("neva", {"valuation": "merton"}),
        ("neva", {"valuation": "rogers-veraart", "shock": 0.3}),
        ("coupled", {}),
        ("coupled", {"coupling": "joint", "valuation": "black-cox"}),
    ],
)
def test_shares_add_up(sg, model, options, seed):
    sweep = plain_sweep(model, RandomSystem(7, seed).write(sg.fresh("system")), **{"shock": 0.1} | options)
    rows, total = contributions(sg, sweep), contagion(sg, sweep)
    assert total > 0 and rows.shapley.sum() == pytest.approx(total, rel=1e-9) and (rows.shapley_se == 0).all()
    columns = ["shapley", "alone", "marginal"]
    np.testing.assert_allclose(
        rows[columns], contributions(sg, sweep, "--backend", "reference")[columns], atol=1e-7 * total
    )


def test_shares_of_a_chain_by_hand(sg):
    """C fails, which fails B, which costs A 2. So B matters only together with C."""
    banks = [["bank", "equity"], ["A", 10], ["B", 3], ["C", 1]]
    folder = write_system(
        sg,
        banks,
        [["asset", "marketable"], ["x", 0]],
        [[name, "x", 20] for name in "ABC"],
        [["A", "B", 2], ["B", "C", 4]],
    )
    sweep = {
        "model": "neva",
        "system": folder,
        "scenario": {"name": "c", "banks": ["C"]},
        "parameters": {"shock": 1, "valuation": "furfine"},
    }
    assert_close(contributions(sg, sweep)[["shapley", "alone", "marginal"]], [[0, 0, 0], [1, 0, 2], [5, 4, 6]])


@pytest.mark.parametrize("seed", SEEDS)
def test_sampled_shares_agree_with_exact_ones(sg, seed):
    """The last ten banks hold no securities and owe nothing, so as one player they change no other's share."""
    system = RandomSystem(20, seed)
    system.holdings[10:, : system.markets] = system.loans[:, 10:] = 0
    folder = system.write(sg.fresh("system"))
    table(folder / "banks.csv").assign(player=[*map(str, range(10)), *["rest"] * 10]).to_csv(
        folder / "banks.csv", index=False
    )
    sweep = plain_sweep("coupled", folder, shock=0.15)
    exact, sampled = contributions(sg, sweep, "--by", "player"), contributions(sg, sweep)
    total = exact.shapley.sum()
    assert list(exact.columns)[0] == "player" and sampled.shapley.sum() == pytest.approx(total, rel=1e-9)
    assert 0 < sampled.shapley_se.max() < 0.002 * total and (sampled.shapley[10:] == 0).all()
    assert (abs(sampled.shapley[:10] - exact.shapley[:10]) <= 4 * sampled.shapley_se[:10] + 1e-9 * total).all()
    assert not sampled.equals(contributions(sg, sweep, "--set", "seed=2"))


def test_the_frontier_of_each_bank(sg):
    sweep = {
        "model": "neva",
        "system": two_banks(sg),
        "scenario": ALL,
        "parameters": {"shock": steps(0, 0.15, 7), "valuation": "furfine", "recovery": [0, 1]},
    }
    run = sg.run(sweep, "--solve", "shock", "--each", "bank", command="frontier", plots=True)
    assert list(run.frontier.bank) == ["A", "B"] * 2 and list(run.frontier.status) == ["ok", "ok", "never", "ok"]
    np.testing.assert_allclose(run.frontier.shock, [0.08, 0.04, math.nan, 0.04], atol=1e-6)
    said = "ranges from 4% (Birch, with recovery rate 0%) to 8% (Ash, with recovery rate 0%)"
    assert said in run.stderr and said in run.bytes("report.html").decode()
    assert list(table(run.folder / "figures/frontier.csv").bank) == ["B", "A"]


def test_questions_about_the_hurdle(sg):
    sweep = plain_sweep("coupled", RandomSystem(9, 1).write(sg.fresh("system")), hurdle=0.12, shock=steps(0, 0.4, 5))
    edges = [
        sg.run(sweep, "--solve", "shock", "--until", f"ratio_after<={text}", command="frontier")
        for text in ("10", "10%")
    ]
    found = edges[0].frontier.shock[0]
    assert edges[1].frontier.shock[0] == found and "at which capital ratio ≤ 10% is" in edges[0].stderr
    assert sg.run(sweep, "--set", f"shock={found}").results.ratio_after[0] <= 10
    assert sg.run(sweep, "--set", f"shock={found - 1e-6}").results.ratio_after[0] > 10
    helped = sg.run(sweep, "--set", "shock=0.05", "--until", "below_hurdle<=0", command="recapitalise")
    assert sg.run(sweep, "--set", "shock=0.05", "--system", helped.folder / "system").results.below_hurdle[0] == 0


def test_explain_leads_with_the_account_of_the_run(sg):
    sweep = capital_sweep(sg, "path-coupled")
    at = {"policy": "more", "period": 2, "shock": 0.03, "coupling": "joint", "liquidation": "optimal", "hurdle": 0.1}
    why = sg.run(
        sweep,
        *itertools.chain(*(["--at", f"{name}={value}"] for name, value in at.items())),
        command="explain",
        plots=True,
    )
    rows = sg.run(sweep).groups
    rows = rows[(rows[list(at)] == list(at.values())).all(axis=1)].set_index(["by", "group"])
    assert why.manifest["findings"]["notes"][0].startswith("The capital ratio goes from")
    accounts = why.accounts.set_index(["by", "group"]).drop(columns="name")
    np.testing.assert_allclose(accounts, rows.loc[accounts.index, accounts.columns], atol=1e-6)
    assert (why.folder / "figures/waterfall.png").exists()


def test_a_report_of_one_point(sg):
    run = sg.run(
        {"model": "neva", "system": two_banks(sg), "scenario": ALL, "parameters": {"shock": 0.06, "volatility": 0}},
        "--set",
        "unit=NOK million",
        plots=True,
    )
    page = run.bytes("report.html").decode()
    assert "1 of 2 banks fails: Birch." in page and "Equity goes from NOK 14 million to NOK 1 million" in page
    assert re.search("weakest first.*Birch.*Ash", page, re.DOTALL) and "throughout" not in page
    assert [path.name for path in (run.folder / "figures").glob("*.png")] == ["waterfall.png"]
    assert_close(run.waterfall.equity_after, [14, 7, 1, 1])


def test_harsh_defaults_are_named(sg):
    system = RandomSystem(13, 1)
    system.loans *= 8
    sweep = {
        "model": "neva",
        "system": system.write(sg.fresh("system")),
        "scenario": "credit",
        "parameters": {"shock": 0.002},
    }
    assert "`recovery: 0` and `volatility: 1`" in sg.run(sweep).stderr
    assert "default `volatility: 1`" in sg.run(sweep, "--set", "recovery=0").stderr
    assert "rests on" not in sg.run(sweep, "--set", "recovery=0", "--set", "volatility=1").stderr
    assert "rests on" not in sg.run(sweep, "--set", "shock=0.9").stderr


def test_a_negative_shock_is_a_gain_unless_it_is_drawn(sg):
    sweep = {"model": "neva", "system": two_banks(sg), "scenario": ALL, "parameters": {"shock": -0.02}}
    run = sg.run(sweep)
    assert run.results.initial_loss[0] == pytest.approx(-3) and "is a gain" in run.stderr
    assert "more than all" in sg.refusal(sweep | {"scenario": ALL | {"weight": -60}})
    rows = sg.run(sweep | {"draws": 40}, "--set", "shock={distribution: normal, mean: 0.01, sd: 0.02}").results
    assert list(rows.status == "invalid") == list(rows.shock < 0) and (rows.shock < 0).any()


@pytest.mark.parametrize(
    "text, cause",
    [
        ("policies: {a: {}, b: {capital: {countries: [Q], of_rwa: 0.01}}}", "no bank in the country 'Q'"),
        ("policies: {a: {}, b: {capital: {of_rwa: 0.01, amount: 3}}}", "exactly one of"),
        ("policies: {a: {}, b: {capital: {of_rwa: 2}}}", "one point is 0.01"),
        ("policies: {a: {}, b: {capital: {banks: [b0], countries: [Y], amount: 3}}}", "no bank meets"),
        ("policies: {a: {}, b: {markets: {sectors: [bond], depth: 2}}}", "'bonds'"),
        ("policies: {a: {}, b: {markets: {assets: [a9], depth: 2}}}", "no marketable asset"),
        ("policies: {a: {}, b: {shock: 0.1}}", "an axis"),
        ("policies: {a: {}, b: {depth: [1, 2]}}", "one value"),
        ("policies: {a: {}, b: {max_leverge: 40}}", "'max_leverage'"),
        ("policies: {a: {}, b: {impact_bps: 9000}}", "price_floor"),
        ("policies: {a: {}, b: {hurdle: 0.1}}", "only where"),
        ("by: [contry]", "'country'"),
        ("path: [mixed]", "only one of them"),
        ("  depth: {column: risk_weight, times: -1}", "for asset 'a"),
        ("  network_seed: draw", "needs `draws:`"),
    ],
)
def test_bad_input_has_its_line(sg, text, cause):
    folder = RandomSystem(5, 1).write(sg.fresh("system"))
    said = sg.refusal(f"model: coupled\nsystem: {folder}\nscenario: mixed\nparameters:\n  shock: [0, 0.1]\n{text}\n")
    assert ".yaml:6: " in said and cause in said


def test_what_a_system_must_have(sg):
    folder = RandomSystem(5, 1).write(sg.fresh("system"))
    table(folder / "banks.csv").drop(columns="rwa").assign(income="high").to_csv(folder / "banks.csv", index=False)
    sweep = plain_sweep("neva", folder)
    assert "ratio_after" not in sg.run(sweep | {"by": "all"}).groups
    assert "--set hurdle=0.05: hurdle is a share of rwa" in sg.refusal(sweep, "--set", "hurdle=0.05")
    assert "banks.csv:2" in sg.refusal(sweep, "--set", "path=[mixed]")
    assert "the path up to 'all (period 3)' takes 120%" in sg.refusal(
        {"model": "neva", "system": two_banks(sg), "path": [ALL] * 3, "parameters": {"shock": 0.4}}
    )
